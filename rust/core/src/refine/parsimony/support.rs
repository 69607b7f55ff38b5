//! Local support, from the fewest extra changes with which any one SPR (subtree prune and regraft)
//! does away with an edge. That is Bremer support, among the trees that are one move away.

use std::sync::atomic::{AtomicI32, Ordering::Relaxed};

use rayon::prelude::*;

use super::fitch::Fitch;
use super::walk::Walk;
use crate::control::Halt;
use crate::refine::unrooted::{Slot, node_of};

/// How much less likely a tree is for each further change.
const ODDS_OF_A_CHANGE: f64 = 0.01;
/// A tree with more extra changes than this has no effect on the digits that are kept.
const MARGIN: i32 = 2;
/// A rival may lie far off in a polytomy, but huge ones must not take quadratic time.
const MOST_PLACES: usize = 4000;

/// For the edge above each node of the rooted tree. NaN for those of leaves, and for all if halted.
pub fn local(fitch: &Fitch, words: usize, halt: Halt) -> Vec<f64> {
    let tree = &fitch.tree;
    let edge_of = |slot: Slot| slot.min(tree.opposite(slot));
    let extra_changes: Vec<_> = (0..tree.slots()).map(|_| AtomicI32::new(i32::MAX)).collect();
    let try_moves = |(walk, least): &mut (Walk, Vec<i32>), mover: Slot| {
        (!halt.is_due()).then_some(())?;
        let places = walk.places(fitch, mover, |own| own + MARGIN);
        least.clear();
        least.resize(places.len(), i32::MAX);
        // A move does away with the edges that it passes over.
        for (at, place) in places.iter().enumerate().rev() {
            let own = &extra_changes[edge_of(place.slot)];
            if least[at] < own.load(Relaxed) {
                own.fetch_min(least[at], Relaxed);
            }
            if at >= Walk::HOME {
                let extra = place.cost.changes - places[0].cost.changes;
                least[place.previous] = least[place.previous].min(least[at]).min(extra);
            }
        }
        Some(())
    };
    let movers = (3 * tree.leaves()..tree.slots()).into_par_iter();
    let mut support = vec![f64::NAN; tree.slots() / 3];
    if movers.try_for_each_init(|| (Walk::new(words, MOST_PLACES), Vec::new()), try_moves).is_some()
    {
        for slot in tree.downward().into_iter().filter(|&slot| tree.around(slot).is_some()) {
            let extra = extra_changes[edge_of(slot)].load(Relaxed);
            // Without evidence, each of the three resolutions is as likely.
            let share = 1.0 / (1.0 + 2.0 * ODDS_OF_A_CHANGE.powi(extra));
            support[node_of(tree.opposite(slot))] = (share * 1e4).round() / 1e4;
        }
    }
    support
}
