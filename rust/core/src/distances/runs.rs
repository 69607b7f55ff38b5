//! Close sequences are compared where either differs from their consensus, and nowhere else.

use crate::alignment::differences::{Differences, Run};

/// The state of a run that is no single base.
const UNKNOWN: u32 = 4;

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

    /// Appends a number for each base in which a row differs from the consensus.
    pub fn differences(&self, row: usize, found: &mut Vec<u32>) {
        let known = self.rows[row].runs.iter().filter(|run| run.letter != UNKNOWN);
        found.extend(known.flat_map(|run| (run.start..run.end).map(|site| site << 2 | run.letter)));
    }
}
