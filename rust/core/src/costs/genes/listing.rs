//! The counts of some single quartets, for m and M, the fit of leaves and the exhaustive search.
//!
//! A pair's *height* is that of its lowest common ancestor in a gene tree. By the four-point
//! condition, the topology of a quartet has the least sum of heights, and the other two sums are
//! equal. A table holds the heights of all the pairs that are needed, for 32 genes at a time.

use multiversion::multiversion;
use rand::SeedableRng;
use rayon::prelude::*;

use super::forest::{Forest, Gene};
use super::lca::LcaTable;
use crate::Random;
use crate::control::Halt;
use crate::costs::estimate::any_quartet;
use crate::costs::quartets::Quartet;
use crate::costs::{all_quartets, choose};

const GENES: usize = 32;
/// Their rows of the table stay in the cache while all genes fill them.
const PAIRS_AT_ONCE: usize = 2048;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Heights([u16; GENES]);

/// All three sums of a quartet that a gene lacks saturate, and so tie.
const ABSENT: Heights = Heights([u16::MAX; GENES]);

impl Forest {
    /// The quartets, each topology costing minus the genes that have it. `None` after a halt.
    pub(super) fn listed(
        &self,
        quartets: &[[usize; 4]],
        halt: Option<Halt>,
    ) -> Option<Vec<Quartet>> {
        let pairs = Pairs::of(self, quartets);
        let threads = rayon::current_num_threads().min((1 << 22) / pairs.list.len().max(1)).max(1);
        let bytes = pairs.list.len() * size_of::<Heights>() + 24 * quartets.len();
        crate::memory::reserve(threads * bytes);
        let count_share = |thread: usize| {
            let (mut table, mut counts) = (Vec::new(), vec![[0; 3]; quartets.len()]);
            for genes in self.batches().skip(thread).step_by(threads) {
                let lca_tables: Vec<_> =
                    genes.iter().map(|gene| LcaTable::new(gene, self)).collect();
                table.clear();
                for pairs in pairs.list.chunks(PAIRS_AT_ONCE) {
                    (!halt.is_some_and(Halt::is_due)).then_some(())?;
                    extend(&mut table, pairs, &lca_tables);
                }
                for (quartets, counts) in quartets.chunks(256).zip(counts.chunks_mut(256)) {
                    (!halt.is_some_and(Halt::is_due)).then_some(())?;
                    count(self, (&table, &pairs.rows), genes[0].weight.into(), quartets, counts);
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

/// The pairs of slots that some quartets have.
struct Pairs {
    list: Vec<[u16; 2]>,
    /// For each [`cell`], its place in the list.
    rows: Vec<u32>,
}

impl Pairs {
    fn of(forest: &Forest, quartets: &[[usize; 4]]) -> Self {
        let (taxa, cells) = (forest.leaves(), cell(forest.taxa.len(), 0));
        crate::memory::reserve(9 * cells);
        let mut is_needed = vec![false; cell(taxa, 0)];
        for &[a, b, c, d] in quartets {
            for (one, other) in [(a, b), (a, c), (a, d), (b, c), (b, d), (c, d)] {
                is_needed[cell(one, other)] = true;
            }
        }
        let mut pairs = Self { list: Vec::new(), rows: vec![0; cells] };
        for (high, &taxon) in forest.taxa.iter().enumerate() {
            for low in (0..forest.slots_of(taxon).start)
                .filter(|&low| is_needed[cell(taxon, forest.taxa[low])])
            {
                pairs.rows[cell(high, low)] = pairs.list.len() as u32;
                pairs.list.push([high as u16, low as u16]);
            }
        }
        pairs
    }
}

fn extend(table: &mut Vec<Heights>, pairs: &[[u16; 2]], genes: &[LcaTable]) {
    let start = table.len();
    table.resize(start + pairs.len(), ABSENT);
    for (lane, gene) in genes.iter().enumerate() {
        table[start..]
            .iter_mut()
            .zip(pairs)
            .for_each(|(own, &pair)| own.0[lane] = gene.height(pair));
    }
}

#[multiversion(targets("x86_64+avx512f+avx512bw+popcnt", "x86_64+avx2+popcnt"))]
fn count(
    forest: &Forest,
    (table, rows): (&[Heights], &[u32]),
    weight: u64,
    quartets: &[[usize; 4]],
    counts: &mut [[u64; 3]],
) {
    let of = |one, other| &table[rows[cell(one, other)] as usize];
    for (quartet, counts) in quartets.iter().zip(counts) {
        for a in forest.slots_of(quartet[0]) {
            for b in forest.slots_of(quartet[1]) {
                for c in forest.slots_of(quartet[2]) {
                    for d in forest.slots_of(quartet[3]) {
                        let sums = [
                            sum(of(a, b), of(c, d)),
                            sum(of(a, c), of(b, d)),
                            sum(of(a, d), of(b, c)),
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
fn sum(one: &Heights, other: &Heights) -> Heights {
    let mut sum = *one;
    for lane in 0..GENES {
        sum.0[lane] = sum.0[lane].saturating_add(other.0[lane]);
    }
    sum
}

#[inline(always)]
fn shorter(one: &Heights, other: &Heights) -> u64 {
    let mut count = 0u16;
    for lane in 0..GENES {
        count += u16::from(one.0[lane] < other.0[lane]);
    }
    count.into()
}
