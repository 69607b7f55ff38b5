//! The greedy parse: go on near the last copy's diagonal if possible, and look up seeds if not.

use std::ops::Range;

use multiversion::multiversion;

use super::extension::{extend, overshoot};
use super::sequence::{Sequence, Word, low_bits};
use super::{Index, diagonal};
use crate::{Error, Match, Pace};

/// The diagonals near a copy are tried this far past its end, every so many bases.
const NEAR: usize = 256;
const PROBE_STEP: usize = 24;
/// The largest shift that is tried, and the bases that judge it. Both fit in one word.
const BAND: usize = 16;
const WINDOW: usize = 48;
/// A diagonal with so few mismatches in the window is taken without trying the others.
const CONVINCING: u32 = 8;
const MOST_EXTENSIONS: usize = 16;
/// In a large genome, the search for seeds speeds up as it fails, to steps of this many bases.
const LONGEST_SKIP: usize = 256;
const LITERALS_PER_SKIPPED: usize = 64;

struct Parser<'a> {
    index: &'a Index,
    y: &'a Sequence,
    copies: Vec<Match>,
}

#[multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt+popcnt", "x86_64+popcnt"))]
pub(super) fn parse<F: Fn() -> bool>(
    index: &Index,
    y: &Sequence,
    stopped: F,
) -> Result<Vec<Match>, Error> {
    let (mut parser, mut pace) = (Parser { index, y, copies: Vec::new() }, Pace::new(stopped));
    let (mut place, mut probe, mut chain) = (0, usize::MAX, Vec::new());
    while place < y.len() {
        pace.reach(place)?;
        let (last, room) = (parser.last(), parser.covered()..y.len());
        let found = match last {
            Some(last) if place >= probe => {
                probe = if place - room.start < NEAR { place + PROBE_STEP } else { usize::MAX };
                parser.near(last, place, &room).filter(|&(copy, saved)| saved > parser.header(copy))
            }
            _ => {
                let end = probe.min(y.len());
                place = index.seeds.next(y, place, end).min(end);
                if place == end {
                    continue;
                }
                let found = parser.seeded(place, &room);
                let skip = ((place - room.start) / LITERALS_PER_SKIPPED).min(LONGEST_SKIP);
                place += 1 + if index.seeds.is_sampled() { skip } else { 0 };
                // Seeds are rare between distant genomes, so the first may lie deep in a gene.
                chain.extend(found.map(|(copy, _)| copy));
                while let Some(earlier) = chain.last().and_then(|&next| parser.preceding(next)) {
                    chain.push(earlier);
                }
                None
            }
        };
        chain.extend(found.map(|(copy, _)| copy));
        while let Some(copy) = chain.pop() {
            parser.push(copy);
            (place, probe) = (copy.end(), copy.end());
        }
    }
    Ok(parser.copies)
}

impl Parser<'_> {
    #[inline(always)]
    fn last(&self) -> Option<Match> {
        self.copies.last().copied()
    }

    #[inline(always)]
    fn covered(&self) -> usize {
        self.last().map_or(0, Match::end)
    }

    #[inline(always)]
    fn header(&self, copy: Match) -> f64 {
        self.index.header(self.last(), copy).0
    }

    /// The copy through `target` on the best diagonal near that of `beside`, and its saving.
    #[inline(always)]
    fn near(&self, beside: Match, target: usize, room: &Range<usize>) -> Option<(Match, f64)> {
        let x = &self.index.both;
        let centre = target.checked_add_signed(diagonal(beside)).filter(|&c| c < x.len())?;
        let (bases, up, down) = (self.y.at(target), x.at(centre), x.at(centre.wrapping_sub(BAND)));
        // The mismatches on a diagonal, and then its shift, as one number.
        let rank = |word: Word, by: usize, shift: usize| {
            let moved = Word { high: word.high >> by, low: word.low >> by };
            (moved.against(bases).any & low_bits(WINDOW)).count_ones() << 8 | shift as u32
        };
        let mut best = rank(up, 0, 0);
        for first in (1..=BAND).step_by(4) {
            for by in first..first + 4 {
                best = best.min(rank(up, by, 2 * by)).min(rank(down, BAND - by, 2 * by + 1));
            }
            if best >> 8 <= CONVINCING {
                break;
            }
        }
        if 2 * (best >> 8) as usize > WINDOW {
            return None;
        }
        let by = (best as usize & 0xFF) / 2;
        let source = if best & 1 == 0 { centre + by } else { centre.checked_sub(by)? };
        // A shift down means inserted bases, which match nothing.
        let inserted = (best as usize & 1) * by;
        let from = [source + inserted, target + inserted];
        if from[0] >= x.len() || from[1] >= room.end {
            return None;
        }
        Some(extend(x, self.y, from, room))
    }

    /// The copy through a seed at this place that gains most, if any gains.
    #[inline(always)]
    fn seeded(&self, target: usize, room: &Range<usize>) -> Option<(Match, f64)> {
        let mut best = (None, 0.0);
        for source in self.index.seeds.hits(self.y.at(target)).take(MOST_EXTENSIONS) {
            let (copy, saved) = extend(&self.index.both, self.y, [source, target], room);
            let gain = saved - self.header(copy);
            if gain > best.1 && copy.end() > target {
                best = (Some(copy), gain);
            }
        }
        Some((best.0?, best.1))
    }

    /// A copy that ends shortly before `next`, near its diagonal, and is worth its header.
    #[inline(always)]
    fn preceding(&self, next: Match) -> Option<Match> {
        let room = self.covered()..next.target;
        for back in (WINDOW..=NEAR.min(room.len())).step_by(PROBE_STEP) {
            if let Some((copy, saved)) = self.near(next, next.target - back, &room) {
                let header = self.index.header(Some(copy), Match { length: copy.length, ..next });
                if saved > header.0 {
                    return Some(copy);
                }
            }
        }
        None
    }

    #[inline(always)]
    fn push(&mut self, mut copy: Match) {
        if let Some(last) = self.copies.last_mut() {
            let back = overshoot(&self.index.both, self.y, *last, copy);
            let (target, source) = (copy.target - back, copy.source - back);
            copy = Match { target, source, length: copy.length + back };
            last.length = last.length.min(target - last.target);
        }
        self.copies.push(copy);
    }
}
