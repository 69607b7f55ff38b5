//! Ungapped X-drop extension: a copy grows along its diagonal until its score is well below its
//! peak.
//!
//! Scores are in half bits saved: 3 for a match, −2 for a transition and −4 for a transversion.

use std::ops::Range;

use super::diagonal;
use super::sequence::{Difference, Sequence, Word, low_bits};
use crate::Match;

/// The diagonals near a copy are tried this far past its end, every so many bases.
pub(super) const NEAR: usize = 256;
pub(super) const PROBE_STEP: usize = 24;
/// The largest shift that is tried, and the bases that score it. Both fit in one word.
const BAND: usize = 16;
pub(super) const WINDOW: usize = 48;
const X_DROP: i64 = 40;
/// A word with no more mismatches than this raises the score, and needs no closer look.
const SPARSE: u32 = 16;

/// A score and a length in one number, so that the greatest is the shortest of the best.
const fn packed(score: i64, length: i64) -> i64 {
    (score << 32) - length
}

const fn score(length: u32, mismatches: u32, transversions: u32) -> i64 {
    3 * length as i64 - 5 * mismatches as i64 - 2 * transversions as i64
}

/// For four bases, by their transversions and mismatches: the score of all, and of the best prefix.
static STEPS: [[i64; 2]; 256] = {
    let mut steps = [[0; 2]; 256];
    let mut key = 0u32;
    while key < 256 {
        let (mut length, mut whole, mut peak) = (1, 0, 0);
        while length <= 4 {
            let kept = (1 << length) - 1;
            let gain = score(length, (key & kept).count_ones(), (key >> 4 & kept).count_ones());
            whole = packed(gain, length as i64);
            peak = if whole > peak { whole } else { peak };
            length += 1;
        }
        steps[key as usize] = [whole, peak];
        key += 1;
    }
    steps
};

/// The best copy through a pair of places that stays within `room` of y, and the bits it saves.
#[inline(always)]
pub(super) fn extend(
    x: &Sequence,
    y: &Sequence,
    [source, target]: [usize; 2],
    room: &Range<usize>,
) -> (Match, f64) {
    let ahead =
        extend_one_way::<false>(x, y, [source, target], (room.end - target).min(x.len() - source));
    let back = extend_one_way::<true>(x, y, [source, target], (target - room.start).min(source));
    let length = |peak: i64| (-peak) as u32 as usize;
    let copy = Match {
        target: target - length(back),
        source: source - length(back),
        length: length(back + ahead),
    };
    (copy, 0.5 * ((back + ahead + copy.length as i64) >> 32) as f64)
}

/// The same through `target` on the best diagonal near that of `beside`. One with no more than
/// `convincing` mismatches in the window is taken without trying those further off.
#[inline(always)]
pub(super) fn extend_near(
    x: &Sequence,
    y: &Sequence,
    (beside, target): (Match, usize),
    room: &Range<usize>,
    convincing: u32,
) -> Option<(Match, f64)> {
    let centre = target.checked_add_signed(diagonal(beside)).filter(|&c| c < x.len())?;
    let (bases, up, down) = (y.at(target), x.at(centre), x.at(centre.wrapping_sub(BAND)));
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
        if best >> 8 <= convincing {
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
    Some(extend(x, y, from, room))
}

/// 64 comparisons, `done` bases along the way. Those past the limit count as transversions.
#[inline(always)]
fn compare<const BACKWARD: bool>(
    x: &Sequence,
    y: &Sequence,
    [source, target]: [usize; 2],
    done: usize,
    limit: usize,
) -> Difference {
    let Difference { mut any, mut transversions } = match BACKWARD {
        true => x.before(source.wrapping_sub(done)).against(y.before(target.wrapping_sub(done))),
        false => x.at(source + done).against(y.at(target + done)),
    };
    if BACKWARD {
        (any, transversions) = (any.reverse_bits(), transversions.reverse_bits());
    }
    let beyond = !low_bits(limit.saturating_sub(done));
    Difference { any: any | beyond, transversions: transversions | beyond }
}

/// The packed peak in one direction.
#[inline(always)]
fn extend_one_way<const BACKWARD: bool>(
    x: &Sequence,
    y: &Sequence,
    from: [usize; 2],
    limit: usize,
) -> i64 {
    // This keeps the packed sum of both directions in range.
    let limit = limit.min(1 << 28);
    let (mut done, mut total, mut peak) = (0, 0, 0);
    while done < limit {
        let mut word = compare::<BACKWARD>(x, y, from, done, limit);
        while word.any.count_ones() <= SPARSE {
            let next = compare::<BACKWARD>(x, y, from, done + 64, limit);
            if next.any.count_ones() > SPARSE {
                break;
            }
            total += packed(score(64, word.any.count_ones(), word.transversions.count_ones()), 64);
            (word, done) = (next, done + 64);
        }
        const NIBBLES: u64 = 0x0F0F_0F0F_0F0F_0F0F;
        let even = word.any & NIBBLES | (word.transversions & NIBBLES) << 4;
        let odd = word.any >> 4 & NIBBLES | word.transversions & !NIBBLES;
        for keys in even.to_le_bytes().into_iter().zip(odd.to_le_bytes()) {
            for key in <[u8; 2]>::from(keys) {
                let [whole, best] = STEPS[usize::from(key)];
                (peak, total) = (peak.max(total + best), total + whole);
            }
            if total < peak - packed(X_DROP, 0) {
                return peak;
            }
        }
        done += 64;
    }
    peak
}

/// How many of the last bases of `last` are better copied along the diagonal of `next`.
///
/// An extension often runs a few bases past an insertion or deletion, by chance.
#[inline(always)]
pub(super) fn overshoot(x: &Sequence, y: &Sequence, last: Match, next: Match) -> usize {
    let gap = next.target - last.end();
    let most = (next.target - last.target - 1).min(next.source).min(48);
    if gap > 16 || most <= gap {
        return 0;
    }
    let bases = y.before(next.target);
    let old = x.before(last.source + last.length + gap).against(bases).any;
    let new = x.before(next.source).against(bases).any;
    // The end is worth moving only to just before one of the old mismatches.
    let (mut mismatches, mut best) = (old & u64::MAX >> gap & !(u64::MAX >> most), (0, 0));
    let mut fixed = 0;
    while mismatches != 0 {
        let back = mismatches.leading_zeros() + 1;
        mismatches ^= 1 << (64 - back);
        fixed += 1;
        let gain = 3 * gap as i32 + 6 * (fixed - (new >> (64 - back)).count_ones() as i32);
        best = if gain > best.0 { (gain, back as usize) } else { best };
    }
    best.1
}
