use mqtc_core::alignment::coverage::Coverage;
use mqtc_core::alignment::model::Model;
use mqtc_core::alignment::{Alignment, Alphabet};
use mqtc_core::control::Control;
use mqtc_core::distances::columns::Columns;
use mqtc_core::fit::sites::supported_edges;
use mqtc_core::refine::Refined;
use mqtc_core::refine::likelihood::{Moves, log_likelihood, refine};
use mqtc_core::refine::unrooted::Unrooted;
use mqtc_core::tree::{ANCHOR, Spr, Tree};
use mqtc_core::{Random, reference};
use ntest::timeout;
use proptest::prelude::*;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use crate::inputs::config;

fn gtr() -> Model<4> {
    let rates = [[0.0; 3], [1.5, 0.0, 0.0], [4.0, 1.2, 0.0], [0.7, 5.0, 1.0]];
    Model::new(|a, b| rates[a][b], [0.1, 0.2, 0.3, 0.4])
}

/// Letters that change along the tree with this chance on each edge.
fn evolved(tree: &Tree, letters: &[u8], sites: usize, chance: f64, random: &mut Random) -> Vec<u8> {
    let mut changed = |row: &[u8], chance: f64| -> Vec<u8> {
        let new =
            |&old| if random.random_bool(chance) { *letters.choose(random).unwrap() } else { old };
        row.iter().map(new).collect()
    };
    let mut rows = vec![changed(&vec![0; sites], 1.0); tree.nodes()];
    for node in tree.internal_nodes_downward().into_iter().chain(1..tree.leaves()) {
        rows[node] = changed(&rows[tree.parent(node)], chance);
    }
    rows[..tree.leaves()].concat()
}

fn fast<const K: usize>(rows: &Alignment, model: &Model<K>, tree: &Tree, lengths: &[f64]) -> f64 {
    let control = Control::default();
    log_likelihood(rows, model, &Unrooted::new(tree, lengths), control.until(None)).unwrap()
}

/// The fewest changes at a site, by Fitch parsimony.
fn changes(tree: &Tree, alignment: &Alignment, site: usize) -> usize {
    let mut sets: Vec<_> =
        (0..tree.leaves()).map(|l| alignment.set(alignment.row(l)[site])).collect();
    sets.resize(tree.nodes(), 0);
    let mut count = 0;
    for node in tree.internal_nodes_downward().into_iter().rev() {
        let [a, b] = tree.children(node).map(|child| sets[child]);
        count += usize::from(a & b == 0);
        sets[node] = if a & b == 0 { a | b } else { a & b };
    }
    count + usize::from(sets[ANCHOR] & sets[tree.top()] == 0)
}

proptest! {
    #![proptest_config(config(40))]

    #[test]
    #[timeout(300_000)]
    fn the_likelihood_is_that_of_plain_pruning(leaves in 3..40usize, sites in 1..90usize, seed: u64) {
        let random = &mut Random::seed_from_u64(seed);
        let tree = Tree::random(leaves, random);
        let lengths: Vec<_> = (0..tree.nodes()).map(|_| 10f64.powf(random.random_range(-3.0..0.7))).collect();
        let is_close = |found: f64, plain: f64| (found - plain).abs() < 1e-4 * (1.0 + plain.abs());

        let letters = evolved(&tree, b"ACGTACGTRYN-", sites, 0.2, random);
        let dna = Alignment::new(&letters, sites, Alphabet::Dna);
        let plain = reference::log_likelihood(&dna, &gtr(), &tree, &lengths);
        assert!(is_close(fast(&dna, &gtr(), &tree, &lengths), plain));

        let letters = evolved(&tree, b"ARNDCQEGHILKMFPSTWYVBX-", sites, 0.2, random);
        let protein = Alignment::new(&letters, sites, Alphabet::Protein);
        let plain = reference::log_likelihood(&protein, &Model::lg(), &tree, &lengths);
        assert!(is_close(fast(&protein, &Model::lg(), &tree, &lengths), plain));
    }

    #[test]
    #[timeout(300_000)]
    fn planes_count_as_a_plain_loop_does(sites in 1..700usize, seed: u64) {
        let random = &mut Random::seed_from_u64(seed);
        let letters = evolved(&Tree::random(3, random), b"01279AZ?-", sites, 0.3, random);
        let alignment = Alignment::new(&letters, sites, Alphabet::States);
        let pairs = alignment.row(0).iter().zip(alignment.row(2));
        let known: Vec<_> = pairs.filter(|(a, b)| a.is_ascii_alphanumeric() && b.is_ascii_alphanumeric()).collect();
        let measured = Columns::new(&alignment).between(0, 2);
        assert_eq!(measured.shared as usize, known.len());
        let unequal = known.iter().filter(|(a, b)| a != b).count();
        assert_eq!(measured.distance, unequal as f64 / known.len().max(1) as f64);
    }

    #[test]
    #[timeout(300_000)]
    fn coverage_is_counted_as_a_plain_loop_does(sites in 1..200usize, seed: u64) {
        let random = &mut Random::seed_from_u64(seed);
        let letters = evolved(&Tree::random(6, random), b"ACGTRYBN-", sites, 0.05, random);
        let rows: Vec<_> = letters.chunks(sites).collect();
        let is_base = |letter: &u8| b"ACGT".contains(letter);
        let varies = |site: &usize| {
            let bases: Vec<_> = rows.iter().map(|row| row[*site]).filter(is_base).collect();
            bases.iter().any(|&base| base != bases[0])
        };
        let variable: Vec<_> = (0..sites).filter(varies).collect();
        let of_row = |row: &&[u8]| {
            let known = variable.iter().filter(|&&site| is_base(&row[site])).count();
            [known, row.iter().filter(|letter| b"RY".contains(letter)).count()]
        };
        let plain = Coverage { variable: variable.len(), sequences: rows.iter().map(of_row).collect() };
        assert_eq!(Coverage::new(&Alignment::new(&letters, sites, Alphabet::Dna)), plain);
    }

    #[test]
    #[timeout(300_000)]
    fn an_edge_is_supported_if_an_nni_costs_some_site_a_change(
        leaves in 4..14usize, sites in 1..70usize, seed: u64,
    ) {
        let random = &mut Random::seed_from_u64(seed);
        let tree = Tree::random(leaves, random);
        let letters = evolved(&tree, b"ACGTACGTR-", sites, 0.03, random);
        let alignment = Alignment::new(&letters, sites, Alphabet::Dna);
        let found = supported_edges(&tree, &alignment, Control::default().until(None));
        for node in tree.internal_nodes().filter(|&node| node != tree.top()) {
            let costs_more = |clade: usize| {
                let mut neighbour = tree.clone();
                neighbour.apply(Spr::Regraft { clade, onto: tree.sibling(node) });
                (0..sites).any(|site| {
                    changes(&neighbour, &alignment, site) > changes(&tree, &alignment, site)
                })
            };
            assert_eq!(found[node], tree.children(node).into_iter().any(costs_more));
        }
    }
}

