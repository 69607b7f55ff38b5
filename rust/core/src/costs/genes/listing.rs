//! The counts of some single quartets, for m and M, the fit of leaves and the exact search.
//!
//! In a gene tree the pairs of a quartet have the least sum of path lengths, and the other two sums
//! are equal. A table holds the lengths of all paths for 32 genes at a time.

use multiversion::multiversion;
use rand::SeedableRng;
use rayon::prelude::*;

use super::forest::{Forest, Gene};
use crate::Random;
use crate::control::Halt;
use crate::costs::estimate::any_quartet;
use crate::costs::quartets::Quartet;
use crate::costs::{all_quartets, choose};

const GENES: usize = 32;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Paths([u16; GENES]);

/// All three sums of a quartet that a gene lacks saturate, and so tie.
const ABSENT: Paths = Paths([u16::MAX; GENES]);

impl Forest {
    /// The quartets, each topology costing minus the genes that have it. `None` after a halt.
    pub(super) fn listed(
        &self,
        quartets: &[[usize; 4]],
        halt: Option<Halt>,
    ) -> Option<Vec<Quartet>> {
        let cells = cell(self.taxa.len(), 0);
        let threads = rayon::current_num_threads().min((1 << 22) / cells).max(1);
        crate::memory::reserve(threads * (cells * size_of::<Paths>() + 24 * quartets.len()));
        let count_share = |thread: usize| {
            let (mut table, mut counts) = (Vec::new(), vec![[0; 3]; quartets.len()]);
            for genes in self.batches().skip(thread).step_by(threads) {
                fill(&mut table, cells, genes);
                for (quartets, counts) in quartets.chunks(256).zip(counts.chunks_mut(256)) {
                    (!halt.is_some_and(Halt::is_due)).then_some(())?;
                    count(self, &table, genes[0].weight.into(), quartets, counts);
                }
            }
            Some(counts)
        };
        let by_thread: Vec<_> =
            (0..threads).into_par_iter().map(count_share).collect::<Option<_>>()?;
        let cost = |place: usize, i: usize| {
            -(by_thread.iter().map(|counts| counts[place][i]).sum::<u64>() as f64)
        };
        let list = quartets.iter().enumerate();
        Some(
            list.map(|(place, &leaves)| Quartet::new(leaves, [0, 1, 2].map(|i| cost(place, i))))
                .collect(),
        )
    }

    /// The genes that share a table, and so a weight.
    fn batches(&self) -> impl Iterator<Item = &[Gene]> {
        self.genes.chunk_by(|a, b| a.weight == b.weight).flat_map(|alike| alike.chunks(GENES))
    }

    /// The quartets of individuals that one quartet of taxa stands for, over all genes.
    pub(super) fn work_per_quartet(&self) -> f64 {
        let individuals = self.taxa.len() as f64 / self.leaves() as f64;
        (self.batches().count() * GENES) as f64 * individuals.powi(4)
    }

    /// The same quartets for the same seed.
    pub(super) fn drawn(&self, count: usize, seed: u64) -> Vec<[usize; 4]> {
        let mut random = Random::seed_from_u64(seed);
        (0..count).map(|_| any_quartet(self.leaves(), &mut random)).collect()
    }

    /// Every quartet, or enough of them to have each leaf in thousands. `None` after a halt.
    pub fn sample(&self, halt: Halt) -> Option<Vec<Quartet>> {
        let affordable = (2e10 / self.work_per_quartet()) as usize;
        let count = (1000 * self.leaves()).max(1 << 18).min(affordable.max(50 * self.leaves()));
        let is_whole = choose(self.leaves(), 4) <= count as f64;
        let quartets =
            if is_whole { all_quartets(self.leaves()).collect() } else { self.drawn(count, 0) };
        self.listed(&quartets, Some(halt))
    }
}

#[inline(always)]
fn cell(one: usize, other: usize) -> usize {
    let (high, low) = (one.max(other), one.min(other));
    high * (high - 1) / 2 + low
}

fn fill(table: &mut Vec<Paths>, cells: usize, genes: &[Gene]) {
    table.clear();
    table.resize(cells, ABSENT);
    // Writing one gene's lane straight into the table would fetch all of it once for each gene.
    let mut own = vec![0; cells * 8];
    for (part, genes) in genes.chunks(8).enumerate() {
        own.fill(u16::MAX);
        for (gene, own) in genes.iter().zip(own.chunks_mut(cells)) {
            gene.paths(|one, other, nodes| own[cell(one, other)] = nodes);
        }
        for (place, paths) in table.iter_mut().enumerate() {
            (0..8).for_each(|lane| paths.0[8 * part + lane] = own[lane * cells + place]);
        }
    }
}

#[multiversion(targets("x86_64+avx512f+avx512bw+popcnt", "x86_64+avx2+popcnt"))]
fn count(
    forest: &Forest,
    table: &[Paths],
    weight: u64,
    quartets: &[[usize; 4]],
    counts: &mut [[u64; 3]],
) {
    for (quartet, counts) in quartets.iter().zip(counts) {
        for a in forest.slots_of(quartet[0]) {
            for b in forest.slots_of(quartet[1]) {
                for c in forest.slots_of(quartet[2]) {
                    for d in forest.slots_of(quartet[3]) {
                        let sums = [
                            sum(&table[cell(a, b)], &table[cell(c, d)]),
                            sum(&table[cell(a, c)], &table[cell(b, d)]),
                            sum(&table[cell(a, d)], &table[cell(b, c)]),
                        ];
                        counts[0] += weight * shorter(&sums[0], &sums[1]);
                        counts[1] += weight * shorter(&sums[1], &sums[2]);
                        counts[2] += weight * shorter(&sums[2], &sums[0]);
                    }
                }
            }
        }
    }
}

#[inline(always)]
fn sum(one: &Paths, other: &Paths) -> Paths {
    let mut sum = *one;
    for lane in 0..GENES {
        sum.0[lane] = sum.0[lane].saturating_add(other.0[lane]);
    }
    sum
}

#[inline(always)]
fn shorter(one: &Paths, other: &Paths) -> u64 {
    let mut count = 0u16;
    for lane in 0..GENES {
        count += u16::from(one.0[lane] < other.0[lane]);
    }
    count.into()
}
