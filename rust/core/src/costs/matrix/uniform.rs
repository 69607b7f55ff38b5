//! The paper's costs, which count every quartet alike: C(uv|wx) = d(u,v) + d(w,x).
//!
//! A fork parts the leaves into A, B, C of sizes a, b, c, and up to a constant a tree costs
//!
//! ```text
//! −½ Σ_forks  cut(A)·b·c + cut(B)·a·c + cut(C)·a·b
//! ```
//!
//! Adding r(u) + r(v) to every d(u,v) moves all trees' costs alike. [`Distances`] uses that to
//! make every row sum to zero, which makes the constant zero.

use std::time::Duration;

use rayon::prelude::*;

use super::weighting::{Side, Weighting};
use super::{ROWS_PER_TASK, Square, baselines, bounds};
use crate::control::Halt;
use crate::costs::lanes::Number;
use crate::costs::{Bounds, Costed, Problem, Units, choose, estimate};
use crate::tree::Tree;

/// A matrix whose rows sum to zero and whose entries are about 1 in size.
pub struct Distances {
    pub(super) values: Vec<f64>,
    /// What was taken from each row and column, in the user's units.
    pub(super) shifts: Vec<f64>,
    leaves: usize,
    units: Units,
}

impl Distances {
    /// Centres and scales a matrix of at least four rows.
    pub fn new(raw: Square) -> Self {
        let n = raw.order();
        let rows = || raw.values.par_chunks(n).with_min_len(ROWS_PER_TASK);
        let largest = rows()
            .map(|row| row.iter().fold(0.0, |most: f64, value| most.max(value.abs())))
            .reduce(|| 0.0, f64::max);
        // A power of two divides exactly, and keeps huge and tiny values in range.
        let unit = largest.max(f64::MIN_POSITIVE).log2().floor().min(1023.0).exp2();
        // The rest is for the pool of forks and the threads' buffers.
        crate::memory::reserve(8 * n * n + (10_000 + 2000 * rayon::current_num_threads()) * n);
        let mut values = vec![0.0; n * n];
        let copies = values.par_chunks_mut(n).zip(rows());
        let sums = copies.map(|(copy, row)| rewrite(copy, |column, _| row[column] / unit).0);
        let mut sums: Vec<f64> = sums.collect();

        // The second pass takes out what rounding left in the first, and scales.
        let (mut scale, mut offset, mut factor) = (unit, 0.0, 1.0);
        let mut taken = vec![0.0; n];
        for pass in 0..2 {
            let total = sums.iter().sum::<f64>() / (2 * n - 2) as f64;
            let shifts: Vec<f64> = sums.iter().map(|sum| (sum - total) / (n - 2) as f64).collect();
            taken.iter_mut().zip(&shifts).for_each(|(taken, shift)| *taken += unit * shift);
            offset += unit * total * choose(n - 1, 3);
            let rows = values.par_chunks_mut(n).with_min_len(ROWS_PER_TASK).enumerate();
            let centred = rows.map(|(u, row)| {
                let shifted = |v: usize, value: f64| (value - (shifts[u] + shifts[v])) * factor;
                rewrite(row, |v, value| if u == v { 0.0 } else { shifted(v, value) })
            });
            let squares: Vec<f64>;
            (sums, squares) = centred.unzip();
            if pass == 0 {
                let spread = (squares.iter().sum::<f64>() / (n * (n - 1)) as f64).sqrt();
                let is_flat = spread <= FLAT * (n as f64).sqrt();
                (scale, factor) = if is_flat { (0.0, 0.0) } else { (unit * spread, 1.0 / spread) };
            }
        }
        let units = Units { scale, offset };
        Self { values, shifts: taken, leaves: n, units }
    }

    /// The centred values.
    pub fn square(&self) -> Square<'_> {
        Square::new(&self.values, self.leaves)
    }
}

/// What is left of a matrix after centring is rounding error if it is no larger than this.
const FLAT: f64 = 2.0 * f64::EPSILON;

/// Replaces each entry of a row, and returns the sum of the new entries and of their squares.
fn rewrite(row: &mut [f64], entry: impl Fn(usize, f64) -> f64) -> (f64, f64) {
    let (mut sum, mut squares) = (0.0, 0.0);
    for (column, value) in row.iter_mut().enumerate() {
        *value = entry(column, *value);
        sum += *value;
        squares += *value * *value;
    }
    (sum, squares)
}

/// The terms of a slide that the fork alone decides.
#[derive(Clone, Copy, Default)]
pub struct Terms {
    sizes: [f64; 2],
    size_product: f64,
    per_link: [f64; 2],
    per_size: [f64; 2],
}

impl Weighting for Distances {
    type Terms = Terms;
    const DEGREE: i32 = 4;

    fn entries(&self) -> Square<'_> {
        self.square()
    }

    fn leaf(&self, _leaf: usize) -> Side {
        Side { size: 1.0, cut: 0.0 }
    }

    #[inline(always)]
    fn share([a, b, c]: [Side; 3]) -> f64 {
        -0.5 * ((a.cut * b.size + b.cut * a.size) * c.size + c.cut * a.size * b.size)
    }

    #[inline(always)]
    fn beside(link: f64, opposite: f64, [x, a, b, c]: [f64; 4]) -> f64 {
        link * b * c + opposite * x * a
    }

    #[inline(always)]
    fn terms([a, b]: [Side; 2], between: f64, outside: f64) -> Terms {
        Terms {
            sizes: [a.size, b.size],
            size_product: a.size * b.size,
            per_link: [b.size * outside, a.size * outside],
            per_size: [
                a.size * (b.cut - between) - between * outside,
                b.size * (a.cut - between) - between * outside,
            ],
        }
    }

    #[inline(always)]
    fn slide<T: Number>(terms: &Terms, between: f64, size: T, cut: T, links: [T; 2]) -> [T; 2] {
        let of = |value| size.splat(value);
        let crossing = of(terms.sizes[1]) * links[0] + of(terms.sizes[0]) * links[1];
        let shared = of(terms.size_product) * (links[0] + links[1] - cut)
            + size * (of(between) * size - crossing);
        [
            shared + (of(terms.per_link[0]) * links[0] + of(terms.per_size[0]) * size),
            shared + (of(terms.per_link[1]) * links[1] + of(terms.per_size[1]) * size),
        ]
    }

    fn stake(mover: Side) -> f64 {
        mover.size
    }
}

/// Above this many leaves, m and M are sampled.
const MOST_LEAVES_SUMMED: usize = 1200;

impl Problem for Distances {
    fn units(&self) -> Units {
        self.units
    }

    fn can_sum(&self, allowed: Option<Duration>) -> bool {
        let threads = rayon::current_num_threads() as f64;
        let seconds = bounds::seconds(self.leaves) / threads;
        self.leaves <= MOST_LEAVES_SUMMED
            && allowed.is_none_or(|time| seconds <= time.as_secs_f64())
    }

    fn summed_bounds(&self, halt: Halt) -> Option<Bounds> {
        bounds::exact(self.square(), halt)
    }

    fn sampled_bounds(&self, tree: &Costed, error: f64, halt: Halt) -> Bounds {
        estimate::sampled(&self.square(), tree, error, halt)
    }

    fn baseline(&self, halt: Halt) -> Option<Tree> {
        // Centring does not change which pairs neighbour joining picks.
        baselines::start(self.square(), halt)
    }
}
