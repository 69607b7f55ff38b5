//! The search for the best edge for one new leaf, outward from its nearest.
//!
//! Three subtrees A, B and C meet at a node. Moving the leaf x across it, from A's edge to B's,
//! replaces the quartet xA|BC by xB|AC and changes no other. A subtree's distance is a mean over its
//! *representatives*, whose weights halve at each node as in balanced minimum evolution.

use super::growing::{Edge, Growing};
use crate::distances::Pair;

const REPRESENTATIVES: usize = 8;
/// A path is given up after more than so many steps in a row that did not lead to a best edge.
const PATIENCE: usize = 2;

/// An edge that has been reached, and that leads on.
#[derive(Clone, Copy)]
pub struct Reached {
    pub edge: Edge,
    /// Of the leaf there, less its cost beside its nearest.
    pub cost: f64,
    fruitless_steps: usize,
}

impl Reached {
    pub fn first(edge: Edge) -> Self {
        Self { edge, cost: 0.0, fruitless_steps: 0 }
    }

    pub fn is_worth_following(&self) -> bool {
        self.fruitless_steps <= PATIENCE
    }

    /// The next edge, given the least cost so far.
    pub fn then(&self, edge: Edge, change: f64, least: f64) -> Self {
        let cost = self.cost + change;
        Self {
            edge,
            cost,
            fruitless_steps: if cost < least { 0 } else { self.fruitless_steps + 1 },
        }
    }
}

/// The step across the node at the end of an edge.
pub struct Crossing {
    object: u32,
    pub onward: [Edge; 2],
    /// The representatives and their weights: of the subtree behind, and of the two ahead.
    sides: [Vec<(u32, f64)>; 3],
}

impl Crossing {
    /// `None` at a leaf.
    pub fn new(tree: &Growing, object: u32, edge: Edge) -> Option<Self> {
        let onward = tree.beyond(edge)?;
        let sides = [[edge[1], edge[0]], onward[0], onward[1]]
            .map(|own| tree.leaves_beyond(own, REPRESENTATIVES));
        Some(Self { object, onward, sides })
    }

    /// Appends the pairs whose distances [`Self::changes`] needs.
    pub fn list(&self, pairs: &mut Vec<Pair>) {
        self.for_each_pair(|_, pair, _| pairs.push(pair));
    }

    /// The change of cost towards each edge ahead. NaN if too few distances are known.
    pub fn changes(&self, distances: &[f64]) -> [f64; 2] {
        let (mut means, mut distances) = ([[0.0; 2]; 6], distances.iter());
        self.for_each_pair(|term, _, weight| {
            if let Some(distance) = distances.next().filter(|own| !own.is_nan()) {
                means[term] = [means[term][0] + weight * distance, means[term][1] + weight];
            }
        });
        let means = means.map(|[sum, weight]| sum / weight);
        let cost = |side: usize| means[2 * side] + means[2 * side + 1];
        [cost(1) - cost(0), cost(2) - cost(0)]
    }

    /// For each side, the pairs of the new leaf with it, and then those between the other two.
    fn for_each_pair(&self, mut visit: impl FnMut(usize, Pair, f64)) {
        for (side, own) in self.sides.iter().enumerate() {
            own.iter().for_each(|&(leaf, weight)| visit(2 * side, [self.object, leaf], weight));
            for &(one, weight) in &self.sides[(side + 1) % 3] {
                for &(other, theirs) in &self.sides[(side + 2) % 3] {
                    visit(2 * side + 1, [one, other], weight * theirs);
                }
            }
        }
    }
}
