//! The paper's costs, which count every quartet alike: C(uv|wx) = d(u,v) + d(w,x).
//!
//! An internal node partitions the leaves into A, B, C of sizes a, b, c, and up to a constant a
//! tree costs
//!
//! ```text
//! −½ Σ_nodes  cut(A)·b·c + cut(B)·a·c + cut(C)·a·b
//! ```
//!
//! Adding r(u) + r(v) to every d(u,v) moves all trees' costs alike. [`Distances`] uses that to
//! make every row sum to zero, which makes the constant zero.

use std::time::Duration;

use multiversion::multiversion;
use rayon::prelude::*;

use super::entries::{Centring, Entries};
use super::weighting::{Formulas, Side, Slide, Terms, Weighting};
use super::{bounds, moments, starts};
use crate::Random;
use crate::Square;
use crate::control::Halt;
use crate::costs::lanes::Number;
use crate::costs::{Bounds, Costed, Problem, Units, choose, estimate, visit_all_quartets};
use crate::joining;
use crate::memory::Doubles;
use crate::tree::Tree;
use crate::tuning;

/// What is left of a matrix after centring is rounding error if it is no larger than this.
const FLAT: f64 = 2.0 * f64::EPSILON;

/// A matrix whose rows sum to zero and whose entries are about 1 in size.
pub struct Distances<'a> {
    pub(super) raw: Square<'a>,
    centring: Centring,
    stored: Option<Doubles>,
    largest: f64,
    units: Units,
}

impl<'a> Distances<'a> {
    /// Centres and scales a matrix of at least four rows.
    pub fn new(raw: Square<'a>) -> Self {
        let mut distances = Self::unstored(raw);
        if raw.order() <= tuning::MOST_LEAVES_CENTRED_IN_A_COPY {
            distances.stored = Some(distances.centred());
        }
        distances
    }

    /// The same to the last bit, without a copy of the matrix.
    pub fn unstored(raw: Square<'a>) -> Self {
        let n = raw.order();
        // For the fusion pool and the threads' buffers.
        crate::memory::reserve((10_000 + 2000 * rayon::current_num_threads()) * n);
        let mut largest = largest_of(&Entries::from(raw).map_rows(|_, row| largest_of(row)));
        // A power of two divides exactly, and keeps huge and tiny values in range.
        let unit = largest.max(f64::MIN_POSITIVE).log2().floor().min(1023.0).exp2();
        let shifts = [vec![0.0; n], vec![0.0; n]];
        let mut centring = Centring { inverse_unit: 1.0 / unit, shifts, factor: 1.0 };
        let (ones, mut offset, mut squares) = (vec![1.0; n], 0.0, 0.0);
        for pass in 0..2 {
            let entries = Entries { square: raw, centring: Some(&centring) };
            let of_rows = entries.map_rows(|_, row| (moments(row, &ones), largest_of(row)));
            let (sums, tops): (Vec<_>, Vec<_>) = of_rows.into_iter().unzip();
            let total = sums.iter().map(|[sum, _]| sum).sum::<f64>() / (2 * n - 2) as f64;
            let shifts = sums.iter().map(|[sum, _]| (sum - total) / (n - 2) as f64);
            centring.shifts[pass] = shifts.collect();
            offset += unit * total * choose(n - 1, 3);
            squares = sums.iter().map(|[_, squares]| squares).sum();
            largest = largest_of(&tops);
        }
        let spread = (squares / (n * (n - 1)) as f64).sqrt();
        let is_flat = spread <= FLAT * (n as f64).sqrt();
        centring.factor = if is_flat { 0.0 } else { 1.0 / spread };
        let units = Units { scale: if is_flat { 0.0 } else { unit * spread }, offset };
        Self { raw, largest: largest * centring.factor, centring, stored: None, units }
    }

    /// A copy of the centred values.
    fn centred(&self) -> Doubles {
        let (n, entries) = (self.raw.order(), self.entries());
        crate::memory::reserve(8 * n * n);
        let mut values = Doubles::zeros(n * n);
        let rows = values.par_chunks_mut(n).with_min_len(super::ROWS_PER_TASK).enumerate();
        rows.for_each_init(Vec::new, |buffer, (u, row)| {
            row.copy_from_slice(entries.row(u, buffer))
        });
        values
    }

