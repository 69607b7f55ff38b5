//! Costs from a matrix of distances: the paper's [`Distances`], and the [`Near`] weighting.
//!
//! Write D(A,B) for the sum of the entries between two sets of leaves, and cut(A) for D(A, all
//! others). Under both, a fork's share of the cost follows from the sizes and cuts of its three
//! sides, so they share one descent. `weighting.rs` has what it needs from either.

pub mod baselines;
mod blocks;
pub mod bounds;
mod descent;
mod exact;
pub mod features;
pub mod near;
mod placement;
mod tally;
mod uniform;
mod weighting;

pub use self::near::Near;
pub use self::uniform::Distances;
use crate::Random;
use crate::costs::choose;
use crate::costs::estimate::{Sampler, any_quartet};
use crate::tree::Tree;
use crate::tree::layout::Layout;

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

impl Sampler for Square<'_> {
    fn leaves(&self) -> usize {
        self.order()
    }

    #[inline]
    fn draw(&self, random: &mut Random) -> [usize; 4] {
        any_quartet(self.order(), random)
    }

    #[inline]
    fn costs(&self, quartet: [usize; 4]) -> [f64; 3] {
        self.quartet(quartet)
    }

    #[inline]
    fn odds(_costs: [f64; 3]) -> f64 {
        1.0
    }

    fn total_odds(&self) -> f64 {
        choose(self.order(), 4)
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
