//! The Minimum Quartet Tree Cost method of Cilibrasi and Vitányi 2011, "the paper" throughout.
//!
//! [`search::solve`] finds the cheapest [`tree::Tree`] of any [`costs::Problem`]. Parallel work
//! runs on the caller's rayon pool, and its results do not depend on the number of threads.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

pub mod alignment;
mod block;
pub mod control;
pub mod costs;
pub mod distances;
pub mod fit;
pub mod joining;
pub mod memory;
pub mod proof;
pub mod reference;
pub mod refine;
pub mod scorer;
pub mod search;
pub mod sparse;
pub mod tree;
mod tuning;

pub use self::distances::Square;

/// The generator behind every random choice. Its stream is fixed by its definition.
pub type Random = rand_xoshiro::Xoshiro256PlusPlus;

/// Input that the core cannot work with.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The edges are not those of an unrooted binary tree.
    #[error("the edges do not form an unrooted binary tree")]
    NotBinary,
    /// The quartet at this place in the list is malformed.
    #[error("quartet {0} needs four different leaves and finite costs")]
    BadQuartet(usize),
    /// Sums of costs are not finite.
    #[error("the costs are too large to add up; scale them down")]
    Overflow,
    /// The leaves and depths are not those of gene trees.
    #[error("the gene trees are damaged")]
    BadGenes,
    /// The counts would not be exact in floating point.
    #[error(
        "the gene trees are too large to count exactly: the limits are 16,000 individuals and \
         2e15 quartets in all"
    )]
    TooManyQuartets,
    /// The exact method was asked for more leaves than it takes.
    #[error(
        "method \"exact\" takes at most {most} objects, not {leaves}; use the default method \
         \"auto\", which has no such limit"
    )]
    TooManyForExact {
        /// The leaves of the problem.
        leaves: usize,
        /// The limit.
        most: usize,
    },
}

/// The least and the greatest of three finite costs.
#[inline]
pub(crate) fn extremes([a, b, c]: [f64; 3]) -> (f64, f64) {
    (a.min(b).min(c), a.max(b).max(c))
}
