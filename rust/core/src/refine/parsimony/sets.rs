//! Fitch sets (Fitch 1971), for sixteen sites in a word, and only where they are not the consensus.
//!
//! A site has four bits, one for each base that a subtree's root may have. At each site the bases
//! are numbered so that the consensus is the lowest bit.

use std::array::from_fn;

/// The sets of sixteen sites.
pub type Word = u64;

pub const SITES_PER_WORD: usize = 16;
/// The word in which each site has the consensus alone.
pub const CONSENSUS: Word = 0x1111_1111_1111_1111;

/// The lowest bit of each site whose two sets have no base in common, which takes a change.
#[inline(always)]
pub fn conflicts(one: Word, other: Word) -> Word {
    let common = one & other;
    let halves = common | common >> 2;
    !(halves | halves >> 1) & CONSENSUS
}

/// The sets of two subtrees together: the intersection, or failing that the union.
#[inline(always)]
pub fn joined(one: Word, other: Word) -> Word {
    one & other | (conflicts(one, other) * 0b1111) & (one | other)
}

/// One base of each set: that of `above` if it can be, or else the lowest.
pub fn resolved(sets: Word, above: Word) -> Word {
    let has_lower = |by: u32| sets << by & (CONSENSUS * (0b1111 << by & 0b1111));
    let lowest = sets & !(has_lower(1) | has_lower(2) | has_lower(3));
    sets & above | lowest & (conflicts(sets, above) * 0b1111)
}

/// The words that are not [`CONSENSUS`], each with its index, in rising order.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Sets(pub Vec<(u32, Word)>);

impl Sets {
    #[inline]
    pub fn get(&self, index: u32) -> Word {
        self.0.binary_search_by_key(&index, |own| own.0).map_or(CONSENSUS, |at| self.0[at].1)
    }

    /// Applies an operation that keeps the consensus to each word of the two.
    pub fn combined(&self, other: &Self, operation: impl Fn(Word, Word) -> Word) -> Self {
        let mut words = Vec::with_capacity(self.0.len().min(other.0.len()) + 2);
        let all = together([self, other]).map(|(index, [a, b])| (index, operation(a, b)));
        words.extend(all.filter(|own| own.1 != CONSENSUS));
        Self(words)
    }

    /// The sites at which the two have no base in common.
    pub fn changes(&self, other: &Self) -> u32 {
        together([self, other]).map(|(_, [a, b])| conflicts(a, b).count_ones()).sum()
    }
}

/// Each index at which any of the lists has a word, with the words of all there.
#[inline]
pub fn together<const N: usize>(lists: [&Sets; N]) -> impl Iterator<Item = (u32, [Word; N])> {
    let mut places = [0; N];
    std::iter::from_fn(move || {
        let heads: [_; N] = from_fn(|k| *lists[k].0.get(places[k]).unwrap_or(&(u32::MAX, 0)));
        let index = heads.iter().map(|head| head.0).min().filter(|&least| least < u32::MAX)?;
        places = from_fn(|k| places[k] + usize::from(heads[k].0 == index));
        Some((index, from_fn(|k| if heads[k].0 == index { heads[k].1 } else { CONSENSUS })))
    })
}
