//! Seed, extend and chain: copies that follow each other on near diagonals. Chains may overlap.

use std::ops::Range;

use multiversion::multiversion;

use crate::dna::extension::{NEAR, PROBE_STEP, extend, extend_near};
use crate::dna::seeds::MOST_EXTENSIONS;
use crate::dna::{Index, Sequence, diagonal};
use crate::{Error, Match, Pace};

/// The least bits that the first copy of a chain, each further one, and the whole have to save.
const ANCHOR: f64 = 36.0;
const LINK: f64 = 15.0;
const CHAIN: f64 = 100.0;
pub(super) const BITS_OF_A_MATCH: f64 = 1.5;
/// How far a chain may reach back over the last, which may have been a repeat.
const OVERLAP: usize = 10_000;
/// The same for a copy. Where two overlap, the place of the gap between them is not known.
const COPY_OVERLAP: usize = 64;
/// A copy has to bring more than so many new bases.
const LEAST_NEW: usize = 8;
/// These bases at each end of a copy may match by chance, and are not used.
const TRIM: usize = 6;

pub(super) struct Chain {
    pub copies: Vec<Match>,
    pub saved: f64,
}

impl Chain {
    /// Its places in y, with the gaps between its copies.
    pub fn span(&self) -> Range<usize> {
        self.copies[0].target..self.copies[self.copies.len() - 1].end()
    }

    /// The copies without their ends, and without what their neighbours claim too in x or in y.
    #[inline(always)]
    pub fn trimmed(&self) -> impl Iterator<Item = Match> {
        let overlap = |first: &Match, second: &Match| {
            let in_x = (first.source + first.length).saturating_sub(second.source);
            first.end().saturating_sub(second.target).max(in_x)
        };
        self.copies.iter().enumerate().filter_map(move |(number, copy)| {
            let front = self.copies[..number].last().map_or(0, |last| overlap(last, copy));
            let back = self.copies.get(number + 1).map_or(0, |next| overlap(copy, next));
            copy.without(front + TRIM, back + TRIM)
        })
    }
}

#[multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt+popcnt", "x86_64+popcnt"))]
pub(super) fn parse<F: Fn() -> bool>(
    index: &Index,
    y: &Sequence,
    stopped: F,
) -> Result<Vec<Chain>, Error> {
    // To walk backwards is to walk forwards on the other strand of both.
    let (x, back) = (&index.both, &y.reversed_by_words());
    let mirrored = |copy: Match| Match {
        target: back.len() - copy.end(),
        source: x.len() - copy.source - copy.length,
        ..copy
    };
    let (mut chains, mut pace) = (Vec::new(), Pace::new(stopped));
    let (mut place, mut last) = (0, None::<Match>);
    while place < y.len() && !x.is_empty() {
        pace.reach(place)?;
        let (seed, end) = (index.seeds.next(y, place, y.len()), last.map_or(0, Match::end));
        place = seed + 1;
        let room = end.saturating_sub(OVERLAP)..y.len();
        let Some((first, saved)) = anchor(index, y, seed, &room) else { continue };
        let is_sequel =
            last.is_some_and(|last| diagonal(last).abs_diff(diagonal(first)) < 4 * NEAR);
        let mut chain = Chain { copies: vec![mirrored(first)], saved };
        walk(x, back, &mut chain, back.len() - if is_sequel { end } else { room.start });
        chain.copies.reverse();
        chain.copies.iter_mut().for_each(|copy| *copy = mirrored(*copy));
        walk(x, y, &mut chain, y.len());
        if chain.saved >= CHAIN {
            (place, last) = (place.max(chain.span().end), chain.copies.last().copied());
            chains.push(chain);
        }
    }
    Ok(chains)
}

/// The best copy through a seed, if it is good enough to begin a chain.
#[inline(always)]
fn anchor(index: &Index, y: &Sequence, seed: usize, room: &Range<usize>) -> Option<(Match, f64)> {
    if seed >= room.end {
        return None;
    }
    let mut best = (None, ANCHOR);
    for source in index.seeds.hits(y.at(seed)).take(MOST_EXTENSIONS) {
        let (copy, saved) = extend(&index.both, y, [source, seed], room);
        if saved > best.1 && copy.end() > seed {
            best = (Some(copy), saved);
        }
    }
    Some((best.0?, best.1))
}

/// Adds the copies that follow the chain's last one, up to `limit` in y.
#[inline(always)]
fn walk(x: &Sequence, y: &Sequence, chain: &mut Chain, limit: usize) {
    'copies: while let Some(&last) = chain.copies.last() {
        let room = last.end().saturating_sub(COPY_OVERLAP).max(last.target)..limit;
        for target in (last.end()..limit.min(last.end() + NEAR)).step_by(PROBE_STEP) {
            let Some((copy, saved)) = extend_near(x, y, (last, target), &room, 0) else { continue };
            let old = BITS_OF_A_MATCH * last.end().saturating_sub(copy.target) as f64;
            if copy.end() > last.end() + LEAST_NEW && saved - old >= LINK {
                chain.copies.push(copy);
                chain.saved += saved;
                continue 'copies;
            }
        }
        return;
    }
}
