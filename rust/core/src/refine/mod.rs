//! Improving a tree edge by edge, by evidence that the quartet costs do not hold.
//!
//! The four subtrees around an inner edge can be paired in three ways. [`turn_edges`] asks a
//! [`Judge`] for the merit of each, and turns the edge to the best.

pub mod likelihood;
mod pieces;
pub mod unrooted;
pub mod votes;

use self::unrooted::{Edge, Slot, Unrooted};
use crate::control::Halt;

/// For each pairing, the subtrees around an edge in two pairs. The tree's own comes first.
pub const PAIRINGS: [[usize; 4]; 3] = [[0, 1, 2, 3], [0, 2, 1, 3], [0, 3, 2, 1]];

/// Judges need climb no score of the whole tree, so turns could go round for ever.
const MOST_PASSES: usize = 13;

/// What a judge makes of one pairing.
#[derive(Clone, Copy)]
pub struct Verdict {
    /// More is better.
    pub merit: f64,
    /// The length that the edge itself would have.
    pub middle: f64,
    /// Those of the edges to the subtrees, in the order of [`Unrooted::around`].
    pub outer: [f64; 4],
}

/// Whatever can tell the pairings of an edge apart.
pub trait Judge {
    /// A verdict on each of the [`PAIRINGS`] of an inner edge.
    fn weigh(&mut self, tree: &Unrooted, edge: Slot) -> [Verdict; 3];

    /// A gain in merit below this is no reason to turn.
    fn tolerance(&self) -> f64;

    /// Called before an edge changes its length or its place.
    fn forget(&mut self, tree: &Unrooted, edge: Slot);
}

/// Judges the edges that are awake, until none is or the halt falls due. A turn wakes those near.
pub fn turn_edges(tree: &mut Unrooted, judge: &mut impl Judge, halt: Halt) {
    for _ in 0..MOST_PASSES {
        let mut has_turned = false;
        for slot in tree.downward() {
            if tree.is_awake(slot) && !halt.is_due() {
                has_turned |= turn(tree, judge, slot);
            }
        }
        if !has_turned {
            return;
        }
    }
}

fn turn(tree: &mut Unrooted, judge: &mut impl Judge, slot: Slot) -> bool {
    let verdicts = judge.weigh(tree, slot);
    let rival = if verdicts[1].merit > verdicts[2].merit { 1 } else { 2 };
    let best =
        if verdicts[rival].merit > verdicts[0].merit + judge.tolerance() { rival } else { 0 };
    let Verdict { middle, outer, .. } = verdicts[best];

    let places = tree.around(slot).expect("only inner edges are awake");
    let subtrees = places.map(|place| (tree.opposite(place), tree.edge(place)));
    judge.forget(tree, slot);
    for (place, subtree) in PAIRINGS[best].into_iter().enumerate() {
        if place != subtree || outer[subtree] != subtrees[subtree].1.length {
            judge.forget(tree, places[subtree]);
        }
    }
    for (place, subtree) in places.into_iter().zip(PAIRINGS[best]) {
        let (root, edge) = subtrees[subtree];
        tree.link(place, root, Edge { length: outer[subtree], ..edge });
    }
    let merits = Some([0, 1, 2].map(|step| verdicts[(best + step) % 3].merit));
    tree.update(slot, |edge| *edge = Edge { length: middle, merits, is_awake: false });
    if best != 0 {
        tree.wake_around(slot);
    }
    best != 0
}
