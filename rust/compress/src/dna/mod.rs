//! A relative coder for DNA: y as literals, and as copies with mismatches from either strand of x.
//!
//! x is indexed once, followed by its reverse complement, and a [`Match`] names a position in that
//! concatenation. With γ for the Elias gamma code, a copy is written as
//!
//! ```text
//! γ(literals before it)   2 bits for each of those
//! 1 bit, then its place in full, or a sign and γ(shift from the last copy's diagonal)
//! γ(length)   for each base: same, transition or transversion   1 bit for each transversion
//! ```
//!
//! The three outcomes are coded by their frequencies in the whole of y. Letters other than ACGT
//! keep their places, so that they break no copy, but are neither written nor counted.

pub mod columns;
mod extension;
mod parser;
mod seeds;
mod sequence;
mod strands;
mod tally;

use self::seeds::Seeds;
pub use self::sequence::{Sequence, without_layout};
pub use self::strands::opposed;
pub use self::tally::{Sites, Tally};
use crate::{Error, Match, gamma};

/// Only this many bases of x are indexed, so that places on both strands fit 32 bits.
pub const REACH: usize = (1 << 31) - 1;

/// x on both strands, ready to code any y.
pub struct Index {
    both: Sequence,
    seeds: Seeds,
    /// The bits of a place in full.
    place_bits: f64,
}

impl Index {
    /// Indexes x.
    pub fn new(x: &Sequence, stopped: impl Fn() -> bool) -> Result<Self, Error> {
        let both = x.with_reverse_complement(x.len().min(REACH));
        let seeds = Seeds::new(&both, stopped)?;
        Ok(Self { place_bits: (both.len() as f64).log2(), both, seeds })
    }

    /// The copies that y is written with, in its order.
    pub fn parse(&self, y: &Sequence, stopped: impl Fn() -> bool) -> Result<Vec<Match>, Error> {
        if self.both.is_empty() { Ok(Vec::new()) } else { parser::parse(self, y, stopped) }
    }

    /// What y has in common with x, and the bits that it takes.
    pub fn compare(&self, y: &Sequence, stopped: impl Fn() -> bool) -> Result<Tally, Error> {
        Ok(tally::count(self, y, &self.parse(y, stopped)?))
    }

    /// The bits of a copy's header, and whether it gives a shift in place of the full place.
    #[inline(always)]
    fn header(&self, last: Option<Match>, copy: Match) -> (f64, bool) {
        let shift = |last| diagonal(copy).abs_diff(diagonal(last));
        let shift_bits = last.map_or(f64::INFINITY, |last| f64::from(1 + gamma(shift(last))));
        let is_shift = shift_bits < self.place_bits;
        let counts = gamma(copy.target - last.map_or(0, Match::end)) + gamma(copy.length);
        (f64::from(1 + counts) + if is_shift { shift_bits } else { self.place_bits }, is_shift)
    }
}

#[inline(always)]
fn diagonal(copy: Match) -> isize {
    copy.source as isize - copy.target as isize
}
