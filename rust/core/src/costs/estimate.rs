//! m and M by Monte Carlo sampling of quartets, for problems too large for the full sum.
//!
//! The sample compares what a tree pays above each quartet's cheapest topology with the gap between
//! its most expensive and cheapest. The ratio of their sums is 1 − S(T), never negative.

use std::time::{Duration, Instant};

use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use crate::control::Halt;
use crate::costs::{Bounds, Costed};
use crate::tree::layout::LcaIndex;
use crate::{Random, extremes};

const QUARTETS_PER_TASK: usize = 1 << 13;
const TASKS_PER_ROUND: u64 = 16;
/// Ends the sampling where the error falls slowly, as when a few quartets outweigh the rest.
const MOST_ROUNDS: u64 = 1024;
/// A halt ends a round early only after this long, so that a quick sampler draws a whole one.
const LEAST_TIME: Duration = Duration::from_millis(15);
/// In standard errors.
const MOST_DEVIATIONS: f64 = 4.0;

/// Costs on every quartet, with importance sampling: a quartet's *odds* are its sampling weight.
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

/// Four different leaves, drawn uniformly.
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

/// Sums over a sample, of the products of every two of these: 1; the excess; the gap; the tree's
/// cost less the mean of the three; and the sum of the squares of all three less their mean.
#[derive(Clone, Copy, Default)]
pub(crate) struct Moments([[f64; 5]; 5]);

impl Moments {
    /// The last two values are control variates: they are correlated with the excess and the gap.
    /// Where their true means are known, a tenth of the sample may do.
    const CONTROLS: [usize; 2] = [3, 4];

    #[inline]
    pub fn add(&mut self, lca_index: &LcaIndex, quartet: [usize; 4], costs: [f64; 3]) {
        let ((least, most), own) = (extremes(costs), costs[lca_index.topology(quartet)]);
        let mean = (costs[0] + costs[1] + costs[2]) * (1.0 / 3.0);
        let squares = costs.iter().map(|cost| (cost - mean) * (cost - mean)).sum();
        let values = [1.0, own - least, most - least, own - mean, squares];
        for (sums, one) in self.0.iter_mut().zip(values) {
            sums.iter_mut().zip(values).for_each(|(sum, other)| *sum += one * other);
        }
    }

    fn merge(&mut self, other: Self) {
        let sums = self.0.as_flattened_mut().iter_mut();
        sums.zip(other.0.as_flattened()).for_each(|(sum, more)| *sum += more);
    }

    /// The moments as if `factor` times one value had been taken from another in every draw.
    fn subtract(&mut self, from: usize, factor: f64, taken: usize) {
        self.0.iter_mut().for_each(|sums| sums[from] -= factor * sums[taken]);
        self.0[from] =
            std::array::from_fn(|with| self.0[from][with] - factor * self.0[taken][with]);
    }

    /// Takes out of the excess and the gap whatever the control variates explain.
    fn with_controls(mut self, means: [f64; 2]) -> Self {
        for (variate, mean) in Self::CONTROLS.into_iter().zip(means) {
            self.subtract(variate, mean, 0);
        }
        for variate in Self::CONTROLS {
            let Self(sums) = self;
            let with = |other: usize| {
                sums[variate][other] - sums[0][variate] * sums[0][other] / sums[0][0]
            };
            // A variate that is further off than chance allows has rare, huge values, and misleads.
            if sums[0][variate].powi(2) < MOST_DEVIATIONS.powi(2) * with(variate) {
                let others = (1..sums.len()).filter(|&other| other != variate);
                others.for_each(|other| self.subtract(other, with(other) / with(variate), variate));
            }
        }
        self
    }

    /// The standard error of S(T).
    pub fn error(mut self) -> f64 {
        let [_, excess, gap, ..] = self.0[0];
        let gap = gap.max(f64::MIN_POSITIVE);
        self.subtract(1, excess / gap, 2);
        self.0[1][1].max(0.0).sqrt() / gap
    }

    /// m and M, given the cost of the tree and the sum of all quartets' odds.
    pub fn bounds(self, cost: f64, total_odds: f64) -> Bounds {
        let [drawn, excess, gap, ..] = self.0[0];
        let per_draw = total_odds / drawn;
        let least = cost - excess.max(0.0) * per_draw;
        // A sample that holds no flaw still cannot rule out one in as many quartets again.
        let error = Some(self.error().max(1.0 / drawn));
        Bounds { least, most: least + gap.max(f64::MIN_POSITIVE) * per_draw, error }
    }
}

/// Samples until S(T) of `tree` has at most this standard error, or until halted. The sample is the
/// same in every call, so a tree always gets the same estimate. `controls` are the means of the
/// last two values of `Moments` over all quartets, if they are known.
pub fn sampled(
    sampler: &impl Sampler,
    tree: &Costed,
    controls: Option<[f64; 2]>,
    wanted_error: f64,
    halt: Halt,
) -> Bounds {
    let lca_index = LcaIndex::new(&tree.tree);
    let mut total = Moments::default();
    let (mut rounds, mut reported, began) = (0, 0.0, Instant::now());
    let is_wanted = |&task: &u64| task == 0 || began.elapsed() < LEAST_TIME || !halt.is_due();
    loop {
        let tasks = rounds * TASKS_PER_ROUND..(rounds + 1) * TASKS_PER_ROUND;
        let tasks = tasks.into_par_iter().filter(is_wanted);
        let parts: Vec<_> = tasks.map(|task| sample(sampler, &lca_index, task)).collect();
        parts.into_iter().for_each(|part| total.merge(part));
        rounds += 1;
        let total = controls.map_or(total, |means| total.with_controls(means));
        let done = (wanted_error / total.error()).powi(2).min(1.0);
        halt.advance(done - std::mem::replace(&mut reported, done));
        if total.error() <= wanted_error || rounds == MOST_ROUNDS || halt.is_due() {
            return total.bounds(tree.cost, sampler.total_odds());
        }
    }
}

fn sample(sampler: &impl Sampler, lca_index: &LcaIndex, task: u64) -> Moments {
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
            moments.add(lca_index, quartet, costs);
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
        let bounds = pool.install(|| sampled(&slow, &tree, None, 1e-4, control.until(None)));
        assert_eq!(slow.0.into_inner(), QUARTETS_PER_TASK);
        // Two in three quartets cost 1, so the error is that of a share.
        let error = bounds.error.unwrap();
        assert!((error / (2.0 / 9.0 / QUARTETS_PER_TASK as f64).sqrt() - 1.0).abs() < 0.05);
        assert!((bounds.score(tree.cost, 0.0) - 1.0 / 3.0).abs() < 3.5 * error);
    }
}
