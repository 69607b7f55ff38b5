//! Whether sequences of one length are aligned.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::{Alignment, Alphabet};

/// All sequences are compared with a sample of so many, spread over the file.
const SAMPLED_ROWS: usize = 200;
/// About this many k-mers of a sequence are looked at.
const KMERS: usize = 400;
/// Fewer misplaced k-mers than this may be chance, or a short repeat.
const LEAST_MISPLACED: usize = 8;
/// A misplaced stretch differs from the consensus at well over this share of its sites.
const LEAST_CHANGED_IF_MISPLACED: f64 = 0.5;

/// By how many standard errors the letters of a column agree more often than any two letters do.
pub fn agreement(alignment: &Alignment) -> f64 {
    let pairs = |&count: &u32| f64::from(count) * (f64::from(count) - 1.0) / 2.0;
    let mut overall = vec![0; alignment.alphabet().letters().len()];
    let (mut equal, mut all) = (0.0, 0.0);
    for_sampled_columns(alignment, |_, counts| {
        overall.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
        equal += counts.iter().map(pairs).sum::<f64>();
        all += pairs(&counts.iter().sum());
    });
    let chance = overall.iter().map(pairs).sum::<f64>() / pairs(&overall.iter().sum());
    (equal - chance * all) / (all * chance * (1.0 - chance)).sqrt()
}

/// For each sequence: of its k-mers that an earlier one has too, on either strand, the share that
/// stands in other columns there. All are 0 if none can be above the `tolerated` share.
pub fn misplaced(alignment: &Alignment, tolerated: f64) -> Vec<f64> {
    if are_near_consensus(alignment, LEAST_CHANGED_IF_MISPLACED * tolerated) {
        return vec![0.0; alignment.sequences()];
    }
    let mut seen = Seen::default();
    let mut shares = vec![None; alignment.sequences()];
    for row in sampled_rows(alignment) {
        let own = kmers(alignment, row);
        shares[row] = Some(seen.share_misplaced(&own));
        seen.kmers.extend(own.iter().map(|&(kmer, _)| kmer));
        seen.places.extend(own);
    }
    let of_other = |row: usize| seen.share_misplaced(&kmers(alignment, row));
    shares.par_iter().enumerate().map(|(row, own)| own.unwrap_or_else(|| of_other(row))).collect()
}

/// Whether no sequence differs from the consensus at more than a share of its known sites.
fn are_near_consensus(alignment: &Alignment, share: f64) -> bool {
    let commonest = |counts: &[u32]| (0..counts.len()).max_by_key(|&state| counts[state]);
    let mut consensus = Vec::new();
    for_sampled_columns(alignment, |site, counts| consensus.push((site, commonest(counts))));
    (0..alignment.sequences()).all(|row| {
        let states = consensus
            .iter()
            .map(|&(site, usual)| (alignment.state(alignment.row(row)[site]), usual));
        let [known, changed] = states.fold([0, 0], |[known, changed], (own, usual)| {
            [known + u32::from(own.is_some()), changed + u32::from(own.is_some() & (own != usual))]
        });
        // The sample may have missed all of a short fragment.
        known > 0 && f64::from(changed) <= share * f64::from(known)
    })
}

/// Visits some sites, each with the count of every state in some of the rows.
fn for_sampled_columns(alignment: &Alignment, mut visit: impl FnMut(usize, &[u32])) {
    let rows: Vec<_> = sampled_rows(alignment).map(|row| alignment.row(row)).collect();
    let mut counts = vec![0; alignment.alphabet().letters().len()];
    for site in (0..alignment.sites()).step_by(alignment.sites().div_ceil(10 * KMERS)) {
        counts.fill(0);
        rows.iter().filter_map(|row| alignment.state(row[site])).for_each(|own| counts[own] += 1);
        visit(site, &counts);
    }
}

fn sampled_rows(alignment: &Alignment) -> impl Iterator<Item = usize> {
    (0..alignment.sequences()).step_by(alignment.sequences().div_ceil(SAMPLED_ROWS))
}

#[derive(Default)]
struct Seen {
    kmers: FxHashSet<u64>,
    places: FxHashSet<(u64, usize)>,
}

impl Seen {
    fn share_misplaced(&self, kmers: &[(u64, usize)]) -> f64 {
        let known: Vec<_> = kmers.iter().filter(|(kmer, _)| self.kmers.contains(kmer)).collect();
        let misplaced = known.iter().filter(|place| !self.places.contains(place)).count();
        if misplaced < LEAST_MISPLACED { 0.0 } else { misplaced as f64 / known.len() as f64 }
    }
}

/// A sample of a row's k-mers, each with its last column. The sample depends on the k-mers alone.
fn kmers(alignment: &Alignment, row: usize) -> Vec<(u64, usize)> {
    let is_dna = alignment.alphabet() == Alphabet::Dna;
    let (bits, length) = if is_dna { (2, 16) } else { (6, 8) };
    let highest = u64::MAX / alignment.sites().div_ceil(KMERS) as u64;
    let letters = alignment.row(row).iter().enumerate();
    let states =
        letters.filter_map(|(site, &letter)| Some((site, alignment.state(letter)? as u64)));
    let (mut forward, mut reverse, mut found) = (0, 0, Vec::new());
    for (count, (site, state)) in states.enumerate() {
        forward = (forward << bits | state) & ((1 << (bits * length)) - 1);
        reverse = reverse >> bits | (3 ^ state) << (bits * (length - 1));
        let kmer: u64 = if is_dna { forward.min(reverse) } else { forward };
        if count + 1 >= length && (!kmer).wrapping_mul(0x9e37_79b9_7f4a_7c15) <= highest {
            found.push((kmer, site));
        }
    }
    // A k-mer that recurs in its own sequence belongs to a repeat, which may well have shifted.
    found.sort_unstable();
    let runs = found.chunk_by(|a, b| a.0 == b.0);
    runs.filter_map(|run| (run.len() == 1).then_some(run[0])).collect()
}
