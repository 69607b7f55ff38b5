//! What a parse says: the bits of y, and how often it differs from x.

use std::cmp::Reverse;
use std::ops::Range;

use multiversion::multiversion;

use super::Index;
use super::sequence::{Sequence, low_bits};
use crate::Match;

/// x is claimed in blocks of this many bases.
const BLOCK: usize = 16;

/// y against x. Only places that are known in both count as copied.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tally {
    /// The length of y's code.
    pub bits: f64,
    /// The bases that were copied.
    pub copied: usize,
    /// Those of them that came from the other strand.
    pub reversed: usize,
    /// Those of them that are the best match of their source. The others are repeats.
    pub sites: Sites,
}

/// Pairs of aligned bases.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sites {
    /// How many there are.
    pub count: usize,
    /// Those that differ.
    pub mismatches: usize,
    /// Those that differ by a transversion.
    pub transversions: usize,
    /// Insertions, deletions and other short breaks between them.
    pub breaks: usize,
}

impl Sites {
    fn add(&mut self, other: Self) {
        self.count += other.count;
        self.mismatches += other.mismatches;
        self.transversions += other.transversions;
        self.breaks += other.breaks;
    }

    /// The bits that tell each base from its source.
    fn bits(self) -> f64 {
        let Self { count, mismatches, transversions, .. } = self;
        let outcomes = [count - mismatches, mismatches - transversions, transversions];
        let bits = |times: usize| times as f64 * (count as f64 / times as f64).log2();
        outcomes.into_iter().filter(|&times| times > 0).map(bits).sum::<f64>()
            + transversions as f64
    }
}

/// Copies that follow each other by small shifts.
struct Run {
    copies: Range<usize>,
    sites: Sites,
}

#[multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt+popcnt", "x86_64+popcnt"))]
pub(super) fn count(index: &Index, y: &Sequence, copies: &[Match]) -> Tally {
    let (x, mut runs) = (&index.both, Vec::<Run>::new());
    let (mut tally, mut all, mut last) = (Tally::default(), Sites::default(), None);
    for (number, &copy) in copies.iter().enumerate() {
        let (header, is_shift) = index.header(last, copy);
        let mut sites = compare(x, y, copy);
        match (runs.last_mut(), last) {
            (Some(run), Some(last)) if is_shift => {
                sites.breaks = usize::from(is_real_break(x, y, last, copy));
                run.copies.end += 1;
                run.sites.add(sites);
            }
            _ => runs.push(Run { copies: number..number + 1, sites }),
        }
        all.add(sites);
        tally.bits += header;
        tally.reversed += if 2 * copy.source + copy.length > x.len() { sites.count } else { 0 };
        last = Some(copy);
    }
    tally.copied = all.count;
    tally.bits += all.bits() + 2.0 * (y.known() - all.count) as f64;
    tally.sites = without_repeats(runs, copies, x.len() / 2);
    tally
}

#[inline(always)]
fn compare(x: &Sequence, y: &Sequence, copy: Match) -> Sites {
    let (mut sites, has_unknown) = (Sites::default(), x.has_unknown() || y.has_unknown());
    for done in (0..copy.length).step_by(64) {
        let (source, target) = (copy.source + done, copy.target + done);
        let mut kept = low_bits(copy.length - done);
        if has_unknown {
            kept &= !(x.unknown_at(source) | y.unknown_at(target));
        }
        let difference = x.at(source).against(y.at(target));
        sites.count += kept.count_ones() as usize;
        sites.mismatches += (difference.any & kept).count_ones() as usize;
        sites.transversions += (difference.transversions & kept).count_ones() as usize;
    }
    sites
}

/// A run of N breaks a copy too, and its length is often a guess.
#[inline(always)]
fn is_real_break(x: &Sequence, y: &Sequence, last: Match, next: Match) -> bool {
    let around = |one: usize, other: usize| one.min(other).saturating_sub(1)..one.max(other) + 1;
    y.is_known(around(last.end(), next.target))
        && x.is_known(around(last.source + last.length, next.source))
}

/// The sites of all runs but those whose source is mostly claimed by better ones.
///
/// A gene that x lacks is often copied from a paralog there. The differences between the two are
/// older than x and y, and can outnumber their own many times.
fn without_repeats(mut runs: Vec<Run>, copies: &[Match], strand: usize) -> Sites {
    let blocks = |copy: &Match| {
        let is_reversed = 2 * copy.source + copy.length > 2 * strand;
        let start = if is_reversed { 2 * strand - copy.source - copy.length } else { copy.source };
        start / BLOCK..(start + copy.length).min(strand).div_ceil(BLOCK)
    };
    runs.sort_by_key(|run| Reverse(run.sites.count.saturating_sub(2 * run.sites.mismatches)));
    let (mut is_claimed, mut sites) = (vec![0u8; strand.div_ceil(BLOCK)], Sites::default());
    for run in runs {
        let (mut claimed, mut wanted) = (0, 0);
        for span in copies[run.copies.clone()].iter().map(blocks) {
            wanted += span.len();
            claimed += is_claimed[span].iter().map(|&flag| usize::from(flag)).sum::<usize>();
        }
        if 2 * claimed <= wanted {
            copies[run.copies].iter().for_each(|copy| is_claimed[blocks(copy)].fill(1));
            sites.add(run.sites);
        }
    }
    sites
}
