//! Ziv and Merhav's cross parse: any bytes y, as copies from x and literals.
//!
//! One bit tells a copy from a literal. A literal is coded by its frequency in y, and a copy as
//! its place in x and the gamma code of its length.

use multiversion::multiversion;

use crate::{Error, MIX, Match, Pace, gamma};

/// Only this many bytes of x are indexed, which keeps the index within 2 GiB.
pub const REACH: usize = 1 << 26;
/// The lengths of the strings that are indexed. A longer one is looked up if a shorter was found.
const LENGTHS: [usize; 4] = [3, 6, 12, 24];
const SHORTEST: usize = LENGTHS[0];
const WINDOW: usize = LENGTHS[3];

type Window = [u8; WINDOW];

/// The bits of each byte of one object as a literal.
pub struct Literals {
    bits: [f32; 256],
}

impl Literals {
    /// Counts the bytes.
    pub fn new(text: &[u8]) -> Self {
        let mut counts = [0usize; 256];
        text.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
        let bits = |count: usize| 1.0 + (text.len() as f64 / count.max(1) as f64).log2() as f32;
        Self { bits: counts.map(bits) }
    }

    #[inline(always)]
    fn of(&self, byte: u8) -> f32 {
        self.bits[usize::from(byte)]
    }

    /// Whether these bytes, with which `ahead` begins, take more than so many bits.
    #[inline(always)]
    fn exceed(&self, bits: f32, bytes: &[u8], ahead: &Window) -> bool {
        const UNROLLED: usize = 5;
        let counted =
            |place: usize| self.of(ahead[place]) * f32::from(u8::from(place < bytes.len()));
        let mut plain: f32 = (0..UNROLLED).map(counted).sum();
        plain > bits
            || bytes.iter().skip(UNROLLED).any(|&byte| {
                plain += self.of(byte);
                plain > bits
            })
    }
}

/// x, with the last two places of each hash of each length.
pub struct Index {
    /// x, and a window of zeros.
    padded: Vec<u8>,
    /// An unused slot names place 0, which is as good a guess as any, and saves a branch.
    tables: [Vec<[u32; 2]>; LENGTHS.len()],
    shift: u32,
}

impl Index {
    /// Indexes x.
    pub fn new(text: &[u8], stopped: impl Fn() -> bool) -> Result<Self, Error> {
        let text = &text[..text.len().min(REACH)];
        let padded = [text, &[0; WINDOW]].concat();
        // A small index can afford to be sparse, which spares it collisions.
        let slots = text.len().max((2 * text.len()).clamp(2, 1 << 15)).next_power_of_two();
        let (mut tables, shift) = (LENGTHS.map(|_| vec![[0; 2]; slots]), 64 - slots.ilog2());
        for (table, length) in tables.iter_mut().zip(LENGTHS) {
            let mut pace = Pace::new(&stopped);
            for place in 0..(text.len() + 1).saturating_sub(length) {
                pace.reach(place)?;
                let slot = &mut table[(hash(window(&padded[place..]), length) >> shift) as usize];
                *slot = [place as u32, slot[0]];
            }
        }
        Ok(Self { padded, tables, shift })
    }

    /// The bits of y given x. `copied` is told of each copy.
    pub fn code(
        &self,
        text: &[u8],
        literals: &Literals,
        stopped: impl Fn() -> bool,
        copied: impl FnMut(Match),
    ) -> Result<f64, Error> {
        code(self, text, literals, Pace::new(stopped), copied)
    }

    #[inline(always)]
    fn text(&self) -> &[u8] {
        &self.padded[..self.padded.len() - WINDOW]
    }

    #[inline(always)]
    fn sources(&self, table: usize, ahead: &Window) -> [u32; 2] {
        self.tables[table][(hash(ahead, LENGTHS[table]) >> self.shift) as usize]
    }

