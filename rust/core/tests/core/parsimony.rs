use mqtc_core::Random;
use mqtc_core::alignment::differences::{Differences, Encoder};
use mqtc_core::alignment::{Alignment, Alphabet};
use mqtc_core::control::Control;
use mqtc_core::distances::columns::Columns;
use mqtc_core::distances::runs::Runs;
use mqtc_core::fit::sites::supported_edges;
use mqtc_core::refine::{Refined, parsimony};
use mqtc_core::tree::layout::Layout;
use mqtc_core::tree::{ANCHOR, Tree};
use ntest::timeout;
use proptest::prelude::*;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use crate::inputs::{config, neighbours};

const SITES: usize = 400;

/// Descendants of one another, with recurrent changes, ambiguity codes and unknown runs.
fn outbreak(leaves: usize, random: &mut Random) -> Vec<u8> {
    let mut rows = vec![(0..SITES).map(|_| *b"ACGT".choose(random).unwrap()).collect::<Vec<_>>()];
    while rows.len() < leaves {
        let mut row = rows.choose(random).unwrap().clone();
        for _ in 0..random.random_range(0..5) {
            let site = random.random_range(0..3 * leaves).min(SITES / 2) * 2 % SITES;
            row[site] = *b"ACGT".choose(random).unwrap();
        }
        rows.push(row);
    }
    for row in &mut rows {
        for &letter in b"N-RYB" {
            let start = random.random_range(0..SITES - 20);
            let length = random.random_range(0..if letter == b'N' { 20 } else { 3 });
            row[start / 4..][..length].fill(letter);
        }
    }
    rows.concat()
}

fn outbreak_and_start(leaves: usize, seed: u64) -> (Vec<u8>, Tree) {
    let random = &mut Random::seed_from_u64(seed);
    (outbreak(leaves, random), Tree::random(leaves, random))
}

fn encoded(letters: &[u8]) -> Differences<'static> {
    let mut encoder = Encoder::default();
    letters.chunks(SITES).for_each(|row| assert!(encoder.push(row.chunks(70))));
    encoder.finish()
}

/// Fitch's algorithm, on every site.
fn score(tree: &Tree, alignment: &Alignment) -> i32 {
    let (upward, mut changes) = (tree.internal_nodes_downward().into_iter().rev(), 0);
    for site in 0..SITES {
        let mut sets = vec![0; tree.nodes()];
        (0..tree.leaves()).for_each(|leaf| sets[leaf] = alignment.set(alignment.row(leaf)[site]));
        for node in upward.clone() {
            let [a, b] = tree.children(node).map(|child| sets[child]);
            sets[node] = if a & b == 0 { a | b } else { a & b };
            changes += i32::from(a & b == 0);
        }
        changes += i32::from(sets[ANCHOR] & sets[tree.top()] == 0);
    }
    changes
}

fn clade(tree: &Tree, node: usize) -> u64 {
    Layout::new(tree).clade(node).iter().map(|leaf| 1 << leaf).sum()
}

fn refined(letters: &[u8], start: &Tree) -> Refined {
    parsimony::refine(&encoded(letters), start, Control::default().until(None))
}

fn changes(refined: &Refined) -> i32 {
    (refined.edges.lengths.as_ref().unwrap().iter().sum::<f64>() * SITES as f64).round() as i32
}

proptest! {
    #![proptest_config(config(100))]

    #[test]
    #[timeout(300_000)]
    fn differences_hold_every_letter_and_give_the_same_distances(leaves in 1..30usize, seed: u64) {
        let letters = outbreak(leaves, &mut Random::seed_from_u64(seed));
        let (close, whole) = (encoded(&letters), Alignment::new(&letters, SITES, Alphabet::Dna));
        for leaf in 0..leaves {
            let mut row = Vec::new();
            close.spell(leaf, &mut row);
            assert_eq!(row, whole.row(leaf));
        }
        let backward: Vec<_> = letters.chunks(SITES).rev().flatten().copied().collect();
        assert_eq!(encoded(&backward.to_ascii_lowercase()).reference, close.reference);
        let (runs, both) = (Runs::new(&close), [Columns::of_differences(&close), Columns::new(&whole)]);
        for (one, other) in (0..leaves * leaves).map(|pair| (pair / leaves, pair % leaves)) {
            let sites = whole.row(one).iter().zip(whole.row(other));
            let known = sites.filter_map(|(&a, &b)| Some(whole.state(a)? != whole.state(b)?));
            let counts = known.fold([0, 0], |[all, own], differs| [all + 1, own + u32::from(differs)]);
            assert_eq!(runs.compare(one, other), counts);
            let [fast, slow] = both.each_ref().map(|own| own.between(one, other));
            assert_eq!((fast.distance, fast.shared), (slow.distance, slow.shared));
        }
    }

    #[test]
    #[timeout(300_000)]
    fn lengths_and_supported_edges_are_those_of_all_sites(leaves in 4..80usize, seed: u64) {
        let (letters, start) = outbreak_and_start(leaves, seed);
        let (whole, found) = (Alignment::new(&letters, SITES, Alphabet::Dna), refined(&letters, &start));
        assert_eq!(changes(&found), score(&found.tree, &whole));
        assert!(changes(&found) <= score(&start, &whole));
        for tree in [start, found.tree] {
            let slow = supported_edges(&tree, &whole, Control::default().until(None));
            assert_eq!(parsimony::supported_edges(&tree, &encoded(&letters)), slow);
        }
    }

    #[test]
    #[timeout(300_000)]
    fn no_move_gains_and_support_is_that_of_the_best_rival(leaves in 4..12usize, seed: u64) {
        let (letters, start) = outbreak_and_start(leaves, seed);
        let (whole, found) = (Alignment::new(&letters, SITES, Alphabet::Dna), refined(&letters, &start));
        let with_clades = |tree: Tree| {
            let clades: Vec<_> = tree.internal_nodes().map(|node| clade(&tree, node)).collect();
            (score(&tree, &whole) - changes(&found), clades)
        };
        let rivals: Vec<_> = neighbours(&found.tree).into_iter().map(with_clades).collect();
        for node in found.tree.internal_nodes().filter(|&node| node != found.tree.top()) {
            let lacking = rivals.iter().filter(|rival| !rival.1.contains(&clade(&found.tree, node)));
            let extra = lacking.map(|rival| rival.0).min().unwrap();
            let expected = [0.3333, 0.9804, 0.9998].get(usize::try_from(extra).unwrap());
            assert_eq!(found.edges.values[0].1[node], *expected.unwrap_or(&1.0));
        }
    }
}

#[test]
#[timeout(300_000)]
fn any_threads_give_one_tree_and_a_halt_keeps_the_lengths_true() {
    let (letters, start) = outbreak_and_start(900, 0);
    let on_threads = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| refined(&letters, &start)).tree.shape()
    };
    assert_eq!(on_threads(1), on_threads(3));

    let control = Control::default();
    control.interrupt();
    let halted = parsimony::refine(&encoded(&letters), &start, control.until(None));
    assert!(!halted.is_finished && halted.edges.values[0].1.iter().all(|own| own.is_nan()));
    assert_eq!(changes(&halted), score(&start, &Alignment::new(&letters, SITES, Alphabet::Dna)));
}
