//! The matrix that a search reads: stored as it is, or centred from the user's row by row.

use multiversion::multiversion;
use rayon::prelude::*;

use super::ROWS_PER_TASK;
use crate::Random;
use crate::Square;
use crate::costs::choose;
use crate::costs::estimate::{Sampler, any_quartet};
use crate::tree::layout::Layout;
use crate::tree::{ANCHOR, Tree};

/// Turns d(u,v) into (d(u,v)·`inverse_unit` − shifts of u and v)·`factor`.
pub struct Centring {
    pub inverse_unit: f64,
    /// The second shift takes out what rounding left of the first.
    pub shifts: [Vec<f64>; 2],
    pub factor: f64,
}

impl Centring {
    #[inline(always)]
    fn entry(&self, value: f64, row: [f64; 2], column: [f64; 2]) -> f64 {
        (value * self.inverse_unit - (row[0] + column[0]) - (row[1] + column[1])) * self.factor
    }

    #[inline(always)]
    fn of(&self, leaf: usize) -> [f64; 2] {
        [self.shifts[0][leaf], self.shifts[1][leaf]]
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn centre(centring: &Centring, leaf: usize, row: &[f64], centred: &mut [f64]) {
    let (own, [first, second]) = (centring.of(leaf), &centring.shifts);
    for ((entry, &value), (&first, &second)) in
        centred.iter_mut().zip(row).zip(first.iter().zip(second))
    {
        *entry = centring.entry(value, own, [first, second]);
    }
    centred[leaf] = 0.0;
}

/// A symmetric matrix.
#[derive(Clone, Copy)]
pub struct Entries<'a> {
    pub(super) square: Square<'a>,
    pub(super) centring: Option<&'a Centring>,
}

impl<'a> From<Square<'a>> for Entries<'a> {
    fn from(square: Square<'a>) -> Self {
        Self { square, centring: None }
    }
}

impl<'a> Entries<'a> {
    pub(crate) fn order(self) -> usize {
        self.square.order()
    }

    /// A row, if it needs no buffer.
    #[inline]
    pub(crate) fn stored(self, leaf: usize) -> Option<&'a [f64]> {
        self.centring.is_none().then(|| self.square.row(leaf))
    }

    /// A row, written to the buffer if need be.
    pub(crate) fn row<'b>(self, leaf: usize, buffer: &'b mut Vec<f64>) -> &'b [f64]
    where
        'a: 'b,
    {
        let Some(centring) = self.centring else { return self.square.row(leaf) };
        buffer.resize(self.order(), 0.0);
        centre(centring, leaf, self.square.row(leaf), buffer);
        buffer
    }

    /// What `of_row` makes of each row.
    pub(crate) fn map_rows<T: Send>(self, of_row: impl Fn(usize, &[f64]) -> T + Sync) -> Vec<T> {
        let leaves = (0..self.order()).into_par_iter().with_min_len(ROWS_PER_TASK);
        leaves.map_init(Vec::new, |buffer, leaf| of_row(leaf, self.row(leaf, buffer))).collect()
    }

    /// One entry.
    #[inline(always)]
    pub(crate) fn at(self, u: usize, v: usize) -> f64 {
        match self.centring {
            None => self.square.row(u)[v],
            Some(_) if u == v => 0.0,
            Some(own) => own.entry(self.square.row(u)[v], own.of(u), own.of(v)),
        }
    }

    /// Appends some entries of a row.
    pub(crate) fn pick(self, leaf: usize, columns: &[usize], picked: &mut Vec<f64>) {
        // A loop that does nothing else lets the most misses of the cache overlap.
        let (first, row) = (picked.len(), self.square.row(leaf));
        picked.extend(columns.iter().map(|&column| row[column]));
        let Some(centring) = self.centring else { return };
        let own = centring.of(leaf);
        for (entry, &column) in picked[first..].iter_mut().zip(columns) {
            *entry =
                if column == leaf { 0.0 } else { centring.entry(*entry, own, centring.of(column)) };
        }
    }

    /// The sum of a few entries of a row.
    #[inline]
    pub(crate) fn sum_at(self, leaf: usize, columns: &[usize]) -> f64 {
        columns.iter().map(|&column| self.at(leaf, column)).sum()
    }

    /// The cut of every clade, given those of the leaves. Each pair of leaves has one lowest common
    /// ancestor, so this takes O(n²).
    pub(crate) fn cuts(self, tree: &Tree, layout: &Layout, of_leaves: Vec<f64>) -> Vec<f64> {
        // For each node, the next one up that is the smaller of two, and so sums their pairs.
        let mut next = vec![ANCHOR; tree.nodes()];
        for &node in &layout.internal_nodes {
            let [left, right] = tree.children(node);
            let is_left_smaller = layout.span(left).len() <= layout.span(right).len();
            let [few, many] = if is_left_smaller { [left, right] } else { [right, left] };
            (next[few], next[many]) = (few, next[node]);
        }
        let sums_of = |leaves: &[usize]| {
            let (mut sums, mut buffer) = (Vec::new(), Vec::new());
            for &leaf in leaves {
                let (row, mut few) = (self.row(leaf, &mut buffer), next[leaf]);
                while few != ANCHOR {
                    sums.push((tree.parent(few), sum_at(row, layout.clade(tree.sibling(few)))));
                    few = next[tree.parent(few)];
                }
            }
            sums
        };
        let sums: Vec<_> = layout.leaves.par_chunks(2 * ROWS_PER_TASK).map(sums_of).collect();
        let mut cuts = of_leaves;
        cuts.resize(tree.nodes(), 0.0);
        sums.into_iter().flatten().for_each(|(node, between)| cuts[node] -= 2.0 * between);
        for &node in layout.internal_nodes.iter().rev() {
            let [left, right] = tree.children(node);
            cuts[node] += cuts[left] + cuts[right];
        }
        cuts
    }
}

impl Sampler for Entries<'_> {
    fn leaves(&self) -> usize {
        self.order()
    }

    #[inline]
    fn draw(&self, random: &mut Random) -> [usize; 4] {
        any_quartet(self.order(), random)
    }

    #[inline(always)]
    fn costs(&self, [a, b, c, d]: [usize; 4]) -> [f64; 3] {
        // The shifts are the same in all three, and no use is made of more than their differences.
        let (unit, factor) = self.centring.map_or((1.0, 1.0), |own| (own.inverse_unit, own.factor));
        let [ab, ac, ad] = self.square.quartet([a, b, c, d]);
        [ab * unit * factor, ac * unit * factor, ad * unit * factor]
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
#[inline]
pub(super) fn sum_at(row: &[f64], columns: &[usize]) -> f64 {
    let (fours, rest) = columns.as_chunks::<4>();
    let mut sums = [0.0; 4];
    for four in fours {
        for (sum, &column) in sums.iter_mut().zip(four) {
            *sum += row[column];
        }
    }
    rest.iter().fold((sums[0] + sums[1]) + (sums[2] + sums[3]), |sum, &column| sum + row[column])
}
