use std::collections::{BTreeSet, HashMap};

use mqtc_core::Random;
use mqtc_core::costs::all_quartets;
use mqtc_core::reference::topology;
use mqtc_core::tree::Tree;
use mqtc_core::tree::layout::{Layout, LcaIndex};
use mqtc_core::tree::mutation::{FatTail, Kind, Mutation};
use ntest::timeout;
use proptest::prelude::*;
use rand::SeedableRng;
use rand::seq::SliceRandom;

use crate::inputs::{all_trees, cases, config, neighbours};

fn edges(tree: &Tree) -> Vec<[usize; 2]> {
    (1..tree.nodes()).map(|node| [node, tree.parent(node)]).collect()
}

/// The shapes that the paper's interchange of two nodes' subtrees gives, worked on plain edges.
fn interchanges(
    tree: &Tree,
    pairs: impl Iterator<Item = (usize, usize)>,
) -> BTreeSet<Vec<[usize; 3]>> {
    let towards =
        |from: usize, to: usize| tree.child_towards(from, to).unwrap_or(tree.parent(from));
    let mut shapes = BTreeSet::new();
    for (u, w) in pairs.filter(|(u, w)| u != w) {
        let (x, y) = (towards(u, w), towards(w, u));
        if x != w && x != y {
            let mut edges = edges(tree);
            edges.retain(|edge| ![[u, x], [x, u], [w, y], [y, w]].contains(edge));
            edges.extend([[u, y], [w, x]]);
            shapes.insert(Tree::from_edges(&edges).unwrap().shape());
        }
    }
    shapes
}

proptest! {
    #![proptest_config(config(40))]

    #[test]
    #[timeout(300_000)]
    fn mutations_keep_the_invariants_and_undo(mut case in cases(4..=30)) {
        let mut tree = case.tree();
        for _ in 0..100 {
            let before = tree.clone();
            let undo = Mutation::random(&tree, &mut case.random).apply(&mut tree);
            assert!(tree.is_valid());
            let mut undone = tree.clone();
            undo.apply(&mut undone);
            assert!(undone.is_valid());
            assert_eq!(edges(&undone), edges(&before));
        }
    }

    #[test]
    #[timeout(300_000)]
    fn trees_have_the_same_splits_exactly_when_their_shapes_are_equal(mut case in cases(4..=9)) {
        let tree = case.tree();
        let mut other = tree.clone();
        for _ in 0..50 {
            assert_eq!(tree.has_splits_of(&other), tree.shape() == other.shape());
            Mutation::random(&other, &mut case.random).apply(&mut other);
        }
    }

    #[test]
    #[timeout(300_000)]
    fn each_kind_reaches_exactly_the_trees_of_its_definition(mut case in cases(5..=7)) {
        let tree = case.tree();
        let pairs = |first: std::ops::Range<usize>, count| first.flat_map(move |u| (0..count).map(move |w| (u, w)));
        let mut transfers: BTreeSet<_> = neighbours(&tree).iter().map(Tree::shape).collect();
        transfers.remove(&tree.shape());
        for (kind, expected) in [
            (Kind::LeafInterchange, interchanges(&tree, pairs(0..case.leaves, case.leaves))),
            (
                Kind::SubtreeInterchange,
                interchanges(&tree, pairs(tree.internal_nodes(), tree.nodes())),
            ),
            (Kind::SubtreeTransfer, transfers),
        ] {
            let mutate = |_| {
                let mut mutant = tree.clone();
                Mutation::of_kind(kind, &tree, &mut case.random).apply(&mut mutant);
                mutant.shape()
            };
            assert_eq!((0..1500).map(mutate).collect::<BTreeSet<_>>(), expected, "{kind:?}");
        }
    }

    #[test]
    #[timeout(300_000)]
    fn the_lca_index_resolves_quartets_as_the_paths_do(mut case in cases(4..=12)) {
        let tree = case.tree();
        let (lca_index, layout) = (LcaIndex::new(&tree), Layout::new(&tree));
        for quartet in all_quartets(case.leaves) {
            let embedding = lca_index.embedding(quartet);
            assert_eq!(embedding.topology, topology(&tree, quartet));
            let mut shuffled = quartet;
            shuffled.shuffle(&mut case.random);
            assert_eq!(lca_index.topology(shuffled), topology(&tree, shuffled));
            assert_ne!(embedding.ends[0], embedding.ends[1]);
            for end in embedding.ends {
                let held = |clade| quartet.iter().filter(|leaf| layout.clade(clade).contains(leaf)).count();
                let [left, right] = tree.children(end).map(held);
                assert!(left > 0 && right > 0 && left + right < 4);
            }
        }
    }
}

#[test]
#[timeout(300_000)]
fn random_trees_are_uniform() {
    let mut random = Random::seed_from_u64(0);
    let mut counts = HashMap::new();
    for _ in 0..15_000 {
        *counts.entry(Tree::random(5, &mut random).shape()).or_insert(0) += 1;
    }
    assert_eq!(counts.len(), all_trees(5).len());
    assert!(counts.values().all(|count| (880..1120).contains(count)), "{counts:?}");
}

#[test]
#[timeout(300_000)]
fn mutation_lengths_follow_the_fat_tail() {
    let (law, mut random) = (FatTail::new(10), Random::seed_from_u64(0));
    let draws: Vec<usize> = (0..100_000).map(|_| law.draw(&mut random)).collect();
    let weight = |k: usize| 1.0 / ((k + 2) as f64 * ((k + 2) as f64).ln().powi(2));
    let total: f64 = (1..=34).map(weight).sum();
    for k in 1..=34 {
        let share = draws.iter().filter(|&&length| length == k).count() as f64 / 1e5;
        assert!((share - weight(k) / total).abs() < 0.005, "k = {k}");
    }
    assert_eq!(draws.iter().max(), Some(&34));
}

#[test]
#[timeout(300_000)]
fn edges_of_anything_else_are_refused() {
    let star = [[0, 4], [1, 4], [2, 4], [3, 4], [4, 5]];
    let apart = [[0, 1], [2, 4], [3, 5], [4, 5], [4, 5]];
    let looped = [[0, 4], [1, 4], [2, 4], [3, 5], [5, 5]];
    for edges in [&[][..], &[[0, 1]], &[[0, 9], [1, 9], [2, 9]], &star, &apart, &looped] {
        assert!(Tree::from_edges(edges).is_err(), "{edges:?}");
    }
}
