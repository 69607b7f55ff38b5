//! Costs from a matrix of distances: the paper's [`Distances`], and the [`Near`] weighting.
//!
//! Write D(A,B) for the sum of the entries between two sets of leaves, and cut(A) for D(A, all
//! others). Under both, a fork's share of the cost follows from the sizes and cuts of its three
//! sides, so they share one descent. `weighting.rs` has what it needs from either.

pub mod baselines;
mod blocks;
pub mod bounds;
mod descent;
mod entries;
mod exact;
pub mod features;
pub mod near;
mod region;
mod starts;
mod tally;
mod uniform;
mod weighting;

use multiversion::multiversion;

pub use self::entries::Entries;
pub use self::near::Near;
pub use self::uniform::Distances;
use crate::costs::lanes::LANES;

/// Below this many rows, handing work to another thread costs more than it saves.
const ROWS_PER_TASK: usize = 128;

/// A square, symmetric, finite matrix with a zero diagonal, row after row.
#[derive(Clone, Copy)]
pub struct Square<'a> {
    values: &'a [f64],
    order: usize,
}

impl<'a> Square<'a> {
    /// Wraps `order × order` values.
    pub fn new(values: &'a [f64], order: usize) -> Self {
        assert_eq!(values.len(), order * order, "the matrix is square");
        Self { values, order }
    }

    /// The number of rows.
    pub fn order(self) -> usize {
        self.order
    }

    /// One row.
    #[inline]
    pub fn row(self, index: usize) -> &'a [f64] {
        &self.values[index * self.order..][..self.order]
    }

    /// The costs of `ab|cd`, `ac|bd` and `ad|bc`.
    #[inline]
    pub fn quartet(self, [a, b, c, d]: [usize; 4]) -> [f64; 3] {
        let at = |u: usize, v: usize| self.values[u * self.order + v];
        [at(a, b) + at(c, d), at(a, c) + at(b, d), at(a, d) + at(b, c)]
    }
}

/// The sum of a row and of its squares, each entry times that of `scales`.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(crate) fn moments(row: &[f64], scales: &[f64]) -> [f64; 2] {
    let (row, scales) = (row.as_chunks::<LANES>(), scales.as_chunks::<LANES>());
    let (mut sums, mut squares) = ([0.0; LANES], [0.0; LANES]);
    let mut add = |lane: usize, value: f64| {
        sums[lane] += value;
        squares[lane] += value * value;
    };
    for (values, scales) in row.0.iter().zip(scales.0) {
        (0..LANES).for_each(|lane| add(lane, values[lane] * scales[lane]));
    }
    row.1.iter().zip(scales.1).for_each(|(value, scale)| add(0, value * scale));
    [sums.iter().sum(), squares.iter().sum()]
}
