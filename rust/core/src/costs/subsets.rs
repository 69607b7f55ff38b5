//! What the exhaustive search needs from costs: the cost of an internal node, from its two clades as
//! bit sets.
//!
//! The anchor is in no set, and bit `i` stands for leaf `i + 1`.

use super::Costs;
use crate::control::Halt;

/// Sets that differ only in this many lowest bits are evaluated together, as one *family*.
pub(crate) const LOW_BITS: u32 = 8;

/// Costs whose share at an internal node follows from bit sets.
pub trait Subsets: Costs {
    /// The most leaves that the recurrence is offered for.
    const MOST_LEAVES: usize;
    /// The most leaves for which it takes no longer than the default search.
    const INSTANT_LEAVES: usize;

    /// The tables for one run of the recurrence.
    fn splitter(&self) -> impl Splitter;
}

/// Finds the best way to split a set in two.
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
