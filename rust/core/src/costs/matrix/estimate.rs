//! m and M from a sample of quartets, for matrices too large for the full sum.
//!
//! The sample compares what a tree pays above each quartet's cheapest topology with the gap
//! between its dearest and cheapest. The ratio of their sums is 1 − S(T), never negative.

use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use super::Square;
use crate::control::Halt;
use crate::costs::{Bounds, Costed, choose};
use crate::tree::layout::Ancestry;
use crate::{Random, extremes};

const QUARTETS_PER_TASK: usize = 1 << 13;
const TASKS_PER_ROUND: u64 = 16;
/// Ends the sampling where the error falls slowly, as when a few quartets outweigh the rest.
const MOST_ROUNDS: u64 = 1024;

/// Costs on every quartet, and a way to draw the quartets that matter.
pub trait Sampler: Sync {
    /// The number of leaves.
    fn leaves(&self) -> usize;
    /// Four different leaves, in proportion to their odds.
    fn draw(&self, random: &mut Random) -> [usize; 4];
    /// The costs of `ab|cd`, `ac|bd` and `ad|bc`.
    fn costs(&self, quartet: [usize; 4]) -> [f64; 3];
    /// The odds of a quartet with these costs.
    fn odds(costs: [f64; 3]) -> f64;
    /// The sum of all quartets' odds.
    fn total_odds(&self) -> f64;

    /// The costs that a drawn quartet stands for.
    #[inline]
    fn weighted(&self, quartet: [usize; 4]) -> [f64; 3] {
        let costs = self.costs(quartet);
        costs.map(|cost| cost / Self::odds(costs))
    }
}

impl Sampler for Square<'_> {
    fn leaves(&self) -> usize {
        self.order()
    }

    #[inline]
    fn draw(&self, random: &mut Random) -> [usize; 4] {
        loop {
            let quartet = std::array::from_fn(|_| random.random_range(0..self.order()));
            if are_distinct(quartet) {
                return quartet;
            }
        }
    }

    #[inline]
    fn costs(&self, quartet: [usize; 4]) -> [f64; 3] {
        self.quartet(quartet)
    }

    #[inline]
    fn odds(_costs: [f64; 3]) -> f64 {
        1.0
    }

    fn total_odds(&self) -> f64 {
        choose(self.order(), 4)
    }
}

#[inline]
pub(super) fn are_distinct([a, b, c, d]: [usize; 4]) -> bool {
    a != b && a != c && a != d && b != c && b != d && c != d
}

/// Sums of the excess e and the gap g: e, g, e², eg, g².
type Moments = [f64; 5];

/// Samples until S(T) of `tree` has at most this standard error, or the halt falls due. The
/// sample is the same in every call, so a tree always gets the same estimate.
pub fn sampled(sampler: &impl Sampler, tree: &Costed, wanted_error: f64, halt: Halt) -> Bounds {
    let ancestry = Ancestry::new(&tree.tree);
    let mut total = Moments::default();
    let (mut rounds, mut reported) = (0, 0.0);
    loop {
        let tasks = rounds * TASKS_PER_ROUND..(rounds + 1) * TASKS_PER_ROUND;
        let parts: Vec<_> = tasks.into_par_iter().map(|t| sample(sampler, &ancestry, t)).collect();
        for part in parts {
            total = std::array::from_fn(|i| total[i] + part[i]);
        }
        rounds += 1;
        let [excess, gap, excess_squared, product, gap_squared] = total;
        let (gap, ratio) = (gap.max(f64::MIN_POSITIVE), excess / gap.max(f64::MIN_POSITIVE));
        let residual = excess_squared - 2.0 * ratio * product + ratio * ratio * gap_squared;
        let error = residual.max(0.0).sqrt() / gap;
        let done = (wanted_error / error).powi(2).min(1.0);
        halt.advance(done - std::mem::replace(&mut reported, done));
        if error <= wanted_error || rounds == MOST_ROUNDS || halt.is_due() {
            let drawn = (rounds * TASKS_PER_ROUND) as f64 * QUARTETS_PER_TASK as f64;
            let per_draw = sampler.total_odds() / drawn;
            let least = tree.cost - excess * per_draw;
            // A sample that holds no flaw still cannot rule out one in as many quartets again.
            let error = Some(error.max(1.0 / drawn));
            return Bounds { least, most: least + gap * per_draw, error };
        }
    }
}

fn sample(sampler: &impl Sampler, ancestry: &Ancestry, task: u64) -> Moments {
    let mut random = Random::seed_from_u64(task);
    let mut moments = Moments::default();
    // Looking up many quartets before using any lets their cache misses overlap.
    let mut quartets = [[0; 4]; 64];
    for _ in 0..QUARTETS_PER_TASK / quartets.len() {
        quartets.fill_with(|| sampler.draw(&mut random));
        let costs = quartets.map(|quartet| sampler.weighted(quartet));
        for (quartet, costs) in quartets.into_iter().zip(costs) {
            let (least, most) = extremes(costs);
            let (excess, gap) = (costs[ancestry.embedding(quartet).topology] - least, most - least);
            let terms = [excess, gap, excess * excess, excess * gap, gap * gap];
            moments = std::array::from_fn(|i| moments[i] + terms[i]);
        }
    }
    moments
}
