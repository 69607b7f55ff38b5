//! Improving a tree on evidence that the quartet costs do not hold. Likelihood and votes share a
//! search by NNI (nearest-neighbour interchange), and parsimony has its own.
//!
//! The four subtrees around an internal edge have three quartet topologies, the edge's
//! *resolutions*. [`nni_search`] asks an [`EdgeScorer`] for the score of each, and makes the NNI to
//! the best.

pub mod likelihood;
pub mod parsimony;
mod pieces;
pub mod unrooted;
pub mod votes;

use self::unrooted::{Edge, Slot, Unrooted};
use crate::control::Halt;
use crate::fit::Edges;
use crate::tree::Tree;

/// For each resolution, the subtrees around an edge in two pairs. The tree's own comes first.
pub const RESOLUTIONS: [[usize; 4]; 3] = [[0, 1, 2, 3], [0, 2, 1, 3], [0, 3, 2, 1]];

/// An edge scorer need not optimise any score of the whole tree, so NNIs could cycle for ever.
const MOST_PASSES: usize = 13;

/// A refined tree.
pub struct Refined {
    /// The tree.
    pub tree: Tree,
    /// Its lengths in substitutions a site, and the "local" support of the edges that were scored.
    pub edges: Edges,
    /// Whether it ended before the halt.
    pub is_finished: bool,
}

/// One resolution, with its score and its five branch lengths.
#[derive(Clone, Copy)]
pub struct Resolved {
    /// More is better.
    pub score: f64,
    /// The length that the edge itself would have.
    pub middle: f64,
    /// Those of the edges to the subtrees, in the order of [`Unrooted::around`].
    pub outer: [f64; 4],
}

/// Scores the three resolutions of an edge.
pub trait EdgeScorer {
    /// Scores each of the [`RESOLUTIONS`] of an internal edge.
    fn score(&mut self, tree: &Unrooted, edge: Slot) -> [Resolved; 3];

    /// An NNI must gain more than this.
    fn tolerance(&self) -> f64;

    /// Called before an edge changes its length or its place.
    fn forget(&mut self, tree: &Unrooted, edge: Slot);
}

/// Scores the active edges until none is left, or until halted. An NNI activates the edges near it.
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
