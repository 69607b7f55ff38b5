//! The inner loop of the exact search on a matrix.
//!
//! Among the sets S of one size s, the fork that parts S into A and B costs
//! −½·(cut(A)·b·c + cut(B)·a·c + cut(S)·a·b) with c = n − s and b = s − a. The first two terms
//! depend on one part alone, so they are folded into its best cost once for the whole size.
//!
//! The tables outgrow the cache, so a family of sets goes through each pair of their blocks
//! together, eight pairs at a time.

use std::array::from_fn;

use pulp::Simd;
use rayon::prelude::*;

use super::Distances;
use super::lanes::{LANES, Lanes, Number};
use crate::control::Halt;
use crate::costs::Costs;
use crate::costs::subsets::{LOW_BITS, Splitter, Subsets, subsets_of};

const BLOCK: usize = 1 << LOW_BITS;

pub struct MatrixSplitter {
    leaves: usize,
    cuts: Vec<f64>,
    /// For each set, its best cost and its own term of the fork above it.
    folded: Vec<f64>,
    /// For each set of low bits, its subsets with their sizes.
    low_parts: Vec<Vec<(u8, u8)>>,
}

impl Subsets for Distances {
    const MOST_LEAVES: usize = 26;
    const INSTANT_LEAVES: usize = 13;

    fn splitter(&self) -> impl Splitter {
        let sets = 1 << (self.leaves() - 1);
        let mut cuts = vec![0.0; sets];
        // `links[set]` is D(leaf, set), for each leaf in turn and the sets of lower leaves.
        let mut links = vec![0.0; sets];
        for member in 0..self.leaves() - 1 {
            let row = &self.square().row(member + 1)[1..];
            for set in 0..1usize << member {
                if set > 0 {
                    links[set] = links[set & (set - 1)] + row[set.trailing_zeros() as usize];
                }
                cuts[set | 1 << member] = cuts[set] - 2.0 * links[set];
            }
        }
        links.resize(sets.max(BLOCK), 0.0);
        let with_size = |part: usize| (part as u8, part.count_ones() as u8);
        let low_parts = (0..BLOCK.min(sets)).map(|low| subsets_of(low).map(with_size).collect());
        MatrixSplitter {
            leaves: self.leaves(),
            cuts,
            folded: links,
            low_parts: low_parts.collect(),
        }
    }
}

impl Splitter for MatrixSplitter {
    fn prepare(&mut self, size: usize, best: &[f64]) {
        let outside = (self.leaves - size) as f64;
        let entries = self.folded[..best.len()].par_iter_mut().with_min_len(1 << 14).enumerate();
        entries.for_each(|(set, folded)| {
            let other_part = size as f64 - f64::from(set.count_ones());
            *folded = best[set] - 0.5 * self.cuts[set] * other_part * outside;
        });
        // No part is empty.
        self.folded[0] = f64::INFINITY;
    }

    fn best_split(&self, set: usize, best: &[f64]) -> (f64, usize) {
        let (cuts, size) = (&self.cuts, f64::from(set.count_ones()));
        let cost = |part: usize| {
            let (a, other) = (f64::from(part.count_ones()), set ^ part);
            let (b, c) = (size - a, self.leaves as f64 - size);
            best[part] + best[other]
                - 0.5 * ((cuts[part] * b + cuts[other] * a) * c + cuts[set] * a * b)
        };
        // The highest member stays in the second part, so that each split is met once.
        let splits = subsets_of(set ^ 1 << set.ilog2()).skip(1).map(|part| (cost(part), part));
        splits.fold((f64::INFINITY, 0), |best, split| if split.0 < best.0 { split } else { best })
    }

    fn least_costs(&self, family: &[usize], _best: &[f64], _halt: Halt) -> Vec<f64> {
        let (high, size) = (family[0] >> LOW_BITS, f64::from(family[0].count_ones()));
        let blocks = self.folded.as_chunks::<BLOCK>().0;
        let high_parts: Vec<_> = subsets_of(high & high.wrapping_sub(1)).collect();
        let mut least = vec![Lanes([f64::INFINITY; LANES]); family.len()];
        let mut pairs =
            Pairs { parts: [[Lanes::default(); BLOCK]; 2], products: [Lanes::default(); 16] };
        for eight in high_parts.chunks(LANES) {
            let firsts: [usize; LANES] = from_fn(|lane| eight[lane % eight.len()]);
            for (lanes, parts) in
                pairs.parts.iter_mut().zip([firsts, firsts.map(|part| high ^ part)])
            {
                let rows = parts.map(|part| &blocks[part]);
                for (low, lanes) in lanes.iter_mut().enumerate() {
                    *lanes = Lanes(from_fn(|lane| rows[lane][low]));
                }
            }
            let sizes = firsts.map(|part| f64::from(part.count_ones()));
            for (low_size, lanes) in (0..=LOW_BITS).map(f64::from).zip(&mut pairs.products) {
                *lanes = Lanes(sizes.map(|a| -0.5 * (a + low_size) * (size - a - low_size)));
            }
            lower_least(self, &pairs, family, &mut least);
        }
        least.iter().map(|lanes| lanes.0.into_iter().fold(f64::INFINITY, f64::min)).collect()
    }
}

/// Eight ways to part the high bits of a family.
struct Pairs {
    /// The folded costs of the first and the second part, by their low bits.
    parts: [[Lanes; BLOCK]; 2],
    /// −½·a·b, by the number of low bits in the first part.
    products: [Lanes; 16],
}

#[pulp::with_simd(lower_least = pulp::Arch::new())]
#[inline(always)]
fn lower_least_with<'a, S: Simd>(
    simd: S,
    splitter: &'a MatrixSplitter,
    pairs: &'a Pairs,
    family: &'a [usize],
    least: &'a mut [Lanes],
) {
    for (&set, least) in family.iter().zip(least) {
        let (low, cut, mut lanes) = (set as u8, splitter.cuts[set], *least);
        for &(low_part, size) in &splitter.low_parts[usize::from(low)] {
            let first = &pairs.parts[0][usize::from(low_part)];
            let second = &pairs.parts[1][usize::from(low ^ low_part)];
            for part in 0..Lanes::parts(simd) {
                let product = pairs.products[usize::from(size % 16)].get(simd, part);
                let cost =
                    first.get(simd, part) + second.get(simd, part) + product * product.splat(cut);
                lanes.set(part, lanes.get(simd, part).min(cost));
            }
        }
        *least = lanes;
    }
}
