//! The proved optimum, by a recurrence over subsets in O(3ⁿ).
//!
//! With the anchor set aside, the best tree on a set of leaves is the cheapest way to part it in
//! two: the best trees on both parts, and the fork that joins them. Bit `i` stands for leaf
//! `i + 1`. Sets of one size do not depend on each other, and are shared among the threads.

use rayon::prelude::*;

use crate::control::Halt;
use crate::costs::Costs;
use crate::tree::Tree;

/// Sets that differ only in this many lowest bits are priced together, as one *family*.
pub(crate) const LOW_BITS: u32 = 8;

/// Costs whose forks can be priced from sets of bits.
pub trait Subsets: Costs {
    /// The most leaves that the recurrence is offered for.
    const MOST_LEAVES: usize;
    /// The most leaves for which it takes no longer than the default search.
    const INSTANT_LEAVES: usize;

    /// The tables for one run of the recurrence.
    fn splitter(&self) -> impl Splitter;
}

/// Finds the best way to part a set in two.
pub trait Splitter: Sync {
    /// The cost of the best tree on `set`, and one of the two parts at its root.
    fn best_split(&self, set: usize, best: &[f64]) -> (f64, usize);

    /// Called before the sets of each size, with the best costs of all smaller sets.
    fn prepare(&mut self, _size: usize, _best: &[f64]) {}

    /// The costs of the best trees on a family of sets of the prepared size.
    fn least_costs(&self, family: &[usize], best: &[f64], halt: Halt) -> Vec<f64> {
        let sets = family.iter().take_while(|_| !halt.is_due());
        sets.map(|&set| self.best_split(set, best).0).collect()
    }
}

/// All subsets of a set of bits, in rising order.
pub(crate) fn subsets_of(set: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(0usize), move |&part| {
        (part != set).then(|| part.wrapping_sub(set) & set)
    })
}

/// The cheapest tree, or `None` if the halt falls due first.
pub fn optimum(costs: &impl Subsets, halt: Halt) -> Option<Tree> {
    let members = costs.leaves() - 1;
    let mut splitter = costs.splitter();
    let mut best = vec![0.0; 1 << members];
    for size in 2..=members {
        splitter.prepare(size, &best);
        let sets: Vec<usize> =
            (0..best.len()).filter(|set| set.count_ones() as usize == size).collect();
        let families: Vec<_> = sets.chunk_by(|a, b| a >> LOW_BITS == b >> LOW_BITS).collect();
        let share_of_set = (size as f64).exp2() / 3f64.powi(members as i32);
        let price = |family: &&[usize]| {
            let costs = splitter.least_costs(family, &best, halt);
            halt.advance(share_of_set * family.len() as f64);
            (!halt.is_due()).then_some(costs)
        };
        let costs: Vec<_> = families.par_iter().map(price).collect::<Option<_>>()?;
        for (&set, cost) in sets.iter().zip(costs.into_iter().flatten()) {
            best[set] = cost;
        }
    }
    let parts = |set: usize| {
        let part = splitter.best_split(set, &best).1;
        [part, set ^ part]
    };
    let leaf = |set: usize| set.is_power_of_two().then(|| set.ilog2() as usize + 1);
    Tree::unfold(costs.leaves(), best.len() - 1, leaf, parts)
}
