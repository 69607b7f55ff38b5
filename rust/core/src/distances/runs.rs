//! Close sequences are compared where either differs from their consensus, and nowhere else.

use rayon::prelude::*;

use crate::alignment::differences::{Differences, Run};
use crate::tuning;

/// The state of a run that is no single base.
const UNKNOWN: u32 = 4;
const ROWS_SAMPLED: usize = 64;
const ROWS_PER_OUTLIER: usize = 16;

/// For the states of two runs: how many of the differences that they have from the consensus are
/// none between them.
const CANCELLED: [[u8; 5]; 5] =
    [[2, 1, 1, 1, 1], [1, 2, 1, 1, 1], [1, 1, 2, 1, 1], [1, 1, 1, 2, 1], [1, 1, 1, 1, 0]];

struct Row {
    /// With states in place of their letters.
    runs: Vec<Run>,
    unknown: u32,
    differing: u32,
}

/// An alignment, ready for any pair to be compared.
pub struct Runs {
    rows: Vec<Row>,
    sites: u32,
}

impl Runs {
    /// Ambiguity codes count as unknown.
    pub fn new(alignment: &Differences) -> Self {
        let with_state = |run: &Run| {
            let is_base = run.set().is_power_of_two();
            Run { letter: if is_base { run.set().trailing_zeros() } else { UNKNOWN }, ..*run }
        };
        let row = |index: usize| {
            let runs: Vec<_> = alignment.row(index).iter().map(with_state).collect();
            let sites = |is_unknown: bool| {
                let own = runs.iter().filter(|run| (run.letter == UNKNOWN) == is_unknown);
                own.map(|run| run.end - run.start).sum()
            };
            Row { unknown: sites(true), differing: sites(false), runs }
        };
        Self {
            rows: (0..alignment.sequences()).map(row).collect(),
            sites: alignment.sites() as u32,
        }
    }

    /// The sites at which both are known, and those of them at which they differ.
    #[inline]
    pub fn compare(&self, one: usize, other: usize) -> [u32; 2] {
        let (one, other) = (&self.rows[one], &self.rows[other]);
        let (mut i, mut j, mut both_unknown, mut cancelled) = (0, 0, 0, 0);
        // Which of the two lists goes on cannot be foreseen, so nothing here branches on it.
        while let (Some(a), Some(b)) = (one.runs.get(i), other.runs.get(j)) {
            let overlap = a.end.min(b.end).saturating_sub(a.start.max(b.start));
            let each = u32::from(CANCELLED[a.letter as usize][b.letter as usize]);
            cancelled += overlap * each;
            both_unknown += overlap * u32::from(each == 0);
            (i, j) = (i + usize::from(a.end <= b.end), j + usize::from(b.end <= a.end));
        }
        let unknown = one.unknown + (other.unknown - both_unknown);
        [self.sites - unknown, one.differing + other.differing - cancelled]
    }

    /// Whether the sequences are near their consensus, and nearer still to one another, so that an
    /// edge of their tree seldom changes a site twice.
    pub fn are_close(&self) -> bool {
        let sum = |of: fn(&Row) -> u32| self.rows.iter().map(|row| f64::from(of(row))).sum::<f64>();
        let known = f64::from(self.sites) * self.rows.len() as f64 - sum(|row| row.unknown);
        if sum(|row| row.differing) > tuning::MOST_DIVERGENCE_OF_CLOSE * known {
            return false;
        }
        // Copies of a sequence say nothing of the edges between different ones.
        let to_nearest = |one: usize| {
            let pairs = (0..self.rows.len()).into_par_iter().map(|other| self.compare(one, other));
            let shares = pairs.filter(|pair| pair[1] > 0).map(|[all, own]| own as f64 / all as f64);
            shares.min_by(f64::total_cmp).unwrap_or(0.0)
        };
        let sample = (0..self.rows.len()).step_by(self.rows.len().div_ceil(ROWS_SAMPLED));
        let mut nearest: Vec<_> = sample.map(to_nearest).collect();
        // An outgroup, or a few bad sequences, must not decide for all.
        nearest.sort_by(f64::total_cmp);
        nearest.truncate(nearest.len() - nearest.len() / ROWS_PER_OUTLIER);
        nearest.iter().sum::<f64>()
            <= tuning::MOST_DISTANCE_TO_NEAREST_OF_CLOSE * nearest.len() as f64
    }
}
