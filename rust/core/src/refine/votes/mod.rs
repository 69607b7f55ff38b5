//! Gene trees as the edge scorer for NNI (nearest-neighbour interchange) on a species tree, by
//! balanced votes of weighted quartets.
//!
//! A gene's quartet weighs (1 − Π(1 − support)) · exp(−length). The product runs over its middle
//! path and the length over its four outer ones, as in weighted ASTRAL (Zhang and Mirarab 2022).
//!
//! Each of the four sides of an edge has a share of 1. That is halved at each internal node on the
//! way to its taxa, so that near ones count most, and scaled back to 1 over those that a gene has.
//! A gene gives a resolution the sum, over its quartets, of the weight times the four shares: one
//! vote at most.

mod edge_tally;
mod genes;
mod scan;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use self::edge_tally::EdgeTally;
use self::genes::Gene;
use super::unrooted::{Slot, Unrooted};
use super::{EdgeScorer, Resolved, nni_search};
use crate::control::Halt;
use crate::tree::Tree;
use crate::tree::genes::Rows;

/// A thread takes the genes with about so many leaves at a time.
const LEAVES_PER_TASK: usize = 4096;
/// A share of all votes that is well above their rounding.
const TOLERANCE: f64 = 1e-4;

/// The genes, and what they have said of edges that were not asked for yet.
pub struct Voters {
    genes: Vec<Gene>,
    ahead: FxHashMap<Slot, [f64; 3]>,
    /// The edge that was scored last.
    last: Slot,
}

impl Voters {
    /// `weights` is 1 where it has ended.
    pub fn new(rows: &Rows, taxa: usize, weights: &[f64]) -> Self {
        Self {
            genes: genes::with_weights(rows, taxa, weights),
            ahead: FxHashMap::default(),
            last: 0,
        }
    }

    /// Makes NNIs until none gains votes, or until halted.
    pub fn refined(mut self, tree: &Tree, halt: Halt) -> Tree {
        let mut tree = Unrooted::new(tree, &vec![0.0; tree.nodes()]);
        nni_search(&mut tree, &mut self, halt);
        tree.rooted().0
    }

    /// The votes for each of the [`super::RESOLUTIONS`] of an internal edge.
    pub fn votes(&mut self, tree: &Unrooted, edge: Slot) -> [f64; 3] {
        if !self.ahead.contains_key(&edge) {
            let is_wanted = |slot| tree.is_active(slot) && !self.ahead.contains_key(&slot);
            let tally = EdgeTally::around(tree, edge, is_wanted);
            // The tasks do not depend on the threads, and their sums are added in one order.
            let tasks = self.genes.par_chunks(LEAVES_PER_TASK.div_ceil(tree.leaves()));
            let parts: Vec<_> = tasks.map(|genes| scan::votes(&tally, genes)).collect();
            for (lane, &slot) in tally.edges.iter().enumerate() {
                let votes = [0, 1, 2].map(|own| parts.iter().map(|part| part[lane][own]).sum());
                // Seen from its other end, an edge has the same resolutions in the same order.
                self.ahead.extend([(slot, votes), (tree.opposite(slot), votes)]);
            }
        }
        self.ahead.remove(&tree.opposite(edge));
        self.ahead.remove(&edge).expect("its tally was counted")
    }
}

impl EdgeScorer for Voters {
    fn score(&mut self, tree: &Unrooted, edge: Slot) -> [Resolved; 3] {
        self.last = edge;
        let votes = self.votes(tree, edge);
        let all = votes.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        votes.map(|own| Resolved { score: own / all, middle: 0.0, outer: [0.0; 4] })
    }

    fn tolerance(&self) -> f64 {
        TOLERANCE
    }

    /// Lengths stay 0, so any edge but the one that was scored is being moved.
    fn forget(&mut self, tree: &Unrooted, edge: Slot) {
        for slot in tree.near(self.last).into_iter().filter(|_| edge != self.last) {
            self.ahead.remove(&slot);
            self.ahead.remove(&tree.opposite(slot));
        }
    }
}
