//! The proved optimum, by a recurrence over subsets in O(3ⁿ).
//!
//! With the anchor set aside, the best tree on a set of leaves is the cheapest way to part it in
//! two: the best trees on both parts, and the fork that joins them. Bit `i` stands for leaf
//! `i + 1`. Sets of one size do not depend on each other, and are shared among the threads.

use rayon::prelude::*;

use crate::control::Halt;
use crate::costs::Costs;
use crate::tree::Tree;

/// How many splits a thread prices between two looks at the halt.
const SPLITS_PER_TASK: usize = 1 << 16;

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
    /// Called before the sets of each size, with the best costs of all smaller sets.
    fn prepare(&mut self, size: usize, best: &[f64]);

    /// The cost of the best tree on `set`, and one of the two parts at its root.
    fn best_split(&self, set: usize, best: &[f64]) -> (f64, usize);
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
    let mut first_part = vec![0u32; 1 << members];
    for size in 2..=members {
        splitter.prepare(size, &best);
        let sets: Vec<usize> =
            (0..best.len()).filter(|set| set.count_ones() as usize == size).collect();
        let mut splits = vec![(0.0, 0); sets.len()];
        let per_task = (SPLITS_PER_TASK >> size).max(1);
        let share_of_set = (size as f64).exp2() / 3f64.powi(members as i32);
        sets.par_chunks(per_task).zip(splits.par_chunks_mut(per_task)).try_for_each(
            |(sets, splits)| {
                for (split, &set) in splits.iter_mut().zip(sets) {
                    *split = splitter.best_split(set, &best);
                }
                halt.advance(share_of_set * sets.len() as f64);
                (!halt.is_due()).then_some(())
            },
        )?;
        for (set, (cost, part)) in sets.into_iter().zip(splits) {
            (best[set], first_part[set]) = (cost, part as u32);
        }
    }
    let parts = |set: usize| [first_part[set] as usize, set ^ first_part[set] as usize];
    let leaf = |set: usize| set.is_power_of_two().then(|| set.ilog2() as usize + 1);
    Tree::unfold(costs.leaves(), best.len() - 1, leaf, parts)
}
