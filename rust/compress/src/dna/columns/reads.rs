//! Aligning reads to the reference. Each base is called by consensus, to remove sequencing errors.

use super::{Reference, Row, chains, dirty_rate};
use crate::Error;
use crate::dna::Sequence;

/// So many bases of reads are parsed at once.
const BATCH: usize = 1 << 22;
/// A base needs a vote, one more for each so many reads of the mean depth, and at most so many.
const DEPTH_PER_VOTE: usize = 3;
const MOST_VOTES_NEEDED: usize = 3;
/// And it needs this share of all votes.
const MAJORITY: f32 = 0.8;
/// Clusters of differences are looked for in so many words of 64 columns.
const CLUSTER: usize = 4;

/// For each way of differing from the reference, by its two bits.
#[derive(Clone, Copy, Default)]
struct Votes([u8; 4]);

impl Votes {
    #[inline(always)]
    fn add(&mut self, way: u64) {
        self.0[way as usize] += 1;
        if self.0[way as usize] == u8::MAX {
            self.0 = self.0.map(|count| count / 2);
        }
    }

    fn total(&self) -> usize {
        self.0.iter().map(|&count| usize::from(count)).sum()
    }

    fn winner(&self, needed: usize) -> Option<usize> {
        let least = (needed as f32).max(MAJORITY * self.total() as f32);
        self.0.iter().position(|&count| f32::from(count) >= least)
    }
}

pub(super) fn project(
    reference: &Reference,
    reads: &Sequence,
    stopped: impl Fn() -> bool,
) -> Result<Row, Error> {
    let mut votes = vec![Votes::default(); reference.columns()];
    for start in (0..reads.len()).step_by(BATCH) {
        let y = &Sequence::joined(&[(reads, start..reads.len().min(start + BATCH))]);
        let chains = chains::parse(&reference.index, y, &stopped)?;
        let copies = chains.iter().flat_map(|chain| chain.trimmed());
        for (column, [known, high, low]) in copies.flat_map(|copy| reference.words_of(y, copy)) {
            for bit in (0..64).filter(|bit| known >> bit & 1 == 1) {
                votes[column + bit].add((high >> bit & 1) << 1 | low >> bit & 1);
            }
        }
    }
    let covered = votes.iter().filter(|own| own.total() > 0).count();
    let depth = votes.iter().map(Votes::total).sum::<usize>() / covered.max(1);
    let needed = (1 + depth / DEPTH_PER_VOTE).min(MOST_VOTES_NEEDED);
    let word_of = |columns: &[Votes]| {
        columns.iter().rev().fold([0; 3], |[known, high, low], own| {
            let (is_known, way) = own.winner(needed).map_or((0, 0), |way| (1, way as u64));
            [known << 1 | is_known, high << 1 | way >> 1, low << 1 | way & 1]
        })
    };
    Ok(cleaned(votes.chunks(64).map(word_of).collect()))
}

/// Without its dense clusters of differences. Reads of a gene that the reference lacks map to a
/// paralog there, where an assembly's match would be cut or lose to a better one.
fn cleaned(mut row: Row) -> Row {
    let differing: Vec<_> = row.iter().map(|[_, high, low]| (high | low).count_ones()).collect();
    let called: f64 = row.iter().map(|word| f64::from(word[0].count_ones())).sum();
    let usual = differing.iter().copied().map(f64::from).sum::<f64>() / called.max(1.0);
    let most = dirty_rate(usual) * (64 * CLUSTER) as f64;
    for (start, counts) in differing.windows(CLUSTER).enumerate() {
        if f64::from(counts.iter().sum::<u32>()) > most {
            row[start..start + CLUSTER].fill([0; 3]);
        }
    }
    row
}
