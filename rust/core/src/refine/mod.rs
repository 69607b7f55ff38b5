//! Improving a tree edge by edge, by evidence that the quartet costs do not hold.
//!
//! The four subtrees around an inner edge can be paired in three ways. [`nni_search`] asks a
//! [`EdgeScorer`] for the merit of each, and turns the edge to the best.

pub mod likelihood;
mod pieces;
pub mod unrooted;
pub mod votes;

use self::unrooted::{Edge, Slot, Unrooted};
use crate::control::Halt;

/// For each pairing, the subtrees around an edge in two pairs. The tree's own comes first.
pub const RESOLUTIONS: [[usize; 4]; 3] = [[0, 1, 2, 3], [0, 2, 1, 3], [0, 3, 2, 1]];

/// Judges need climb no score of the whole tree, so turns could go round for ever.
const MOST_PASSES: usize = 13;

/// What a judge makes of one pairing.
#[derive(Clone, Copy)]
pub struct Resolved {
    /// More is better.
    pub score: f64,
    /// The length that the edge itself would have.
    pub middle: f64,
    /// Those of the edges to the subtrees, in the order of [`Unrooted::around`].
    pub outer: [f64; 4],
}

/// Whatever can tell the pairings of an edge apart.
pub trait EdgeScorer {
    /// A verdict on each of the [`RESOLUTIONS`] of an inner edge.
    fn score(&mut self, tree: &Unrooted, edge: Slot) -> [Resolved; 3];

    /// A gain in merit below this is no reason to turn.
    fn tolerance(&self) -> f64;

    /// Called before an edge changes its length or its place.
    fn forget(&mut self, tree: &Unrooted, edge: Slot);
}

/// Judges the edges that are awake, until none is or the halt falls due. A turn wakes those near.
pub fn nni_search(tree: &mut Unrooted, scorer: &mut impl EdgeScorer, halt: Halt) {
    for _ in 0..MOST_PASSES {
        let mut has_changed = false;
        for slot in tree.downward() {
            if tree.is_active(slot) && !halt.is_due() {
                has_changed |= apply_best_nni(tree, scorer, slot);
            }
        }
        if !has_changed {
            return;
        }
    }
}

fn apply_best_nni(tree: &mut Unrooted, scorer: &mut impl EdgeScorer, slot: Slot) -> bool {
    let candidates = scorer.score(tree, slot);
    let rival = if candidates[1].score > candidates[2].score { 1 } else { 2 };
    let best =
        if candidates[rival].score > candidates[0].score + scorer.tolerance() { rival } else { 0 };
    let Resolved { middle, outer, .. } = candidates[best];

    let places = tree.around(slot).expect("only internal edges are active");
    let subtrees = places.map(|place| (tree.opposite(place), tree.edge(place)));
    scorer.forget(tree, slot);
    for (place, subtree) in RESOLUTIONS[best].into_iter().enumerate() {
        if place != subtree || outer[subtree] != subtrees[subtree].1.length {
            scorer.forget(tree, places[subtree]);
        }
    }
    for (place, subtree) in places.into_iter().zip(RESOLUTIONS[best]) {
        let (root, edge) = subtrees[subtree];
        tree.link(place, root, Edge { length: outer[subtree], ..edge });
    }
    let scores = Some([0, 1, 2].map(|step| candidates[(best + step) % 3].score));
    tree.update(slot, |edge| *edge = Edge { length: middle, scores, is_active: false });
    if best != 0 {
        tree.activate_around(slot);
    }
    best != 0
}