    /// Gives `work` the centred values, for which a large matrix needs a copy.
    pub fn with_square<T>(&self, work: impl FnOnce(Square) -> T) -> T {
        match &self.stored {
            Some(values) => work(Square::new(values, self.raw.order())),
            None => work(Square::new(&self.centred(), self.raw.order())),
        }
    }
}

/// The greatest distance from zero.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn largest_of(values: &[f64]) -> f64 {
    // Doubles without their sign are in the order of their bits.
    let bits = values.iter().map(|value| value.abs().to_bits() as i64);
    f64::from_bits(bits.fold(0, i64::max) as u64)
}

impl Weighting for Distances<'_> {
    type Formulas = Sums;

    #[inline]
    fn entries(&self) -> Entries<'_> {
        match &self.stored {
            Some(values) => Square::new(values, self.raw.order()).into(),
            None => Entries { square: self.raw, centring: Some(&self.centring) },
        }
    }

    fn leaf(&self, _leaf: usize) -> Side {
        Side { size: 1.0, cut: 0.0 }
    }

    fn largest(&self) -> f64 {
        self.largest
    }

    fn start(&self, random: &mut Random) -> Tree {
        starts::fresh(self.entries(), random)
    }
}

#[derive(Clone, Copy, Default)]
pub struct Sums;

impl Formulas for Sums {
    const DEGREE: i32 = 4;

    #[inline(always)]
    fn share([a, b, c]: [Side; 3]) -> f64 {
        -0.5 * ((a.cut * b.size + b.cut * a.size) * c.size + c.cut * a.size * b.size)
    }

    #[inline(always)]
    fn beside<T: Number>(link: T, opposite: T, [x, a, b, c]: [T; 4]) -> T {
        link * (b * c) + opposite * (x * a)
    }

    #[inline(always)]
    fn terms([a, b]: [Side; 2], between: f64, outside: f64, credit: f64) -> Terms<f64> {
        let per_size = [a.size * (b.cut - between), b.size * (a.cut - between)];
        let (of_both, of_a) = (per_size[1] - between * outside - credit, per_size[0] - per_size[1]);
        [between, a.size, b.size, a.size * b.size, outside, of_both, of_a]
    }

    #[inline(always)]
    fn slide<T: Number>(terms: Terms<T>, size: T, cut: T, [to_a, to_b]: [T; 2]) -> Slide<T> {
        let [between, a, b, pairs, outside, per_size, more_for_a] = terms;
        let crossing = [b * to_a, a * to_b];
        let with_size = between * size + per_size - crossing[0] - crossing[1];
        Slide {
            shared: pairs * (to_a + to_b - cut) + size * with_size,
            own: [outside * crossing[0] + more_for_a * size, outside * crossing[1]],
        }
    }

    #[inline(always)]
    fn stake(mover: Side) -> f64 {
        mover.size
    }

    #[inline(always)]
    fn stake_of_node([a, b]: [Side; 2], objects: f64) -> f64 {
        a.size * b.size * objects
    }
}

impl Problem for Distances<'_> {
    fn units(&self) -> Units {
        self.units
    }

    fn can_sum(&self, allowed: Option<Duration>) -> bool {
        let threads = rayon::current_num_threads() as f64;
        let seconds = bounds::seconds(self.raw.order()) / threads;
        self.raw.order() <= tuning::MOST_LEAVES_SUMMED_UNIFORM
            && allowed.is_none_or(|time| seconds <= time.as_secs_f64())
    }

    fn summed_bounds(&self, halt: Halt) -> Option<Bounds> {
        self.with_square(|square| bounds::exact(square, halt))
    }

    fn sampled_bounds(&self, tree: &Costed, error: f64, halt: Halt) -> Bounds {
        // Rows sum to zero and the entries' mean square is 1, which fixes both means.
        let n = self.raw.order();
        let squares =
            if self.centring.factor > 0.0 { 4.0 * (n - 1) as f64 / (n - 3) as f64 } else { 0.0 };
        let controls = [tree.cost / choose(n, 4), squares];
        estimate::sampled(&self.entries(), tree, Some(controls), error, halt)
    }

    fn each_quartet(&self, halt: Halt, visit: impl FnMut([usize; 4], [f64; 3])) -> Option<()> {
        self.with_square(|square| {
            visit_all_quartets(square.order(), |quartet| square.quartet(quartet), halt, visit)
        })
    }

    fn baseline(&self, halt: Halt) -> Option<Tree> {
        joining::start(self.raw, halt)
    }
}
