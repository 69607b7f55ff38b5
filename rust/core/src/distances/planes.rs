//! Sequences as bit planes, on which a pair is compared at hundreds of sites at once.

use multiversion::multiversion;
use pulp::Simd;
use rayon::prelude::*;

use crate::alignment::differences::Differences;
use crate::alignment::{Alignment, Alphabet};
use crate::memory;

/// For each sequence, a plane of the sites where its state is known, and one for each bit of that.
/// Genotypes have a plane for each base instead.
pub struct Planes {
    words: Vec<u64>,
    /// The words of one plane.
    width: usize,
    /// The planes of one sequence.
    depth: usize,
}

impl Planes {
    /// Planes of DNA are compared fastest if their words are a multiple of this.
    const LONG: usize = 64;
    /// So many rows tell the consensus.
    const SAMPLED: usize = 256;
    /// Only genotypes have this depth.
    const GENOTYPES: usize = 4;

    pub fn new(alignment: &Alignment) -> Self {
        let bits = (alignment.alphabet().letters().len() - 1).ilog2() as usize + 1;
        let are_genotypes = alignment.alphabet() == Alphabet::Genotypes;
        let depth = if are_genotypes { Self::GENOTYPES } else { bits + 1 };
        let width = alignment.sites().div_ceil(64).next_multiple_of(4);
        memory::reserve(8 * width * depth * alignment.sequences());
        let codes: [u8; 256] = std::array::from_fn(|letter| match are_genotypes {
            true => alignment.known(letter as u8) as u8,
            false => alignment.state(letter as u8).map_or(0, |state| 2 * state as u8 + 1),
        });
        let mut words = vec![0; width * depth * alignment.sequences()];
        words.par_chunks_mut(width * depth).enumerate().for_each(|(row, own)| {
            for (eighth, letters) in alignment.row(row).chunks(8).enumerate() {
                let coded = letters.iter().rev().map(|&letter| codes[usize::from(letter)]);
                let bytes = coded.fold(0, |bytes, code| bytes << 8 | u64::from(code));
                for plane in 0..depth {
                    own[plane * width + eighth / 8] |= low_bits(bytes >> plane) << (eighth % 8 * 8);
                }
            }
        });
        Self { words, width, depth }
    }

    /// The same for close sequences, which are spelled out one at a time.
    pub fn of_differences(alignment: &Differences) -> Self {
        let of_row =
            |letters: &[u8]| Self::new(&Alignment::new(letters, letters.len(), Alphabet::Dna));
        let (mut planes, mut letters) = (of_row(&alignment.reference), Vec::new());
        planes.words.clear();
        for row in 0..alignment.sequences() {
            alignment.spell(row, &mut letters);
            planes.words.extend(of_row(&letters).words);
        }
        planes
    }

    /// Sequences of DNA whose planes, of `width` words each, are laid out already.
    pub fn of_dna(words: Vec<u64>, width: usize) -> Self {
        Self { words, width, depth: 3 }
    }

    /// For each bit, the value that most of a sample have, of those that are known there.
    pub fn consensus(&self) -> Vec<u64> {
        let rows = self.words.chunks(self.width * self.depth);
        let sample: Vec<_> = rows.clone().step_by(rows.len().div_ceil(Self::SAMPLED)).collect();
        let of_word = |word: usize| {
            let mut leads = [0i32; 64];
            for row in &sample {
                let known = self.known(row, word % self.width);
                for (bit, lead) in leads.iter_mut().enumerate() {
                    *lead += 2 * (row[word] >> bit & 1) as i32 - (known >> bit & 1) as i32;
                }
            }
            leads.iter().rev().fold(0, |bits, &lead| bits << 1 | u64::from(lead > 0))
        };
        (0..self.width * self.depth).into_par_iter().map(of_word).collect()
    }

    /// Appends the place of each known bit in which a row differs from the consensus.
    pub fn differences(&self, row: usize, consensus: &[u64], found: &mut Vec<u32>) {
        let row = &self.words[row * consensus.len()..][..consensus.len()];
        for (word, (own, usual)) in row.iter().zip(consensus).enumerate() {
            let mut bits = (own ^ usual) & self.known(row, word % self.width);
            while bits != 0 {
                found.push((word as u32) << 6 | bits.trailing_zeros());
                bits &= bits - 1;
            }
        }
    }

    fn known(&self, row: &[u64], word: usize) -> u64 {
        row[word..].iter().step_by(self.width).fold(0, |any, plane| any | plane)
    }

    /// The sites at which both are known, and those of them at which they differ. Genotypes count
    /// their two alleles in place of a site.
    #[inline]
    pub fn compare(&self, one: usize, other: usize) -> [u32; 2] {
        let size = self.width * self.depth;
        let [one, other] = [one, other].map(|row| &self.words[row * size..][..size]);
        match self.depth {
            3 if self.width.is_multiple_of(Self::LONG) => count_long(one, other),
            3 => count::<3>(one, other),
            Self::GENOTYPES => count_alleles(one, other),
            6 => count::<6>(one, other),
            _ => count::<7>(one, other),
        }
    }
}

