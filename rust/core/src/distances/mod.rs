//! The matrix of distances, and the ways to measure data.

pub mod columns;
mod counts;
pub mod genomes;
pub(crate) mod nearest;
mod planes;
pub mod runs;
pub mod sketch;
pub mod sparse_table;
pub mod table;

use rayon::prelude::*;

pub use self::counts::Counts;
use self::sketch::Sketch;
use crate::control::Halt;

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

/// Two different objects.
pub type Pair = [u32; 2];

/// Whatever gives the distances of the pairs that it is asked for.
pub trait Measure: Sync {
    /// The number of objects.
    fn objects(&self) -> usize;

    /// The distance of each pair, or NaN where that cannot be told. `None` if halted.
    fn of_pairs(&self, pairs: &[Pair], halt: Halt) -> Option<Vec<f64>>;

    /// One for each object, if near objects share features. Another seed gives others.
    fn sketches(&self, _seed: u64, _: Halt) -> Option<Vec<Sketch>> {
        None
    }

    /// Whether a pair takes far longer than the search spends on it.
    fn is_expensive(&self) -> bool {
        false
    }

    /// Whether its objects have descended from one another, and are not points in a space.
    fn is_tree_like(&self) -> bool {
        true
    }
}

impl Measure for Square<'_> {
    fn objects(&self) -> usize {
        self.order
    }

    fn of_pairs(&self, pairs: &[Pair], _: Halt) -> Option<Vec<f64>> {
        Some(pairs.iter().map(|&[u, v]| self.row(u as usize)[v as usize]).collect())
    }
}

/// A thread takes so many pairs at a time.
const PAIRS_PER_TASK: usize = 4096;

/// [`Measure::of_pairs`], for a measure that is quick and runs on this pool.
fn in_parallel(
    pairs: &[Pair],
    halt: Halt,
    measure: impl Fn(&[Pair], &mut [f64]) + Sync,
) -> Option<Vec<f64>> {
    let mut distances = vec![0.0; pairs.len()];
    let tasks = pairs.par_chunks(PAIRS_PER_TASK).zip(distances.par_chunks_mut(PAIRS_PER_TASK));
    tasks.try_for_each(|(pairs, own)| (!halt.is_due()).then(|| measure(pairs, own)))?;
    Some(distances)
}

/// Replaces each NaN of a square. For each object of the pair, the proxy is its nearest neighbour
/// whose distance to the other is known; failing that, `rough` is asked. Gives the pairs that are
/// left after that, which are set far apart.
pub(crate) fn fill_unknown(
    square: &mut [f64],
    n: usize,
    rough: impl Fn(usize, usize) -> Option<f64> + Sync,
    halt: Halt,
) -> Vec<[usize; 2]> {
    let guesses_of = |u: usize| -> Vec<(usize, Option<f64>)> {
        let own = &square[u * n..][..n];
        if !own.iter().any(|distance| distance.is_nan()) || halt.is_due() {
            return Vec::new();
        }
        let (unknown, mut known): (Vec<_>, Vec<_>) = (0..n).partition(|&v| own[v].is_nan());
        known.sort_by(|&a, &b| own[a].total_cmp(&own[b]));
        let guess = |v: usize| {
            let proxy = known.iter().find(|&&proxy| !square[proxy * n + v].is_nan());
            proxy.map(|&proxy| own[proxy].max(square[proxy * n + v])).or_else(|| rough(u, v))
        };
        unknown.into_iter().map(|v| (v, guess(v))).collect()
    };
    let guesses: Vec<_> = (0..n).into_par_iter().with_min_len(64).map(guesses_of).collect();
    let mut left = Vec::new();
    if guesses.iter().any(|own| !own.is_empty()) {
        let far = square.iter().fold(0.0, |most: f64, &distance| most.max(distance));
        square.iter_mut().filter(|distance| distance.is_nan()).for_each(|own| *own = 0.0);
        for (u, own) in guesses.into_iter().enumerate() {
            for (v, guess) in own {
                square[u * n + v] += guess.unwrap_or(far) / 2.0;
                square[v * n + u] += guess.unwrap_or(far) / 2.0;
                left.extend((guess.is_none() && u < v).then_some([u, v]));
            }
        }
    }
    left
}
