//! The matrix of distances, and the ways to fill one from data.

pub mod columns;
mod planes;
pub mod table;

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

/// Copies the lower triangle into the upper one, in tiles that fit the cache.
fn mirror(square: &mut [f64], order: usize) {
    const TILE: usize = 32;
    for first in (0..order).step_by(TILE) {
        for row in first..order {
            for column in first..row.min(first + TILE) {
                square[column * order + row] = square[row * order + column];
            }
        }
    }
}
