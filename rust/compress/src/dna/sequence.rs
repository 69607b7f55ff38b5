//! Bases as two bit planes, so that one exclusive or compares 64 of them.
//!
//! A is 00, G 01, C 10 and T 11. So a difference in the high bit is a transversion, and the
//! complement flips both bits.

use std::ops::Range;

use bytemuck::{Pod, Zeroable, bytes_of, cast_slice, pod_collect_to_vec, pod_read_unaligned};
use multiversion::multiversion;

use crate::MIX;

/// Words of padding at each end, since comparisons read a little past both.
const PADDING: usize = 4;

/// 64 bases, the first in the lowest bit.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Word {
    pub high: u64,
    pub low: u64,
}

/// Where two words differ.
#[derive(Clone, Copy)]
pub(super) struct Difference {
    pub any: u64,
    pub transversions: u64,
}

impl Word {
    #[inline(always)]
    pub fn against(self, other: Self) -> Difference {
        let transversions = self.high ^ other.high;
        Difference { any: transversions | (self.low ^ other.low), transversions }
    }
}

/// A nucleotide sequence.
pub struct Sequence {
    words: Vec<Word>,
    /// The places of letters other than ACGT; empty if there are none.
    unknown: Vec<u64>,
    length: usize,
}

impl Sequence {
    /// Reads letters of either case, with U as T. White space, digits and gaps are left out.
    pub fn new(letters: &[u8]) -> Self {
        let packed = pack(letters).or_else(|| pack(&without_layout(letters)));
        let mut sequence = packed.expect("only letters are left");
        sequence.scramble_unknown();
        sequence
    }

    /// The number of places, known or not.
    pub fn len(&self) -> usize {
        self.length
    }

    /// Whether it has no place at all.
    pub fn is_empty(&self) -> bool {
        self.length == 0
    }

    /// The number of places that hold A, C, G or T.
    pub fn known(&self) -> usize {
        self.length - self.unknown.iter().map(|word| word.count_ones() as usize).sum::<usize>()
    }

    /// The letters, with N for each that is unknown.
    pub fn letters(&self) -> Vec<u8> {
        let of_word = |start| {
            let (Word { high, low }, unknown) = (self.at(start), self.unknown_at(start));
            let code =
                move |bit: u32| (unknown >> bit & 1) << 2 | (high >> bit & 1) << 1 | low >> bit & 1;
            (0..64).map(move |bit| b"AGCTNNNN"[code(bit) as usize])
        };
        (0..self.length).step_by(64).flat_map(of_word).take(self.length).collect()
    }

    /// Its length and its bit planes, for temporary storage: the format is not stable.
    pub fn to_bytes(&self) -> Vec<u8> {
        [bytes_of(&(self.length as u64)), cast_slice(&self.words), cast_slice(&self.unknown)]
            .concat()
    }

    /// The reverse of [`Self::to_bytes`].
    pub fn from_bytes(bytes: &[u8]) -> Self {
        let (length, planes) = bytes.split_at(8);
        let length = pod_read_unaligned::<u64>(length) as usize;
        let (words, unknown) = planes.split_at(size_of::<Word>() * Self::words_for(length));
        Self { words: pod_collect_to_vec(words), unknown: pod_collect_to_vec(unknown), length }
    }

    /// Stretches of sequences, each followed by enough unknown places to end any copy.
    pub(super) fn joined(parts: &[(&Self, Range<usize>)]) -> Self {
        let words_of = |part: &Range<usize>| part.len().div_ceil(64) + 1;
        let words: usize = parts.iter().map(|(_, part)| words_of(part)).sum();
        let (mut whole, mut next) = (Self::blank(64 * words, true), PADDING);
        for (source, part) in parts {
            for start in (part.start..).step_by(64).take(words_of(part)) {
                let beyond = !low_bits(part.end.saturating_sub(start));
                whole.words[next] = source.at(start);
                whole.unknown[next] = source.unknown_at(start) | beyond;
                next += 1;
            }
        }
        whole.scramble_unknown();
        whole
    }

    fn words_for(length: usize) -> usize {
        length / 64 + 2 * PADDING + 1
    }

    fn blank(length: usize, has_unknown: bool) -> Self {
        let words = Self::words_for(length);
        let unknown = vec![0; if has_unknown { words } else { 0 }];
        Self { words: vec![Word::default(); words], unknown, length }
    }

    /// Fills unknown places with noise of this sequence's own, so that no two runs of N match.
    fn scramble_unknown(&mut self) {
        if self.known() == self.length {
            self.unknown = Vec::new();
            return;
        }
        let mix = |state: u64| (state ^ state >> 29).wrapping_mul(MIX);
        let absorb = |state, word: &Word| mix(mix(state ^ word.high) ^ word.low);
        let mut state = self.words.iter().fold(self.length as u64, absorb);
        let mut noise = || {
            state = state.wrapping_add(MIX);
            mix(mix(state)).rotate_left(32) ^ mix(state)
        };
        for (word, unknown) in self.words.iter_mut().zip(&self.unknown) {
            word.high ^= noise() & unknown;
            word.low ^= noise() & unknown;
        }
    }

