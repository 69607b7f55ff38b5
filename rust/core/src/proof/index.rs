//! Where each quartet stands in the tables of a proof.
//!
//! The leaves are cut into *groups* of eight. Quartets that differ only in which leaf of one group
//! is their last stand side by side, so that they fill a SIMD block.

use std::ops::Range;

use crate::block::LANES;

#[derive(Clone)]
pub struct QuartetIndex {
    leaves: usize,
    /// What a leaf adds to the place of a quartet, if it is the first, second, third or last of it.
    terms: Vec<[u32; 4]>,
    places: usize,
}

impl QuartetIndex {
    pub fn new(leaves: usize) -> Self {
        let pairs = |below: usize| below * below.saturating_sub(1) / 2;
        let triples = |below: usize| pairs(below) * below.saturating_sub(2) / 3;
        let (mut terms, mut places) = (Vec::new(), 0);
        for first in (0..leaves).step_by(LANES) {
            for leaf in first..first + LANES {
                let as_last = places + leaf - first;
                let own = [LANES * leaf, LANES * pairs(leaf), LANES * triples(leaf), as_last];
                terms.push(own.map(|term| term as u32));
            }
            places += LANES * triples(leaves.min(first + LANES) - 1);
        }
        Self { leaves, terms, places }
    }

    pub fn leaves(&self) -> usize {
        self.leaves
    }

    /// The length of a table. A few places belong to no quartet.
    pub fn places(&self) -> usize {
        self.places
    }

    pub fn groups(&self) -> usize {
        self.leaves.div_ceil(LANES)
    }

    pub fn group(&self, group: usize) -> Range<usize> {
        LANES * group..self.leaves.min(LANES * (group + 1))
    }

    /// The place of four leaves in rising order.
    #[inline(always)]
    pub fn place(&self, [a, b, c, d]: [usize; 4]) -> usize {
        (self.terms[a][0] + self.terms[b][1] + self.terms[c][2] + self.terms[d][3]) as usize
    }

    /// The terms of the leaves of a group.
    pub fn terms(&self, group: usize) -> [[u32; 4]; LANES] {
        self.terms.as_chunks().0[group]
    }
}
