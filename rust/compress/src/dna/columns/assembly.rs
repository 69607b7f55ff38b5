//! Aligning an assembly to the reference. Each column and each base goes to the best chain only.

use multiversion::multiversion;

use super::bitset::BitSet;
use super::chains::{self, BITS_OF_A_MATCH, Chain};
use super::{Reference, Row, dirty_rate};
use crate::dna::Sequence;
use crate::dna::sequence::low_bits;
use crate::{Error, Match};

/// The scan of an end stops once its excess of differences is this far below its peak.
const CLEARLY_CLEAN: f64 = 8.0;
/// About what a mismatch saves less than a match.
const BITS_OF_A_MISMATCH: f64 = 3.0;

#[multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt+popcnt", "x86_64+popcnt"))]
pub(super) fn project<F: Fn() -> bool>(
    reference: &Reference,
    y: &Sequence,
    stopped: F,
) -> Result<Row, Error> {
    let mut chains = chains::parse(&reference.index, y, stopped)?;
    chains.sort_by(|one, other| other.saved.total_cmp(&one.saved));
    let dirty = dirty_rate(usual_rate(&chains));
    let (mut in_x, mut in_y) = (BitSet::new(reference.columns()), BitSet::new(y.len()));
    let mut planes = [(); 3].map(|()| BitSet::new(reference.columns()));
    for chain in &chains {
        let (mut wanted, mut taken) = (0, 0);
        for copy in chain.trimmed() {
            wanted += copy.length;
            taken +=
                in_x.count(reference.columns_of(copy)).max(in_y.count(copy.target..copy.end()));
        }
        if 2 * taken > wanted {
            continue;
        }
        for copy in chain.trimmed() {
            if let Some(clean) = cleaned(&reference.index.both, y, copy, dirty) {
                for (column, bits) in reference.words_of(y, clean) {
                    let free = !in_x.at(column);
                    planes
                        .iter_mut()
                        .zip(bits)
                        .for_each(|(own, bits)| own.add(column, bits & free));
                }
            }
            in_x.set(reference.columns_of(copy));
            in_y.set(copy.target..copy.end());
        }
    }
    Ok((0..reference.words()).map(|word| planes.each_ref().map(|own| own.at(64 * word))).collect())
}

/// The share of copied sites that differ, as the savings tell it.
fn usual_rate(chains: &[Chain]) -> f64 {
    let length: usize = chains.iter().flat_map(|chain| &chain.copies).map(|own| own.length).sum();
    let saved: f64 = chains.iter().map(|chain| chain.saved).sum();
    (BITS_OF_A_MATCH - saved / length.max(1) as f64) / BITS_OF_A_MISMATCH
}

/// The copy without the ends in which more than `rate` of the sites differ. An extension runs on
/// into a tandem repeat although it is on the wrong diagonal there.
#[inline(always)]
fn cleaned(x: &Sequence, y: &Sequence, copy: Match, rate: f64) -> Option<Match> {
    let differing = |offset: usize| {
        let (source, target) = (copy.source.wrapping_add(offset), copy.target.wrapping_add(offset));
        x.at(source).against(y.at(target)).any & !(x.unknown_at(source) | y.unknown_at(target))
    };
    let front = dirty_end(copy.length, rate, differing);
    let backwards = |done: usize| differing(copy.length.wrapping_sub(done + 64)).reverse_bits();
    copy.without(front, dirty_end(copy.length - front, rate, backwards))
}

/// The length of the prefix with the greatest excess of differences over the rate.
#[inline(always)]
fn dirty_end(length: usize, rate: f64, differing: impl Fn(usize) -> u64) -> usize {
    // Between far relatives, one difference at the very end is no sign of anything.
    let (mut count, mut worst, mut cut) = (0.0, (2.0 * rate).min(1.0), 0);
    for done in (0..length).step_by(64) {
        if count - rate * done as f64 <= worst - CLEARLY_CLEAN {
            break;
        }
        let mut bits = differing(done) & low_bits(length - done);
        while bits != 0 {
            let past = done + bits.trailing_zeros() as usize + 1;
            (count, bits) = (count + 1.0, bits & (bits - 1));
            if count - rate * past as f64 > worst {
                (worst, cut) = (count - rate * past as f64, past);
            }
        }
    }
    cut
}
