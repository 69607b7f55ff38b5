//! m and M from a sample of quartets, for problems too large for the full sum.
//!
//! The sample compares what a tree pays above each quartet's cheapest topology with the gap
//! between its dearest and cheapest. The ratio of their sums is 1 − S(T), never negative.

use std::time::{Duration, Instant};

use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use crate::control::Halt;
use crate::costs::{Bounds, Costed};
use crate::tree::layout::Ancestry;
use crate::{Random, extremes};

const QUARTETS_PER_TASK: usize = 1 << 13;
const TASKS_PER_ROUND: u64 = 16;
/// Ends the sampling where the error falls slowly, as when a few quartets outweigh the rest.
const MOST_ROUNDS: u64 = 1024;
/// A halt ends a round early only after this long, so that a quick sampler draws a whole one.
const LEAST_TIME: Duration = Duration::from_millis(15);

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

/// Four different leaves, all alike in their odds.
#[inline]
pub(crate) fn any_quartet(leaves: usize, random: &mut Random) -> [usize; 4] {
    loop {
        // With at most 2²⁰ leaves, scaling 32 bits favours none by more than 3 in 10,000.
        let (one, other): (u64, u64) = random.random();
        let scaled = |bits: u64| ((u64::from(bits as u32) * leaves as u64) >> 32) as usize;
        let quartet = [scaled(one), scaled(one >> 32), scaled(other), scaled(other >> 32)];
        if are_distinct(quartet) {
            return quartet;
        }
    }
}

#[inline]
pub(crate) fn are_distinct([a, b, c, d]: [usize; 4]) -> bool {
    a != b && a != c && a != d && b != c && b != d && c != d
}

/// Sums over a sample, of the excess e and the gap g: 1, e, g, e², eg, g².
#[derive(Clone, Copy, Default)]
pub(crate) struct Moments([f64; 6]);

impl Moments {
    #[inline]
    pub fn add(&mut self, ancestry: &Ancestry, quartet: [usize; 4], costs: [f64; 3]) {
        let (least, most) = extremes(costs);
        let (excess, gap) = (costs[ancestry.embedding(quartet).topology] - least, most - least);
        self.merge(Self([1.0, excess, gap, excess * excess, excess * gap, gap * gap]));
    }

    #[inline]
    pub fn merge(&mut self, other: Self) {
        self.0 = std::array::from_fn(|i| self.0[i] + other.0[i]);
    }

    /// The standard error of S(T).
    pub fn error(self) -> f64 {
        let [_, excess, gap, excess_squared, product, gap_squared] = self.0;
        let (gap, ratio) = (gap.max(f64::MIN_POSITIVE), excess / gap.max(f64::MIN_POSITIVE));
        let residual = excess_squared - 2.0 * ratio * product + ratio * ratio * gap_squared;
        residual.max(0.0).sqrt() / gap
    }

    /// m and M, given the cost of the tree and the sum of all quartets' odds.
    pub fn bounds(self, cost: f64, total_odds: f64) -> Bounds {
        let [drawn, excess, gap, ..] = self.0;
        let per_draw = total_odds / drawn;
        let least = cost - excess * per_draw;
        // A sample that holds no flaw still cannot rule out one in as many quartets again.
        let error = Some(self.error().max(1.0 / drawn));
        Bounds { least, most: least + gap.max(f64::MIN_POSITIVE) * per_draw, error }
    }
}

/// Samples until S(T) of `tree` has at most this standard error, or the halt falls due. The
/// sample is the same in every call, so a tree always gets the same estimate.
pub fn sampled(sampler: &impl Sampler, tree: &Costed, wanted_error: f64, halt: Halt) -> Bounds {
    let ancestry = Ancestry::new(&tree.tree);
    let mut total = Moments::default();
    let (mut rounds, mut reported, began) = (0, 0.0, Instant::now());
    let is_wanted = |&task: &u64| task == 0 || began.elapsed() < LEAST_TIME || !halt.is_due();
    loop {
        let tasks = rounds * TASKS_PER_ROUND..(rounds + 1) * TASKS_PER_ROUND;
        let tasks = tasks.into_par_iter().filter(is_wanted);
        let parts: Vec<_> = tasks.map(|task| sample(sampler, &ancestry, task)).collect();
        parts.into_iter().for_each(|part| total.merge(part));
        rounds += 1;
        let done = (wanted_error / total.error()).powi(2).min(1.0);
        halt.advance(done - std::mem::replace(&mut reported, done));
        if total.error() <= wanted_error || rounds == MOST_ROUNDS || halt.is_due() {
            return total.bounds(tree.cost, sampler.total_odds());
        }
    }
}

fn sample(sampler: &impl Sampler, ancestry: &Ancestry, task: u64) -> Moments {
    let mut random = Random::seed_from_u64(task);
    let mut moments = Moments::default();
    // Looking up many quartets before using any lets their cache misses overlap.
    let (mut quartets, mut costs) = ([[0; 4]; 64], [[0.0; 3]; 64]);
    for _ in 0..QUARTETS_PER_TASK / quartets.len() {
        quartets.fill_with(|| sampler.draw(&mut random));
        for (costs, &quartet) in costs.iter_mut().zip(&quartets) {
            *costs = sampler.weighted(quartet);
        }
        for (&quartet, &costs) in quartets.iter().zip(&costs) {
            moments.add(ancestry, quartet, costs);
        }
    }
    moments
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;
    use crate::control::Control;
    use crate::tree::Tree;

    /// Counts its draws, and takes long over the first.
    #[derive(Default)]
    struct Slow(AtomicUsize);

    impl Sampler for Slow {
        fn leaves(&self) -> usize {
            30
        }

        fn draw(&self, random: &mut Random) -> [usize; 4] {
            if self.0.fetch_add(1, Ordering::Relaxed) == 0 {
                std::thread::sleep(LEAST_TIME);
            }
            any_quartet(self.leaves(), random)
        }

        fn costs(&self, _quartet: [usize; 4]) -> [f64; 3] {
            [0.0, 1.0, 1.0]
        }

        fn odds(_costs: [f64; 3]) -> f64 {
            1.0
        }

        fn total_odds(&self) -> f64 {
            1.0
        }
    }

    #[test]
    fn a_halt_cuts_a_slow_round_short_and_the_error_tells_of_it() {
        let (control, slow) = (Control::default(), Slow::default());
        let tree = Tree::random(slow.leaves(), &mut Random::seed_from_u64(0));
        let tree = Costed::new(tree, vec![0.0; 2 * slow.leaves() - 2]);
        control.interrupt();
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
        let bounds = pool.install(|| sampled(&slow, &tree, 1e-4, control.until(None)));
        assert_eq!(slow.0.into_inner(), QUARTETS_PER_TASK);
        // Two in three quartets cost 1, so the error is that of a share.
        let error = bounds.error.unwrap();
        assert!((error / (2.0 / 9.0 / QUARTETS_PER_TASK as f64).sqrt() - 1.0).abs() < 0.05);
        assert!((bounds.score(tree.cost, 0.0) - 1.0 / 3.0).abs() < 3.5 * error);
    }
}