/// The lowest bit of each byte, packed into one byte.
fn low_bits(bytes: u64) -> u64 {
    (bytes & 0x0101_0101_0101_0101).wrapping_mul(0x0102_0408_1020_4080) >> 56
}

#[multiversion(targets("x86_64+avx512f+avx512vl+avx512vpopcntdq", "x86_64+avx2+popcnt"))]
fn count<const DEPTH: usize>(one: &[u64], other: &[u64]) -> [u32; 2] {
    let width = one.len() / DEPTH;
    let one: [_; DEPTH] = std::array::from_fn(|plane| &one[plane * width..][..width]);
    let other: [_; DEPTH] = std::array::from_fn(|plane| &other[plane * width..][..width]);
    // Both counts share one sum, since adding up its lanes takes as long as a short sequence.
    let mut counts = 0;
    for word in 0..width {
        let both = one[0][word] & other[0][word];
        let unequal =
            (1..DEPTH).fold(0, |any, plane| any | (one[plane][word] ^ other[plane][word]));
        counts += u64::from(both.count_ones()) | u64::from((both & unequal).count_ones()) << 32;
    }
    [counts as u32, (counts >> 32) as u32]
}

/// Unequal genotypes differ by one allele, and by the other too if they share no base.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512vpopcntdq", "x86_64+avx2+popcnt"))]
fn count_alleles(one: &[u64], other: &[u64]) -> [u32; 2] {
    let width = one.len() / 4;
    let one: [_; 4] = std::array::from_fn(|base| &one[base * width..][..width]);
    let other: [_; 4] = std::array::from_fn(|base| &other[base * width..][..width]);
    let mut counts = 0;
    for word in 0..width {
        let any = |join: fn(u64, u64) -> u64| {
            (0..4).fold(0, |any, base| any | join(one[base][word], other[base][word]))
        };
        let both = any(|a, _| a) & any(|_, b| b);
        let (unequal, disjoint) = (both & any(|a, b| a ^ b), both & !any(|a, b| a & b));
        let differing = unequal.count_ones() + disjoint.count_ones();
        counts += u64::from(2 * both.count_ones()) | u64::from(differing) << 32;
    }
    [counts as u32, (counts >> 32) as u32]
}

/// The same as `count` for DNA, by the Harley-Seal population count: counting bits costs more than adding
/// registers bit by bit, so eight are added and only their carry is counted.
#[pulp::with_simd(count_long = pulp::Arch::new())]
#[inline(always)]
fn count_long_with<S: Simd>(simd: S, one: &[u64], other: &[u64]) -> [u32; 2] {
    let [one, other] = [one, other].map(|own| S::as_simd_u64s(own).0.as_chunks::<8>().0);
    let width = one.len() / 3;
    let (mut shared, mut differing) = (Adder::new(simd), Adder::new(simd));
    for group in 0..width {
        let [mut both, mut unequal] = [one[group]; 2];
        for own in 0..8 {
            let high = simd.xor_u64s(one[width + group][own], other[width + group][own]);
            let low = simd.xor_u64s(one[2 * width + group][own], other[2 * width + group][own]);
            both[own] = simd.and_u64s(both[own], other[group][own]);
            unequal[own] = simd.and_u64s(both[own], simd.or_u64s(high, low));
        }
        shared.add(both);
        differing.add(unequal);
    }
    [shared.total(), differing.total()]
}

struct Adder<S: Simd> {
    simd: S,
    /// For each bit of a register, the ones, twos and fours of its count.
    digits: [S::u64s; 3],
    eights: u32,
}

impl<S: Simd> Adder<S> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        Self { simd, digits: [simd.splat_u64s(0); 3], eights: 0 }
    }

    #[inline(always)]
    fn add(&mut self, mut addends: [S::u64s; 8]) {
        let simd = self.simd;
        for (place, digit) in self.digits.iter_mut().enumerate() {
            for pair in 0..4 >> place {
                let (one, other) = (addends[2 * pair], addends[2 * pair + 1]);
                let odd = simd.xor_u64s(one, other);
                addends[pair] = simd.or_u64s(simd.and_u64s(one, other), simd.and_u64s(odd, *digit));
                *digit = simd.xor_u64s(odd, *digit);
            }
        }
        self.eights += Self::ones(addends[0]);
    }

    #[inline(always)]
    fn total(&self) -> u32 {
        let [ones, twos, fours] = self.digits;
        8 * self.eights + 4 * Self::ones(fours) + 2 * Self::ones(twos) + Self::ones(ones)
    }

    #[inline(always)]
    fn ones(register: S::u64s) -> u32 {
        bytemuck::cast_slice(&[register]).iter().map(|word: &u64| word.count_ones()).sum()
    }
}
