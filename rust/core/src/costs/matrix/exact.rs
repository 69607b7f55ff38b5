//! The inner loop of the exhaustive search under the paper's costs.
//!
//! Among the sets S of one size s, the internal node that splits S into A and B costs
//! −½·(cut(A)·b·c + cut(B)·a·c + cut(S)·a·b) with c = n − s and b = s − a. The first two terms
//! depend on one part alone, so they are folded into its best cost once for the whole size.

use pulp::Simd;
use rayon::prelude::*;

use super::Distances;
use super::blocks::{self, BLOCK, Panel};
use crate::control::Halt;
use crate::costs::Costs;
use crate::costs::lanes::{Lanes, Number};
use crate::costs::subsets::{LOW_BITS, Splitter, Subsets};
use crate::tuning;

pub struct MatrixSplitter {
    leaves: usize,
    cuts: Vec<f64>,
    /// For each set, its best cost and its own term of the internal node above it.
    folded: Vec<f64>,
    low_parts: Vec<Vec<(u8, u8)>>,
}

impl Subsets for Distances<'_> {
    const MOST_LEAVES: usize = tuning::MOST_LEAVES_PROVED_FROM_MATRIX;
    const INSTANT_LEAVES: usize = tuning::MOST_LEAVES_ALWAYS_PROVED_FROM_MATRIX;

    fn splitter(&self) -> impl Splitter {
        let (leaves, mut cuts) = (self.leaves(), self.with_square(blocks::inner_sums));
        cuts.iter_mut().for_each(|cut| *cut *= -2.0);
        let (folded, low_parts) = (vec![0.0; cuts.len()], blocks::low_parts(leaves));
        MatrixSplitter { leaves, cuts, folded, low_parts }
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
        blocks::cheapest_split(set, |part, other| {
            let a = f64::from(part.count_ones());
            let (b, c) = (size - a, self.leaves as f64 - size);
            best[part] + best[other]
                - 0.5 * ((cuts[part] * b + cuts[other] * a) * c + cuts[set] * a * b)
        })
    }

    fn least_costs(&self, family: &[usize], _best: &[f64], _halt: Halt) -> Vec<f64> {
        let size = f64::from(family[0].count_ones());
        let mut pairs =
            Pairs { parts: [[Lanes::default(); BLOCK]; 2], products: [Lanes::default(); 16] };
        blocks::least_over(family, |parts, least| {
            blocks::load(&mut pairs.parts, &self.folded, parts);
            let sizes = parts[0].map(|part| f64::from(part.count_ones()));
            for (low_size, lanes) in (0..=LOW_BITS).map(f64::from).zip(&mut pairs.products) {
                *lanes = Lanes(sizes.map(|a| -0.5 * (a + low_size) * (size - a - low_size)));
            }
            lower_least(self, &pairs, family, least);
        })
    }
}

/// Eight ways to split the high bits of a family.
struct Pairs {
    /// The folded costs of the first and the second part, by their low bits.
    parts: [Panel; 2],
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
