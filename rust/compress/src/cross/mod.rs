//! Cross parsing, after Ziv and Merhav 1993: any bytes y, as copies from x and literals.
//!
//! One bit tells a copy from a literal. A literal is coded by its frequency in y, and a copy as
//! its place in x and the gamma code of its length.

mod bloom;
mod literals;
mod parser;

use self::bloom::BloomFilter;
pub use self::literals::Literals;
use crate::{Error, MIX, Match, Pace};

/// Only this many bytes of x are indexed, which keeps the index within 2 GiB.
pub const REACH: usize = 1 << 26;
/// The lengths of the strings that are indexed. A longer one is looked up if a shorter was found.
const LENGTHS: [usize; 4] = [3, 6, 12, 24];
const SHORTEST: usize = LENGTHS[0];
const WINDOW: usize = LENGTHS[3];

type Window = [u8; WINDOW];

/// x, with the last two places of each hash of each length.
pub struct Index {
    /// x, and a window of zeros.
    padded: Vec<u8>,
    /// An unused slot names place 0, which is as good a guess as any, and saves a branch.
    tables: [Vec<[u32; 2]>; LENGTHS.len()],
    shift: u32,
    filter: BloomFilter,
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
        let (mut filter, mut pace) = (BloomFilter::new(slots), Pace::new(&stopped));
        for place in 0..text.len() {
            pace.reach(place)?;
            filter.add(word(&padded, place) as u32);
        }
        Ok(Self { padded, tables, shift, filter })
    }

    /// The bits of y given x. `copied` is told of each copy.
    pub fn code(
        &self,
        text: &[u8],
        literals: &Literals,
        stopped: impl Fn() -> bool,
        copied: impl FnMut(Match),
    ) -> Result<f64, Error> {
        parser::code(self, text, literals, Pace::new(stopped), copied)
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
    fn longer(&self, mut best: (usize, usize), sources: [u32; 2], rest: &[u8]) -> (usize, usize) {
        for source in sources.map(|source| source as usize) {
            // The tables mostly agree, and a long copy is worth comparing only once.
            if best.0 == 0 || source != best.1 {
                best = best.max((common_length(&self.text()[source..], rest), source));
            }
        }
        best
    }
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
    let mut common = 0;
    for (one, other) in one.as_chunks::<8>().0.iter().zip(other.as_chunks().0) {
        let difference = u64::from_le_bytes(*one) ^ u64::from_le_bytes(*other);
        if difference != 0 {
            return common + difference.trailing_zeros() as usize / 8;
        }
        common += 8;
    }
    common + one[common..].iter().zip(&other[common..]).take_while(|(a, b)| a == b).count()
}
