//! Distances between the rows of a table of observations.

use multiversion::multiversion;
use rayon::prelude::*;

use crate::control::Halt;

/// What is summed over the columns.
#[derive(Clone, Copy)]
pub enum Term {
    /// The squared difference.
    Square,
    /// The absolute difference.
    Absolute,
    /// 1 for any difference.
    Unequal,
}

/// This many partial sums run side by side in vector registers.
const LANES: usize = 8;
/// This many rows stay in the cache while all the others pass.
const ROWS_AT_ONCE: usize = 16;

/// Fills a square of sums, unless the halt falls due. Equal rows get exactly 0, which a product
/// of matrices would not give.
pub fn fill(table: &[f64], columns: usize, term: Term, square: &mut [f64], halt: Halt) {
    let count = table.len() / columns;
    let blocks = table.par_chunks(ROWS_AT_ONCE * columns);
    square.par_chunks_mut(ROWS_AT_ONCE * count).zip(blocks).for_each(|(sums, rows)| {
        if !halt.is_due() {
            fill_block(table, rows, columns, term, sums);
            halt.advance(rows.len() as f64 / table.len() as f64);
        }
    });
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn fill_block(table: &[f64], rows: &[f64], columns: usize, term: Term, sums: &mut [f64]) {
    for (v, other) in table.chunks(columns).enumerate() {
        for (row, sums) in rows.chunks(columns).zip(sums.chunks_mut(table.len() / columns)) {
            sums[v] = match term {
                Term::Square => sum(row, other, |gap| gap * gap),
                Term::Absolute => sum(row, other, f64::abs),
                Term::Unequal => sum(row, other, |gap| f64::from(gap != 0.0)),
            };
        }
    }
}

#[inline(always)]
fn sum(one: &[f64], other: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    let (one, other) = (one.as_chunks::<LANES>(), other.as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (a, b) in one.0.iter().zip(other.0) {
        sums = std::array::from_fn(|lane| sums[lane] + term(a[lane] - b[lane]));
    }
    one.1.iter().zip(other.1).map(|(a, b)| term(a - b)).chain(sums).sum()
}
