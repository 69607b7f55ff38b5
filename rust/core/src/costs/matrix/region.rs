//! A part of a tree as a small problem of its own, whose leaves are whole clades.

use std::marker::PhantomData;

use super::entries::{Entries, sum_at};
use super::weighting::{Formulas, Side, Weighting};
use crate::Random;
use crate::Square;
use crate::tree::Tree;

/// Reading a whole row is quicker than picking out more than this part of it.
const SPARSE: usize = 8;

pub(super) struct Region<F> {
    /// D(A,B) for every two groups.
    sums: Vec<f64>,
    sizes: Vec<f64>,
    objects: usize,
    largest: f64,
    formulas: PhantomData<F>,
}

impl<F: Formulas> Region<F> {
    pub fn new(whole: &impl Weighting, groups: &[&[usize]]) -> Self {
        let (entries, order) = (whole.entries(), groups.len() + 1);
        let mut sums = vec![0.0; order * order];
        let (mut buffer, mut columns) = (Vec::new(), 0);
        for (row, group) in (1..).zip(groups) {
            columns += group.len();
            for &leaf in *group {
                let is_dense = SPARSE * columns > entries.order();
                let own = is_dense.then(|| entries.row(leaf, &mut buffer));
                for (sum, other) in sums[row * order + 1..].iter_mut().zip(&groups[..row]) {
                    *sum +=
                        own.map_or_else(|| entries.sum_at(leaf, other), |own| sum_at(own, other));
                }
            }
            (1..row).for_each(|column| sums[column * order + row] = sums[row * order + column]);
        }
        // Rows sum to zero, which gives the rest.
        for row in (0..order).rev() {
            let rest = -sums[row * order + 1..][..order - 1].iter().sum::<f64>();
            (sums[row * order], sums[row]) = (rest, rest);
        }
        let size = |leaf: usize| whole.leaf(leaf).size;
        let mut sizes = vec![0.0];
        sizes.extend(groups.iter().map(|group| group.iter().copied().map(size).sum::<f64>()));
        sizes[0] = (0..entries.order()).map(size).sum::<f64>() - sizes.iter().sum::<f64>();
        Self {
            sums,
            sizes,
            objects: whole.objects(),
            largest: whole.largest(),
            formulas: PhantomData,
        }
    }
}

impl<F: Formulas> Weighting for Region<F> {
    type Formulas = F;

    fn entries(&self) -> Entries<'_> {
        Square::new(&self.sums, self.sizes.len()).into()
    }

    fn leaf(&self, leaf: usize) -> Side {
        Side { size: self.sizes[leaf], cut: -self.entries().at(leaf, leaf) }
    }

    fn objects(&self) -> usize {
        self.objects
    }

    fn largest(&self) -> f64 {
        self.largest
    }

    fn start(&self, random: &mut Random) -> Tree {
        Tree::random(self.sizes.len(), random)
    }
}
