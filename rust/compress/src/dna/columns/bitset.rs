//! A bit set over the positions of a sequence.

use std::ops::Range;

use crate::dna::sequence::{funnel, low_bits};

pub(super) struct BitSet(Vec<u64>);

impl BitSet {
    pub fn new(places: usize) -> Self {
        Self(vec![0; places / 64 + 2])
    }

    /// The 64 bits from this position on.
    #[inline(always)]
    pub fn at(&self, place: usize) -> u64 {
        funnel(self.0[place / 64], self.0[place / 64 + 1], place)
    }

    /// Sets some of the 64 bits from this position on.
    #[inline(always)]
    pub fn add(&mut self, place: usize, bits: u64) {
        let wide = u128::from(bits) << (place % 64);
        self.0[place / 64] |= wide as u64;
        self.0[place / 64 + 1] |= (wide >> 64) as u64;
    }

    #[inline(always)]
    pub fn set(&mut self, places: Range<usize>) {
        places.clone().step_by(64).for_each(|start| self.add(start, low_bits(places.end - start)));
    }

    #[inline(always)]
    pub fn count(&self, places: Range<usize>) -> usize {
        Self::count_in(&places, |start| self.at(start))
    }

    /// The same for any bits that can be had 64 at a time.
    #[inline(always)]
    pub fn count_in(places: &Range<usize>, at: impl Fn(usize) -> u64) -> usize {
        let count = |start| (at(start) & low_bits(places.end - start)).count_ones() as usize;
        places.clone().step_by(64).map(count).sum()
    }
}
