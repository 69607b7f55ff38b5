//! Costs from distances: C(uv|wx) = d(u,v) + d(w,x).
//!
//! Write D(A,B) for the sum of d between two sets of leaves, and cut(A) for D(A, all others).
//! A fork parts the leaves into A, B, C of sizes a, b, c, and up to a constant a tree costs
//!
//! ```text
//! −½ Σ_forks  cut(A)·b·c + cut(B)·a·c + cut(C)·a·b
//! ```
//!
//! Adding r(u) + r(v) to every d(u,v) moves all trees' costs alike. [`Distances`] uses that to
//! make every row sum to zero, which makes the constant zero and D(X, rest) = −D(X, X).

pub mod baselines;
pub mod bounds;
mod descent;
pub mod estimate;
mod exact;
mod lanes;
mod placement;
mod tally;

use std::time::Duration;

use rayon::prelude::*;

use self::baselines::Baseline;
use crate::control::Halt;
use crate::costs::{Bounds, Costed, Costs, Descender, Priced, Problem, Units, choose};
use crate::tree::Tree;
use crate::tree::layout::Layout;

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

    /// The cut of every clade, given those of the leaves. Each pair of leaves
    /// meets at one fork, so this takes O(n²).
    pub(crate) fn cuts(self, tree: &Tree, layout: &Layout, of_leaves: Vec<f64>) -> Vec<f64> {
        let mut cuts = of_leaves;
        cuts.resize(tree.nodes(), 0.0);
        for &fork in layout.forks.iter().rev() {
            let [left, right] = tree.children(fork);
            let (mut few, mut many) = (layout.clade(left), layout.clade(right));
            if few.len() > many.len() {
                (few, many) = (many, few);
            }
            let between: f64 = few.iter().map(|&leaf| sum_at(self.row(leaf), many)).sum();
            cuts[fork] = cuts[left] + cuts[right] - 2.0 * between;
        }
        cuts
    }
}

/// The sum of some entries of a row, in four chains so that the additions overlap.
fn sum_at(row: &[f64], columns: &[usize]) -> f64 {
    let (fours, rest) = columns.as_chunks::<4>();
    let mut sums = [0.0; 4];
    for four in fours {
        for (sum, &column) in sums.iter_mut().zip(four) {
            *sum += row[column];
        }
    }
    rest.iter().fold((sums[0] + sums[1]) + (sums[2] + sums[3]), |sum, &column| sum + row[column])
}

/// A matrix whose rows sum to zero and whose entries are about 1 in size.
pub struct Distances {
    values: Vec<f64>,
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
        let mut values = vec![0.0; n * n];
        let copies = values.par_chunks_mut(n).zip(rows());
        let sums = copies.map(|(copy, row)| rewrite(copy, |column, _| row[column] / unit).0);
        let mut sums: Vec<f64> = sums.collect();

        // The second pass takes out what rounding left in the first, and scales.
        let (mut scale, mut offset, mut factor) = (unit, 0.0, 1.0);
        for pass in 0..2 {
            let total = sums.iter().sum::<f64>() / (2 * n - 2) as f64;
            let shifts: Vec<f64> = sums.iter().map(|sum| (sum - total) / (n - 2) as f64).collect();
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
        Self { values, leaves: n, units }
    }

    /// The centred values.
    pub fn square(&self) -> Square<'_> {
        Square::new(&self.values, self.leaves)
    }
}

/// Below this many rows, handing work to another thread costs more than it saves.
const ROWS_PER_TASK: usize = 128;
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

impl Costs for Distances {
    fn leaves(&self) -> usize {
        self.leaves
    }

    fn tolerance(&self) -> f64 {
        1e-13 * (self.leaves as f64).powi(4)
    }

    fn evaluate(&self, tree: Tree) -> Costed {
        tally::Tally::new(self, tree).into_costed()
    }

    fn priced(&self, tree: Tree) -> impl Priced {
        tally::PricedTally::new(self, tree)
    }

    fn descender(&self) -> impl Descender {
        descent::Descent::new(self)
    }

    fn sweep_work(&self) -> f64 {
        (self.leaves() as f64).powi(2)
    }
}

/// Above this many leaves, m and M are sampled.
const MOST_LEAVES_SUMMED: usize = 1200;
/// Above this many leaves, neighbour joining takes longer than many descents.
const MOST_LEAVES_JOINED: usize = 3000;

impl Problem for Distances {
    fn units(&self) -> Units {
        self.units
    }

    fn can_sum(&self, allowed: Option<Duration>) -> bool {
        let threads = rayon::current_num_threads() as f64;
        let seconds = bounds::seconds(self.leaves()) / threads;
        self.leaves() <= MOST_LEAVES_SUMMED
            && allowed.is_none_or(|time| seconds <= time.as_secs_f64())
    }

    fn summed_bounds(&self, halt: Halt) -> Option<Bounds> {
        bounds::exact(self.square(), halt)
    }

    fn sampled_bounds(&self, tree: &Costed, error: f64, halt: Halt) -> Bounds {
        estimate::sampled(self.square(), tree, error, halt)
    }

    fn baseline(&self, halt: Halt) -> Option<Tree> {
        // Centring does not change which pairs neighbour joining picks.
        (self.leaves() <= MOST_LEAVES_JOINED).then_some(())?;
        baselines::join(self.square(), Baseline::Nj, halt)?.tree()
    }
}