    /// The first `length` bases, and then the same as the other strand reads them.
    pub(super) fn with_reverse_complement(&self, length: usize) -> Self {
        let mut both = Self::blank(2 * length, self.has_unknown());
        for start in (0..2 * length).step_by(64) {
            let (kept, filled) =
                (low_bits(length.saturating_sub(start)), low_bits(2 * length - start));
            let (ahead, mirror) = (start.min(length), (2 * length - start).min(length + 63));
            let join = |ahead: u64, back: u64| ahead & kept | back.reverse_bits() & !kept & filled;
            let (one, other) = (self.at(ahead), self.before(mirror));
            both.words[PADDING + start / 64] =
                Word { high: join(one.high, !other.high), low: join(one.low, !other.low) };
            if let Some(unknown) = both.unknown.get_mut(PADDING + start / 64) {
                *unknown = join(self.unknown_at(ahead), self.unknown_at(mirror.wrapping_sub(64)));
            }
        }
        both
    }

    /// The other strand, quickly: from the end of the last word, and with unknown places unmarked.
    #[inline(always)]
    pub(super) fn reversed_by_words(&self) -> Self {
        let words = self.length.div_ceil(64);
        let mut other = Self::blank(64 * words, false);
        let own = self.words[PADDING..PADDING + words].iter().rev();
        for (new, old) in other.words[PADDING..].iter_mut().zip(own) {
            *new = Word { high: !old.high.reverse_bits(), low: !old.low.reverse_bits() };
        }
        other
    }

    /// The bases from this place on. It may have wrapped to a little below zero.
    #[inline(always)]
    pub(super) fn at(&self, place: usize) -> Word {
        let place = place.wrapping_add(64 * PADDING);
        let pair = &self.words[place / 64..place / 64 + 2];
        Word {
            high: funnel(pair[0].high, pair[1].high, place),
            low: funnel(pair[0].low, pair[1].low, place),
        }
    }

    /// The bases up to this place.
    #[inline(always)]
    pub(super) fn before(&self, place: usize) -> Word {
        self.at(place.wrapping_sub(64))
    }

    #[inline(always)]
    pub(super) fn has_unknown(&self) -> bool {
        !self.unknown.is_empty()
    }

    #[inline(always)]
    pub(super) fn unknown_at(&self, place: usize) -> u64 {
        let place = place.wrapping_add(64 * PADDING);
        let pair = self.unknown.get(place / 64..place / 64 + 2);
        pair.map_or(0, |pair| funnel(pair[0], pair[1], place))
    }

    #[inline(always)]
    pub(super) fn is_known(&self, places: Range<usize>) -> bool {
        let is_clear = |start| self.unknown_at(start) & low_bits(places.end - start) == 0;
        !self.has_unknown() || places.clone().step_by(64).all(is_clear)
    }
}

/// The lowest `count` bits, or all.
#[inline(always)]
pub(super) fn low_bits(count: usize) -> u64 {
    if count < 64 { (1 << count) - 1 } else { u64::MAX }
}

#[inline(always)]
pub(super) fn funnel(first: u64, second: u64, place: usize) -> u64 {
    ((u128::from(second) << 64 | u128::from(first)) >> (place % 64)) as u64
}

#[inline(always)]
fn is_layout(letter: u8) -> bool {
    (letter <= b' ') | letter.is_ascii_digit() | (letter == b'-') | (letter == b'.')
}

/// The text in upper case, without white space, digits and gaps.
#[multiversion(targets("x86_64+avx2"))]
pub fn without_layout(text: &[u8]) -> Vec<u8> {
    const LANES: usize = 32;
    let (mut letters, mut rest) = (Vec::with_capacity(text.len()), text);
    while let Some(block) = rest.first_chunk::<LANES>() {
        let mut flags = [0; 64];
        flags[..LANES].copy_from_slice(&block.map(|letter| u8::from(is_layout(letter))));
        let kept = (gather(flags).trailing_zeros() as usize).min(LANES);
        letters.extend_from_slice(block);
        letters.truncate(letters.len() - LANES + kept);
        rest = &rest[(kept + 1).min(LANES)..];
    }
    letters.extend(rest.iter().filter(|&&letter| !is_layout(letter)));
    letters.make_ascii_uppercase();
    letters
}

/// `None` if there is anything to leave out.
#[multiversion(targets("x86_64+avx2"))]
fn pack(letters: &[u8]) -> Option<Sequence> {
    let mut sequence = Sequence::blank(letters.len(), true);
    for (index, chunk) in letters.chunks(64).enumerate() {
        let mut block = [b'A'; 64];
        block[..chunk.len()].copy_from_slice(chunk);
        let (mut planes, mut has_layout) = ([[0u8; 64]; 3], false);
        for (place, letter) in block.into_iter().enumerate() {
            let is = |base: u8| letter & !0x20 == base;
            let is_t = is(b'T') | is(b'U');
            let (high, low) = (is(b'C') | is_t, is(b'G') | is_t);
            planes[0][place] = u8::from(high);
            planes[1][place] = u8::from(low);
            planes[2][place] = u8::from(!(high | low | is(b'A')));
            has_layout |= is_layout(letter);
        }
        if has_layout {
            return None;
        }
        let [high, low, unknown] = planes.map(gather);
        sequence.words[PADDING + index] = Word { high, low };
        sequence.unknown[PADDING + index] = unknown;
    }
    Some(sequence)
}

/// One bit from each byte. A product carries eight of them into its top byte.
#[inline(always)]
fn gather(flags: [u8; 64]) -> u64 {
    let byte =
        |&eight: &[u8; 8]| u64::from_le_bytes(eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    flags.as_chunks().0.iter().rev().fold(0, |word, eight| word << 8 | byte(eight))
}
