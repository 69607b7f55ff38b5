//! An index of the spaced seeds `110110…` of x (after Ma et al. 2002).
//!
//! A large genome is indexed at a sample of its places. The sample follows from the seeds'
//! own bases, so y is looked up only where it could be found.

use multiversion::multiversion;

use super::sequence::{Sequence, Word, low_bits};
use crate::{Error, MIX, Pace};

/// The sample thins by halves, down to one seed in 32, to keep about this many.
const WANTED_SEEDS: usize = 400_000;
/// How many places of a word have all the bases that decide on the sample.
const STRIDE: usize = 52;
/// Of the 16 bases after a seed, at most this many may differ. Chance passes 1 hit in 130.
const MOST_FLANK_MISMATCHES: u32 = 7;
/// So many copies of a repeat are looked at.
const MOST_HITS: usize = 48;
/// So many of them are extended.
pub(super) const MOST_EXTENSIONS: usize = 16;

#[derive(Clone, Copy, Default)]
struct Entry {
    place: u32,
    /// The bases after the seed, which refute most hits without a visit to x.
    flank: [u16; 2],
}

pub(super) struct Seeds {
    mask: u64,
    span: u32,
    halvings: usize,
    shift: u32,
    /// Where each bucket's entries begin.
    starts: Vec<u32>,
    entries: Vec<Entry>,
}

impl Seeds {
    pub fn new(both: &Sequence, stopped: impl Fn() -> bool) -> Result<Self, Error> {
        let bits = both.len().max(256).next_power_of_two().ilog2();
        let weight = bits.div_ceil(2) + 1;
        let span = weight + (weight - 1) / 2;
        let halvings = both.len().div_ceil(WANTED_SEEDS).next_power_of_two().ilog2().min(5);
        let mut seeds = Self {
            mask: 0x36DB_6DB6_DB6D_B6DB & low_bits(span as usize),
            span,
            halvings: halvings as usize,
            shift: 64 - (bits - halvings),
            starts: vec![0; (1 << (bits - halvings)) + 1],
            entries: Vec::new(),
        };
        fill(&mut seeds, both, stopped)?;
        Ok(seeds)
    }

    pub fn is_sampled(&self) -> bool {
        self.halvings > 0
    }

    /// The first place of the sample from `place` on, or one at or past `end`.
    #[inline(always)]
    pub fn next(&self, sequence: &Sequence, mut place: usize, end: usize) -> usize {
        while self.is_sampled() && place < end {
            match self.sample(sequence.at(place)) {
                0 => place += STRIDE,
                sample => return place + sample.trailing_zeros() as usize,
            }
        }
        place
    }

    /// The places in x where this word's seed may stand, with similar bases after it.
    #[inline(always)]
    pub fn hits(&self, word: Word) -> impl Iterator<Item = usize> {
        let (bucket, [high, low]) = (self.bucket(word), self.flank(word));
        let entries = &self.entries[self.starts[bucket] as usize..self.starts[bucket + 1] as usize];
        let mismatches = move |flank: [u16; 2]| ((flank[0] ^ high) | (flank[1] ^ low)).count_ones();
        let alike = move |entry: &&Entry| mismatches(entry.flank) <= MOST_FLANK_MISMATCHES;
        entries.iter().take(MOST_HITS).filter(alike).map(|entry| entry.place as usize)
    }

    /// Each halving keeps the seeds in which four bits have odd parity. That is decided for a
    /// whole word at once, is even-handed whatever the GC content, and drops runs of one base.
    #[inline(always)]
    fn sample(&self, Word { high, low }: Word) -> u64 {
        const OFFSETS: [[u32; 4]; 5] =
            [[0, 4, 1, 9], [3, 7, 0, 6], [1, 10, 4, 7], [6, 9, 3, 10], [0, 7, 4, 9]];
        let mut sample = low_bits(STRIDE);
        for (halving, [a, b, c, d]) in OFFSETS.into_iter().enumerate() {
            let parity = high >> a ^ high >> b ^ low >> c ^ low >> d;
            sample &= if halving < self.halvings { parity } else { u64::MAX };
        }
        sample
    }

    #[inline(always)]
    fn bucket(&self, word: Word) -> usize {
        let key = (word.high & self.mask | (word.low & self.mask) << 32).wrapping_mul(MIX);
        ((key ^ key >> 32).wrapping_mul(MIX) >> self.shift) as usize
    }

    #[inline(always)]
    fn flank(&self, word: Word) -> [u16; 2] {
        [(word.high >> self.span) as u16, (word.low >> self.span) as u16]
    }
}

/// Sorts the sampled positions into their buckets, by counting sort.
#[multiversion(targets("x86_64+avx2+bmi1+bmi2"))]
fn fill<F: Fn() -> bool>(seeds: &mut Seeds, both: &Sequence, stopped: F) -> Result<(), Error> {
    let mut found = Vec::with_capacity((both.len() >> seeds.halvings) * 9 / 8);
    let mut pace = Pace::new(&stopped);
    for start in (0..both.len()).step_by(STRIDE) {
        pace.reach(start)?;
        let mut sample = seeds.sample(both.at(start)) & low_bits(both.len() - start);
        while sample != 0 {
            let place = start + sample.trailing_zeros() as usize;
            let word = both.at(place);
            let entry = Entry { place: place as u32, flank: seeds.flank(word) };
            found.push((seeds.bucket(word) as u32, entry));
            sample &= sample - 1;
        }
    }
    found.iter().for_each(|&(bucket, _)| seeds.starts[bucket as usize] += 1);
    let mut total = 0;
    for start in &mut seeds.starts {
        total += *start;
        *start = total;
    }
    seeds.entries = vec![Entry::default(); found.len()];
    let mut pace = Pace::new(&stopped);
    for (done, (bucket, entry)) in found.into_iter().rev().enumerate() {
        pace.reach(done)?;
        let start = &mut seeds.starts[bucket as usize];
        *start -= 1;
        seeds.entries[*start as usize] = entry;
    }
    Ok(())
}
