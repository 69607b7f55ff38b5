//! Rounds of SPR (subtree prune and regraft), which also cross plateaus of equal score.

use rand::SeedableRng;
use rand::seq::IteratorRandom;
use rayon::prelude::*;

use super::fitch::Fitch;
use super::jumps;
use super::walk::{Place, Walk};
use crate::Random;
use crate::control::Halt;
use crate::refine::unrooted::Slot;

/// So many subtrees are tried in parallel, and then those that may move are tried again in turn.
const MOVERS_AT_ONCE: usize = 2048;
/// A round is idle if it saves less than a change for so many leaves.
const LEAVES_PER_GAIN: usize = 2000;
const MOST_IDLE_ROUNDS: usize = 3;
const MOST_ROUNDS: usize = 30;
/// Beyond so many places, a walk finds little that a jump does not.
const MOST_PLACES: usize = 300;

/// Improves the tree until the gains cease. `None` if halted.
pub fn search(fitch: &mut Fitch, words: usize, halt: Halt) -> Option<()> {
    let (mut random, leaves) = (Random::seed_from_u64(0), fitch.tree.leaves());
    let (mut idle, mut do_jumps_pay) = (0, true);
    for number in 1..=MOST_ROUNDS {
        let far = if do_jumps_pay { jumps::round(fitch, halt)? } else { 0 };
        let near = round(fitch, words, &mut random, halt)?;
        // The number of rounds is not known beforehand.
        halt.advance(1.0 / (number * (number + 1)) as f64);
        do_jumps_pay = far * LEAVES_PER_GAIN >= leaves;
        idle = if (far + near) * LEAVES_PER_GAIN < leaves { idle + 1 } else { 0 };
        if idle == MOST_IDLE_ROUNDS {
            break;
        }
    }
    Some(())
}

/// Offers every subtree a near move, and gives the changes that were saved. `None` if halted.
fn round(fitch: &mut Fitch, words: usize, random: &mut Random, halt: Halt) -> Option<usize> {
    let (mut walk, mut gain, slots) = (Walk::new(words, MOST_PLACES), 0, fitch.tree.slots());
    for first in (3 * fitch.tree.leaves()..slots).step_by(MOVERS_AT_ONCE) {
        let if_it_may_move = |walk: &mut Walk, mover: Slot| {
            (!halt.is_due()).then_some(())?;
            best_places(fitch, walk, mover).1.next().and(Some(mover))
        };
        let batch = (first..slots.min(first + MOVERS_AT_ONCE)).into_par_iter();
        let tried = batch.map_init(|| Walk::new(words, MOST_PLACES), if_it_may_move);
        for mover in tried.flatten_iter().collect::<Vec<_>>() {
            (!halt.is_due()).then_some(())?;
            let (saved, places) = best_places(fitch, &mut walk, mover);
            if let Some(target) = places.choose(random) {
                fitch.prune(mover);
                fitch.regraft(mover, target);
                gain += saved as usize;
            }
        }
    }
    (!halt.is_due()).then_some(gain)
}

/// A walk turns back where a subtree would need more changes than this. One that has many may
/// gain much, and so looks further.
fn limit(present: i32) -> i32 {
    present + 3 + present / 2
}

/// The most that a subtree can gain, and where. If that is nothing, the places at which it would
/// trade some changes for others, from which later moves may gain.
fn best_places<'a>(
    fitch: &Fitch,
    walk: &'a mut Walk,
    mover: Slot,
) -> (i32, impl Iterator<Item = Slot> + use<'a>) {
    let places =
        if fitch.present_changes(mover) > 0 { walk.places(fitch, mover, limit) } else { &[] };
    let home = places.first().map(|place| place.cost).unwrap_or_default();
    let least = places.iter().map(|place| place.cost.changes).min().unwrap_or(0);
    let is_best = move |Place { cost, .. }: &&Place| {
        cost.changes == least && (least < home.changes || cost.sites != home.sites)
    };
    (home.changes - least, places.iter().filter(is_best).map(|place| place.slot))
}
