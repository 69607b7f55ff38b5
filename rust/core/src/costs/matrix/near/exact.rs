//! The inner loop of the exhaustive search under the near weighting.
//!
//! Write I(A) for the sum of s inside A, and C for all that is outside the set S. A topology uv|wx
//! is counted at the lowest common ancestor (LCA) of u and v if w and x are outside it, and so at
//! both pairs' LCAs if neither is above the other. With the second count taken off at the LCA of
//! all four, the internal node that splits S into A and B costs
//!
//! ```text
//! I(A)·I(B) − (I(S) − I(A) − I(B))·I(C)  =  (I(A) + I(C))·(I(B) + I(C)) − (I(S) + I(C))·I(C)
//! ```

use pulp::Simd;

use super::Near;
use crate::control::Halt;
use crate::costs::Costs;
use crate::costs::lanes::{Lanes, Number};
use crate::costs::matrix::blocks::{self, BLOCK, Panel};
use crate::costs::subsets::{Splitter, Subsets};
use crate::tuning;

pub struct NearSplitter {
    inside: Vec<f64>,
    /// The row of the anchor, without its own entry.
    to_anchor: Vec<f64>,
    low_parts: Vec<Vec<(u8, u8)>>,
}

impl Subsets for Near<'_> {
    const MOST_LEAVES: usize = tuning::MOST_LEAVES_PROVED_FROM_MATRIX;
    const INSTANT_LEAVES: usize = tuning::MOST_LEAVES_ALWAYS_PROVED_FROM_MATRIX;

    fn splitter(&self) -> impl Splitter {
        NearSplitter {
            inside: blocks::inner_sums(self.square()),
            to_anchor: self.square().row(0)[1..].to_vec(),
            low_parts: blocks::low_parts(self.leaves()),
        }
    }
}

impl NearSplitter {
    /// I(C).
    fn outside(&self, set: usize) -> f64 {
        let rest = set ^ ((1 << self.to_anchor.len()) - 1);
        let links = self.to_anchor.iter().enumerate().filter(|(member, _)| rest >> member & 1 == 1);
        self.inside[rest] + links.map(|(_, link)| link).sum::<f64>()
    }
}

impl Splitter for NearSplitter {
    fn best_split(&self, set: usize, best: &[f64]) -> (f64, usize) {
        let (inside, outside) = (&self.inside, self.outside(set));
        blocks::cheapest_split(set, |a, b| {
            best[a] + best[b] + inside[a] * inside[b]
                - (inside[set] - inside[a] - inside[b]) * outside
        })
    }

    fn least_costs(&self, family: &[usize], best: &[f64], _halt: Halt) -> Vec<f64> {
        if family[0] < BLOCK {
            return family.iter().map(|&set| self.best_split(set, best).0).collect();
        }
        let outsides: Vec<f64> = family.iter().map(|&set| self.outside(set)).collect();
        let mut panels = [[[Lanes::default(); BLOCK]; 2]; 2];
        let mut least = blocks::least_over(family, |parts, least| {
            blocks::load(&mut panels[0], best, parts);
            blocks::load(&mut panels[1], &self.inside, parts);
            // No part is empty.
            for (cost, _) in panels[0][0][0].0.iter_mut().zip(parts[0]).filter(|lane| lane.1 == 0) {
                *cost = f64::INFINITY;
            }
            lower_least(self, &panels, family, &outsides, least);
        });
        for ((least, &set), outside) in least.iter_mut().zip(family).zip(outsides) {
            *least -= (self.inside[set] + outside) * outside;
        }
        least
    }
}

#[pulp::with_simd(lower_least = pulp::Arch::new())]
#[inline(always)]
fn lower_least_with<'a, S: Simd>(
    simd: S,
    splitter: &'a NearSplitter,
    panels: &'a [[Panel; 2]; 2],
    family: &'a [usize],
    outsides: &'a [f64],
    least: &'a mut [Lanes],
) {
    let [best, inside] = panels;
    for ((&set, &outside), least) in family.iter().zip(outsides).zip(least) {
        let (low, mut lanes) = (set as u8, *least);
        for &(low_part, _) in &splitter.low_parts[usize::from(low)] {
            let (a, b) = (usize::from(low_part), usize::from(low ^ low_part));
            for part in 0..Lanes::parts(simd) {
                let (in_a, in_b) = (inside[0][a].get(simd, part), inside[1][b].get(simd, part));
                let node_cost = (in_a + in_a.splat(outside)) * (in_b + in_a.splat(outside));
                let cost = best[0][a].get(simd, part) + best[1][b].get(simd, part) + node_cost;
                lanes.set(part, lanes.get(simd, part).min(cost));
            }
        }
        *least = lanes;
    }
}