    /// The length and source of the longest copy that the tables offer.
    #[inline(always)]
    fn longest(&self, rest: &[u8], ahead: &Window) -> (usize, usize) {
        let ([a, b], [c, d]) = (self.sources(0, ahead), self.sources(1, ahead));
        // Most copies are short, and one word of each source settles them without a branch.
        let agreeing = |source: u32| {
            let zeros = (word(&self.padded, source as usize) ^ word(ahead, 0)).trailing_zeros();
            u64::from(zeros / 8) << 32 | u64::from(source)
        };
        let best = agreeing(a).max(agreeing(b)).max(agreeing(c).max(agreeing(d)));
        let (length, source) = ((best >> 32) as usize, best as u32 as usize);
        if length < LENGTHS[1] {
            return (length.min(rest.len()).min(self.text().len() - source), source);
        }
        let mut best = self.longer((0, 0), [c, d], rest);
        if best.0 < LENGTHS[1] {
            best = self.longer(best, [a, b], rest);
        }
        best = self.longer(best, self.sources(2, ahead), rest);
        if best.0 >= LENGTHS[2] { self.longer(best, self.sources(3, ahead), rest) } else { best }
    }

    #[inline(always)]
    fn longer(&self, best: (usize, usize), sources: [u32; 2], rest: &[u8]) -> (usize, usize) {
        let copy = |source| (common_length(&self.text()[source..], rest), source);
        best.max(copy(sources[0] as usize)).max(copy(sources[1] as usize))
    }
}

#[multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt"))]
fn code<F: Fn() -> bool, C: FnMut(Match)>(
    index: &Index,
    text: &[u8],
    literals: &Literals,
    mut pace: Pace<F>,
    mut copied: C,
) -> Result<f64, Error> {
    let flag_and_place = 1.0 + (index.text().len() as f32).log2();
    let tail_start = text.len().saturating_sub(WINDOW);
    let tail = [&text[tail_start..], &[0; WINDOW]].concat();
    let (mut place, mut total) = (0, 0.0);
    while place < text.len() {
        pace.reach(place)?;
        let rest = &text[place..];
        let ahead = window(if place < tail_start { rest } else { &tail[place - tail_start..] });
        let (length, source) = index.longest(rest, ahead);
        if length >= SHORTEST {
            let bits = flag_and_place + gamma(length - SHORTEST) as f32;
            if literals.exceed(bits, &rest[..length], ahead) {
                copied(Match { target: place, source, length });
                (place, total) = (place + length, total + f64::from(bits));
                continue;
            }
        }
        (place, total) = (place + 1, total + f64::from(literals.of(ahead[0])));
    }
    Ok(total)
}

#[inline(always)]
fn window(padded: &[u8]) -> &Window {
    padded.first_chunk().expect("a window of padding")
}

#[inline(always)]
fn word(text: &[u8], place: usize) -> u64 {
    u64::from_le_bytes(text[place..place + 8].try_into().expect("eight bytes"))
}

#[inline(always)]
fn hash(ahead: &Window, length: usize) -> u64 {
    let at = |offset| word(ahead, offset);
    let key = match length {
        ..=8 => return (at(0) & u64::MAX >> (64 - 8 * length)).wrapping_mul(MIX),
        9..=16 => at(0).wrapping_mul(MIX) ^ at(length - 8),
        _ => (at(0).wrapping_mul(MIX) ^ at(8)).wrapping_mul(MIX) ^ at(length - 8),
    };
    (key ^ key >> 31).wrapping_mul(MIX)
}

#[inline(always)]
fn common_length(one: &[u8], other: &[u8]) -> usize {
    let (most, mut common) = (one.len().min(other.len()), 0);
    while common + 8 <= most {
        let difference = word(one, common) ^ word(other, common);
        if difference != 0 {
            return common + difference.trailing_zeros() as usize / 8;
        }
        common += 8;
    }
    (common..most).find(|&place| one[place] != other[place]).unwrap_or(most)
}
