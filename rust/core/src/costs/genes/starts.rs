//! Informed starts: neighbour joining on mean internode distances, as in ASTRID
//! (Vachaspati and Warnow 2015), over all genes or over a few.

use rand::RngExt;
use rand::seq::IndexedRandom;
use rayon::prelude::*;

use super::forest::{Forest, Gene};
use crate::Random;
use crate::Square;
use crate::control::{Control, Halt};
use crate::joining;
use crate::tree::Tree;

/// With more genes than this, starts would hardly differ.
const MOST_GENES: usize = 100;
/// Among a few genes, the mean over all counts as this much of one more. It fills their gaps.
const PRIOR: f64 = 0.5;
/// So many sums stay in the cache while all genes pass.
const CELLS_AT_ONCE: usize = 1 << 14;

pub(super) struct Starts {
    means: Vec<f64>,
    /// The tree of all genes.
    pub overall: Tree,
}

impl Starts {
    /// `None` if halted.
    pub fn new(forest: &Forest, halt: Halt) -> Option<Self> {
        let n = forest.leaves();
        crate::memory::reserve(n * n * 32);
        let sums = path_sums(forest, &forest.genes.iter().collect::<Vec<_>>(), halt);
        let [nodes, paths] = [0, 1].map(|i| sums.iter().map(|sum| sum[i]).sum::<u64>() as f64);
        let typical = nodes / paths.max(1.0);
        let means =
            matrix(n, &sums, |_, [sum, count]| if count > 0.0 { sum / count } else { typical });
        Some(Self { overall: joined(&means, n, halt).filter(|_| !halt.is_due())?, means })
    }

    pub fn draw(&self, forest: &Forest, random: &mut Random) -> Tree {
        let count = (forest.genes.len() >> random.random_range(1..=5)).clamp(2, MOST_GENES);
        let control = Control::default();
        let (genes, never) = (forest.genes.sample(random, count), control.until(None));
        let sums = path_sums(forest, &genes.collect::<Vec<_>>(), never);
        let mean = |cell: usize, [sum, count]: [f64; 2]| {
            (sum + PRIOR * self.means[cell]) / (count + PRIOR)
        };
        joined(&matrix(forest.leaves(), &sums, mean), forest.leaves(), never)
            .expect("nothing halts it")
    }
}

/// For each pair of taxa, in one order or the other: the nodes on their paths, and the paths.
fn path_sums(forest: &Forest, genes: &[&Gene], halt: Halt) -> Vec<[u64; 2]> {
    let n = forest.leaves();
    let (mut sums, rows) = (vec![[0; 2]; n * n], CELLS_AT_ONCE.div_ceil(n));
    sums.par_chunks_mut(rows * n).enumerate().filter(|_| !halt.is_due()).for_each(
        |(part, sums)| {
            for gene in genes {
                let weight = u64::from(gene.weight);
                for (leaf, &slot) in gene.slots.iter().enumerate() {
                    let row = forest.taxa[usize::from(slot)].wrapping_sub(part * rows);
                    let Some(row) =
                        sums.get_mut(row.saturating_mul(n)..).filter(|own| !own.is_empty())
                    else {
                        continue;
                    };
                    for (other, nodes) in gene.paths_from(leaf) {
                        let cell = &mut row[forest.taxa[usize::from(other)]];
                        *cell = [cell[0] + weight * u64::from(nodes), cell[1] + weight];
                    }
                }
            }
        },
    );
    sums
}

fn matrix(n: usize, sums: &[[u64; 2]], mean: impl Fn(usize, [f64; 2]) -> f64) -> Vec<f64> {
    let mut values = vec![0.0; n * n];
    for (u, v) in (0..n).flat_map(|u| (0..u).map(move |v| (u, v))) {
        let (one, other) = (u * n + v, v * n + u);
        values[one] = mean(one, [0, 1].map(|i| (sums[one][i] + sums[other][i]) as f64));
        values[other] = values[one];
    }
    values
}

fn joined(values: &[f64], n: usize, halt: Halt) -> Option<Tree> {
    joining::join(Square::new(values, n), joining::Joining::Nj, halt)?.tree()
}
