//! The exhaustive search, by dynamic programming over subsets in O(3ⁿ). Compare Bryant and Steel
//! 2001.
//!
//! With the anchor set aside, the best tree on a set of leaves is the cheapest way to split it in
//! two: the best trees on both parts, and the internal node that joins them. Sets of one size do
//! not depend on each other, and are shared among the threads.

use rayon::prelude::*;

use crate::control::Halt;
use crate::costs::subsets::{LOW_BITS, Splitter, Subsets};
use crate::tree::Tree;

/// The cheapest tree, or `None` if halted first.
pub fn optimum(costs: &impl Subsets, halt: Halt) -> Option<Tree> {
    let members = costs.leaves() - 1;
    // The tables of the recurrence take this much for each set of leaves.
    crate::memory::reserve(28 << members);
    let mut splitter = costs.splitter();
    let mut best = vec![0.0; 1 << members];
    for size in 2..=members {
        splitter.prepare(size, &best);
        let sets: Vec<usize> =
            (0..best.len()).filter(|set| set.count_ones() as usize == size).collect();
        let families: Vec<_> = sets.chunk_by(|a, b| a >> LOW_BITS == b >> LOW_BITS).collect();
        let share_of_set = (size as f64).exp2() / 3f64.powi(members as i32);
        let solve_family = |family: &&[usize]| {
            let costs = splitter.least_costs(family, &best, halt);
            halt.advance(share_of_set * family.len() as f64);
            (!halt.is_due()).then_some(costs)
        };
        let costs: Vec<_> = families.par_iter().map(solve_family).collect::<Option<_>>()?;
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
