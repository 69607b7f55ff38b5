//! The inner loop of the exact search on a matrix.
//!
//! Among the sets S of one size s, the fork that parts S into A and B costs
//! −½·(cut(A)·b·c + cut(B)·a·c + cut(S)·a·b) with c = n − s and b = s − a. The first two terms
//! depend on one part alone, so they are folded into its best cost once for the whole size.

use rayon::prelude::*;

use super::Distances;
use crate::costs::Costs;
use crate::search::exact::{Splitter, Subsets, subsets_of};

/// The lowest members of a set, whose subsets are listed once and run through in the inner loop.
const INNER_MEMBERS: u32 = 6;

pub struct MatrixSplitter {
    leaves: usize,
    cuts: Vec<f64>,
    /// For each set, its best cost and its own term of the fork above it.
    folded: Vec<f64>,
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
        MatrixSplitter { leaves: self.leaves(), cuts, folded: links }
    }
}

impl Splitter for MatrixSplitter {
    fn prepare(&mut self, size: usize, best: &[f64]) {
        let outside = (self.leaves - size) as f64;
        let entries = self.folded.par_iter_mut().with_min_len(1 << 14).enumerate();
        entries.for_each(|(set, folded)| {
            let other_part = size as f64 - f64::from(set.count_ones());
            *folded = best[set] - 0.5 * self.cuts[set] * other_part * outside;
        });
        // No part is empty.
        self.folded[0] = f64::INFINITY;
    }

    fn best_split(&self, set: usize, _best: &[f64]) -> (f64, usize) {
        let size = set.count_ones();
        let top_terms: [f64; 32] = std::array::from_fn(|a| {
            -0.5 * self.cuts[set] * (a as f64) * (f64::from(size) - a as f64)
        });
        // The highest member stays in the second part, so that each split is met once.
        let highest = 1 << set.ilog2();
        let mut outer = set ^ highest;
        (0..INNER_MEMBERS).for_each(|_| outer &= outer.wrapping_sub(1));
        let inner = set ^ highest ^ outer;
        let mut lows = [(0, 0); 1 << INNER_MEMBERS];
        for (slot, low) in lows.iter_mut().zip(subsets_of(inner)) {
            *slot = (low, low.count_ones() as usize);
        }
        let lows = &lows[..1 << inner.count_ones()];

        let mask = self.folded.len() - 1;
        let folded = &self.folded[..=mask];
        let mut best = (f64::INFINITY, 0);
        for high in subsets_of(outer) {
            let top_terms = &top_terms[high.count_ones() as usize..][..8];
            for &(low, members) in lows {
                let part = high | low;
                let cost =
                    folded[part & mask] + folded[(set ^ part) & mask] + top_terms[members & 7];
                if cost < best.0 {
                    std::hint::cold_path();
                    best = (cost, part);
                }
            }
        }
        best
    }
}
