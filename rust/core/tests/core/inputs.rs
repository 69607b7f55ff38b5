//! Seeded matrices, quartet lists and the property-test settings.

use mqtc_core::Random;
use mqtc_core::Square;
use mqtc_core::costs::all_quartets;
use mqtc_core::costs::quartets::Quartet;
use mqtc_core::reference::topology;
use mqtc_core::tree::{Spr, Tree};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::{RngExt, SeedableRng};

pub fn config(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(1);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

#[derive(Clone, Copy, Debug)]
pub enum Texture {
    Uniform,
    /// Distances of 1, 2 or 3.
    Ties,
    /// Objects that repeat one another.
    Duplicates,
    Constant,
    /// Small differences on a large offset, as in compression distances.
    Offset,
    /// One object is far from all others.
    Outlier,
    /// Nearly duplicates, whose differences single precision cannot hold.
    Faint,
}

#[derive(Clone, Debug)]
pub struct Case {
    pub leaves: usize,
    pub values: Vec<f64>,
    pub random: Random,
}

impl Case {
    pub fn new(leaves: usize, texture: Texture, seed: u64) -> Self {
        let mut random = Random::seed_from_u64(seed);
        let places: Vec<f64> = (0..leaves).map(|_| f64::from(random.random_range(0..4))).collect();
        let mut values = vec![0.0; leaves * leaves];
        for u in 0..leaves {
            for v in 0..u {
                values[u * leaves + v] = match texture {
                    Texture::Uniform => random.random(),
                    Texture::Ties => f64::from(random.random_range(1..4)),
                    Texture::Duplicates => (places[u] - places[v]).abs().sqrt(),
                    Texture::Constant => 0.3,
                    Texture::Offset => 0.9 + 0.01 * random.random::<f64>(),
                    Texture::Outlier => random.random::<f64>() + if v == 0 { 1e3 } else { 0.0 },
                    Texture::Faint => (places[u] - places[v]).abs() + 1e-6 * random.random::<f64>(),
                };
                values[v * leaves + u] = values[u * leaves + v];
            }
        }
        Self { leaves, values, random }
    }

    pub fn square(&self) -> Square<'_> {
        Square::new(&self.values, self.leaves)
    }

    pub fn tree(&mut self) -> Tree {
        Tree::random(self.leaves, &mut self.random)
    }

    /// About half of all quartets, with small whole costs, their leaves in any order.
    pub fn list(&mut self) -> Vec<Quartet> {
        let mut list = Vec::new();
        for [a, b, c, d] in all_quartets(self.leaves) {
            if self.random.random() {
                let costs = [(); 3].map(|()| f64::from(self.random.random_range(-3..4)));
                list.push(Quartet::new([c, a, d, b], costs));
            }
        }
        list
    }
}

pub fn cases(leaves: std::ops::RangeInclusive<usize>) -> impl Strategy<Value = Case> {
    use Texture::{Constant, Duplicates, Offset, Outlier, Ties, Uniform};
    let textures =
        prop::sample::select(vec![Uniform, Uniform, Ties, Duplicates, Constant, Offset, Outlier]);
    (leaves, textures, any::<u64>()).prop_map(|(n, texture, seed)| Case::new(n, texture, seed))
}

pub fn cost_of_list(tree: &Tree, list: &[Quartet]) -> f64 {
    list.iter().map(|quartet| quartet.costs[topology(tree, quartet.leaves())]).sum()
}

/// Every tree that one SPR (subtree prune and regraft) move leads to.
pub fn neighbours(tree: &Tree) -> Vec<Tree> {
    let mut found = Vec::new();
    for clade in 1..tree.nodes() {
        for onto in (1..tree.nodes()).filter(|&onto| onto != clade && onto != tree.parent(clade)) {
            let mut neighbour = tree.clone();
            neighbour.apply(match tree.child_towards(clade, onto) {
                Some(_) => Spr::Reroot { clade, onto },
                None => Spr::Regraft { clade, onto },
            });
            found.push(neighbour);
        }
    }
    found
}

/// Every tree on this many leaves, by putting each further leaf on every edge.
pub fn all_trees(leaves: usize) -> Vec<Tree> {
    let mut edge_lists = vec![vec![[0, leaves], [1, leaves], [2, leaves]]];
    for leaf in 3..leaves {
        let node = leaves + leaf - 2;
        let grow = |edges: Vec<[usize; 2]>| {
            (0..edges.len()).map(move |index| {
                let mut edges = edges.clone();
                let [u, v] = edges.swap_remove(index);
                edges.extend([[u, node], [v, node], [leaf, node]]);
                edges
            })
        };
        edge_lists = edge_lists.into_iter().flat_map(grow).collect();
    }
    edge_lists.iter().map(|edges| Tree::from_edges(edges).unwrap()).collect()
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-10 * (1.0 + expected.abs()), "{found} != {expected}");
}