/// The values are from IQ-TREE 2.0.7 with `-te TREE -blfix`, under `-m LG` and
/// `-m GTR{1.5,4.0,0.7,1.2,5.0}+F{0.1,0.2,0.3,0.4}`.
#[test]
#[timeout(300_000)]
fn the_likelihood_is_iq_trees() {
    // (0:0.1,1:0.05,(2:0.2,(3:0.01,4:0.3):0.15):0.25)
    let tree = Tree::from_edges(&[[0, 5], [1, 5], [5, 6], [2, 6], [6, 7], [3, 7], [4, 7]]).unwrap();
    let lengths = [0.0, 0.05, 0.2, 0.01, 0.3, 0.1, 0.25, 0.15];
    let dna = b"ACGTTGCAACGTAGGCTAAC-TRA\
                ACGTTGCGACGTAGGCTAACGTGA\
                ACATTGCGACTTAG-CTNACGTGC\
                GCATTACGACTTAGGCTTACGYGC\
                GCATCACGAATTAG---TACGCGC";
    let found = fast(&Alignment::new(dna, 24, Alphabet::Dna), &gtr(), &tree, &lengths);
    assert!((found + 85.5018).abs() < 1e-3, "{found}");
    let protein = b"MKVLAAGIWYHDECNQPRST-FBL\
                    MKILAAGVWYHEECNQPKSTGFDL\
                    MRILSAGVFYHEDC-QPKATGYDM\
                    LRIMSTGVFYQEDCSXPKATGYZM\
                    LRVMSTAVFWQEDAS--KATNYEM";
    let found =
        fast(&Alignment::new(protein, 24, Alphabet::Protein), &Model::lg(), &tree, &lengths);
    assert!((found + 161.7479).abs() < 1e-3, "{found}");
}

#[test]
#[timeout(300_000)]
fn a_tree_in_many_pieces_is_repaired_alike_on_any_number_of_threads() {
    let random = &mut Random::seed_from_u64(1);
    let truth = Tree::random(900, random);
    let letters = evolved(&truth, b"ACGT", 300, 0.08, random);
    let alignment = Alignment::new(&letters, 300, Alphabet::Dna);
    let mut start = truth.clone();
    let inner = truth.internal_nodes().filter(|&node| node != truth.top());
    for node in inner.step_by(15) {
        if start.parent(node) != ANCHOR {
            start.apply(Spr::Regraft { clade: start.children(node)[0], onto: start.sibling(node) });
        }
    }
    let on = |threads: usize| -> Refined {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let (lengths, control) = (vec![0.2; start.nodes()], Control::default());
        pool.install(|| {
            refine(&alignment, &start, &lengths, Moves::NniAndSpr, control.until(None)).unwrap()
        })
    };
    let (one, three) = (on(1), on(3));
    assert!(!start.has_splits_of(&truth) && one.tree.has_splits_of(&truth));
    assert_eq!(one.edges.lengths, three.edges.lengths);
    let (lengths, support) = (one.edges.lengths.unwrap(), &one.edges.values[0].1);
    let mean = lengths.iter().sum::<f64>() / lengths.len() as f64;
    // A change draws the old letter again one time in four.
    assert!((mean / (-0.75 * 0.92f64.ln()) - 1.0).abs() < 0.05, "{mean}");
    let scored: Vec<_> = support.iter().filter(|own| !own.is_nan()).collect();
    assert_eq!(scored.len(), 897);
    assert!(scored.into_iter().sum::<f64>() > 0.99 * 897.0);
}
