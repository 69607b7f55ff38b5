//! A Bloom filter, with one hash function, of the strings of three and of four bytes in x.

use std::hint::select_unpredictable;

use crate::MIX;

const SLOTS_PER_WORD: usize = 4;

pub(super) struct BloomFilter {
    words: Vec<u32>,
    shift: u32,
}

impl BloomFilter {
    /// `slots` is a power of two.
    pub fn new(slots: usize) -> Self {
        let count = (slots / SLOTS_PER_WORD).max(2);
        Self { words: vec![0; count], shift: 32 - count.ilog2() }
    }

    /// Inserts four bytes of x, and the first three.
    pub fn add(&mut self, bytes: u32) {
        for only_three in [false, true] {
            let word = self.word(bytes, only_three);
            self.words[word] |= 1 << (bytes % 32);
        }
    }

    /// Never false for what was added.
    #[inline(always)]
    pub fn may_hold(&self, bytes: u32, only_three: bool) -> bool {
        self.words[self.word(bytes, only_three)] >> (bytes % 32) & 1 == 1
    }

    #[inline(always)]
    fn word(&self, bytes: u32, only_three: bool) -> usize {
        // The shifted factor pushes the fourth byte out.
        const FACTOR: u32 = (MIX >> 32) as u32 | 1;
        (bytes.wrapping_mul(select_unpredictable(only_three, FACTOR << 8, FACTOR)) >> self.shift)
            as usize
    }
}
