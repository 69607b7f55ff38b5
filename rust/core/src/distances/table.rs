//! Distances between the rows of a table of observations, in which NaN is a missing value.

use multiversion::multiversion;
use rayon::prelude::*;

use super::{Measure, Pair};
use crate::control::Halt;

/// How two rows are compared. Each is as SciPy defines it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Metric {
    /// The root of the summed squares of the differences.
    Euclidean,
    /// The sum of the differences.
    Cityblock,
    /// The share of the columns that differ.
    Hamming,
    /// One less the cosine of their angle.
    Cosine,
    /// The same, for rows less their means.
    Correlation,
    /// Of the columns in which either is not zero, the share in which the other is.
    Jaccard,
    /// The sum of the differences over that of the sums.
    BrayCurtis,
}

/// This many partial sums run in SIMD lanes.
const LANES: usize = 8;
/// This many rows stay in the cache while all the others pass.
const ROWS_AT_ONCE: usize = 16;

/// Two rows side by side.
pub(super) trait Paired {
    fn columns(&self) -> usize;
    /// Over the columns.
    fn sum(&self, term: impl Fn(f64, f64) -> f64) -> f64;
}

/// A table in either form.
pub trait Table: Measure {
    /// Fills the square of all distances but for its diagonal, unless halted.
    fn fill(&self, square: &mut [f64], halt: Halt);
}

impl Metric {
    /// Makes the row a direction of length 1, if only that counts. It has so many more zeros, and
    /// what they become is returned.
    pub(super) fn prepare(self, row: &mut [f64], zeros: usize) -> f64 {
        if !matches!(self, Self::Cosine | Self::Correlation) {
            return 0.0;
        }
        let largest = row.iter().fold(0.0, |most, value| value.abs().max(most));
        row.iter_mut().for_each(|value| *value /= largest);
        let mut mean = 0.0;
        if self == Self::Correlation {
            mean = row.iter().sum::<f64>() / (row.len() + zeros) as f64;
            row.iter_mut().for_each(|value| *value -= mean);
        }
        let length = ([&*row; 2].sum(|a, b| a * b) + zeros as f64 * mean * mean).sqrt();
        row.iter_mut().for_each(|value| *value /= length);
        -mean / length
    }

    /// For prepared rows, whose sums are scaled up to stand for so many columns.
    #[inline(always)]
    pub(super) fn between(self, rows: &impl Paired, columns: usize) -> f64 {
        let scale = columns as f64 / rows.columns() as f64;
        let squares = || rows.sum(|a, b| (a - b) * (a - b));
        let differences = || rows.sum(|a, b| (a - b).abs());
        let share = |part: f64, whole: f64| if part == 0.0 { 0.0 } else { part / whole };
        match self {
            Self::Euclidean => (scale * squares()).sqrt(),
            Self::Cityblock => scale * differences(),
            Self::Hamming => rows.sum(|a, b| f64::from(a != b)) / rows.columns() as f64,
            Self::Cosine | Self::Correlation => squares() / 2.0,
            Self::Jaccard => share(
                rows.sum(|a, b| f64::from((a != 0.0) != (b != 0.0))),
                rows.sum(|a, b| f64::from((a != 0.0) | (b != 0.0))),
            ),
            Self::BrayCurtis => share(differences(), rows.sum(|a, b| (a + b).abs())),
        }
    }

    /// On the columns where both have a value; NaN if there are none.
    pub(super) fn between_partial(
        self,
        one: &[f64],
        other: &[f64],
        shared: &mut [Vec<f64>; 2],
    ) -> f64 {
        shared.iter_mut().for_each(Vec::clear);
        for (&a, &b) in one.iter().zip(other).filter(|(a, b)| !a.is_nan() && !b.is_nan()) {
            shared[0].push(a);
            shared[1].push(b);
        }
        for row in shared.iter_mut() {
            self.prepare(row, 0);
        }
        if shared[0].is_empty() {
            f64::NAN
        } else {
            self.between(&[&*shared[0], &*shared[1]], one.len())
        }
    }
}

/// A row, and whether it has every value.
type Row<'a> = (&'a [f64], bool);

/// A table, ready for any pair of its rows to be measured. Equal rows get exactly 0, which a
/// product of matrices would not give.
pub struct Rows<'a> {
    rows: Vec<Row<'a>>,
    metric: Metric,
}

impl<'a> Rows<'a> {
    /// This may scale the rows, though no distance changes by that.
    pub fn new(table: &'a mut [f64], columns: usize, metric: Metric) -> Self {
        let prepared = |row: &'a mut [f64]| {
            let is_whole = !row.iter().any(|value| value.is_nan());
            is_whole.then(|| metric.prepare(row, 0));
            (&*row, is_whole)
        };
        Self { rows: table.chunks_mut(columns).map(prepared).collect(), metric }
    }

    #[inline(always)]
    fn between(&self, one: Row, other: Row, shared: &mut [Vec<f64>; 2]) -> f64 {
        if one.1 && other.1 {
            self.metric.between(&[one.0, other.0], one.0.len())
        } else {
            self.metric.between_partial(one.0, other.0, shared)
        }
    }
}

impl Table for Rows<'_> {
    fn fill(&self, square: &mut [f64], halt: Halt) {
        let n = self.rows.len();
        let blocks =
            square.par_chunks_mut(ROWS_AT_ONCE * n).zip(self.rows.par_chunks(ROWS_AT_ONCE));
        blocks.filter(|_| !halt.is_due()).for_each(|(distances, block)| {
            fill_block(self, block, distances);
            halt.advance(block.len() as f64 / n as f64);
        });
    }
}

impl Measure for Rows<'_> {
    fn objects(&self) -> usize {
        self.rows.len()
    }

    fn of_pairs(&self, pairs: &[Pair], halt: Halt) -> Option<Vec<f64>> {
        super::in_parallel(pairs, halt, |pairs, distances| fill_pairs(self, pairs, distances))
    }

    fn is_tree_like(&self) -> bool {
        false
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn fill_block(table: &Rows, block: &[Row], distances: &mut [f64]) {
    let mut shared = Default::default();
    for (v, &other) in table.rows.iter().enumerate() {
        for (&row, distances) in block.iter().zip(distances.chunks_mut(table.rows.len())) {
            distances[v] = table.between(row, other, &mut shared);
        }
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn fill_pairs(table: &Rows, pairs: &[Pair], distances: &mut [f64]) {
    let mut shared = Default::default();
    for (&[u, v], distance) in pairs.iter().zip(distances) {
        *distance = table.between(table.rows[u as usize], table.rows[v as usize], &mut shared);
    }
}

impl Paired for [&[f64]; 2] {
    #[inline(always)]
    fn columns(&self) -> usize {
        self[0].len()
    }

    #[inline(always)]
    fn sum(&self, term: impl Fn(f64, f64) -> f64) -> f64 {
        let (one, other) = (self[0].as_chunks::<LANES>(), self[1].as_chunks::<LANES>());
        let mut sums = [0.0; LANES];
        for (a, b) in one.0.iter().zip(other.0) {
            sums = std::array::from_fn(|lane| sums[lane] + term(a[lane], b[lane]));
        }
        one.1.iter().zip(other.1).map(|(&a, &b)| term(a, b)).chain(sums).sum()
    }
}
