//! Costs from a matrix of distances: the paper's [`Distances`], and the [`Near`] weighting.
//!
//! Write D(A,B) for the sum of the entries between two sets of leaves, and cut(A) for D(A, all
//! others). Under both, an internal node's share of the cost follows from the sizes and cuts of its
//! three sides, so they share one descent. `weighting.rs` has what it needs from either.

mod blocks;
pub mod bounds;
mod descent;
mod entries;
mod exact;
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
