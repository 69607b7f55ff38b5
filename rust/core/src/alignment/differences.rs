//! Close sequences of DNA, each as its differences from their consensus.
//!
//! Memory then follows the variation and not the length, as in CMAPLE (Ly-Trong et al. 2024).

use std::borrow::Cow;
use std::sync::LazyLock;

use bytemuck::{Pod, Zeroable};

use super::{Alphabet, Set};

/// The set of an unknown base.
pub const ANY: Set = 0b1111;
/// Rows are compared with the reference so many letters at a time.
const LETTERS_AT_ONCE: usize = 32;
/// With a run for fewer letters than this, the letters themselves take less memory.
const LETTERS_PER_RUN: usize = 8;
/// The first row may be an outlier, so the consensus is found anew as the rows grow by this factor.
const GROWTH: usize = 8;
/// Stands in the reference until some row has a base there.
const UNSET: u8 = 0;

static SETS: LazyLock<[Set; 256]> = LazyLock::new(|| Alphabet::Dna.sets());

/// Consecutive sites at which a row has one letter, and the reference has others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct Run {
    /// The first site.
    pub start: u32,
    /// The site after the last.
    pub end: u32,
    /// In upper case.
    pub letter: u32,
}

impl Run {
    /// Its sites.
    pub fn sites(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The bases that its letter may be.
    pub fn set(self) -> Set {
        SETS[usize::from(self.letter as u8)]
    }
}

/// An alignment of DNA.
pub struct Differences<'a> {
    /// A base for each site: the one that the most rows may have.
    pub reference: Cow<'a, [u8]>,
    /// The runs of one row after another, each row's in rising order.
    pub runs: Cow<'a, [Run]>,
    /// Where each row's runs begin, and where the last row's end.
    pub offsets: Cow<'a, [usize]>,
}

impl Differences<'_> {
    /// The number of rows.
    pub fn sequences(&self) -> usize {
        self.offsets.len() - 1
    }

    /// The number of columns.
    pub fn sites(&self) -> usize {
        self.reference.len()
    }

    /// The runs of one sequence.
    #[inline]
    pub fn row(&self, index: usize) -> &[Run] {
        &self.runs[self.offsets[index]..self.offsets[index + 1]]
    }

    /// Puts the letters of one sequence in `row`.
    pub fn spell(&self, index: usize, row: &mut Vec<u8>) {
        self.reference[..].clone_into(row);
        self.row(index).iter().for_each(|run| row[run.sites()].fill(run.letter as u8));
    }

    /// The state of the reference.
    pub fn state(&self, site: usize) -> usize {
        SETS[usize::from(self.reference[site])].trailing_zeros() as usize
    }

    fn consensus(&self) -> Vec<u8> {
        let mut votes = vec![[0; 4]; self.sites()];
        let mut runs_begun = vec![0i32; self.sites() + 1];
        for run in self.runs.iter() {
            runs_begun[run.sites().start] += 1;
            runs_begun[run.sites().end] -= 1;
            for state in (0..4).filter(|state| run.set() != ANY && run.set() >> state & 1 == 1) {
                votes[run.sites()].iter_mut().for_each(|votes| votes[state] += 1);
            }
        }
        let mut as_reference = self.sequences() as i32;
        let base_at = |(site, mut votes): (usize, [i32; 4])| {
            as_reference -= runs_begun[site];
            votes[self.state(site)] += as_reference;
            let state = (0..4).rev().max_by_key(|&state| votes[state]).expect("there are four");
            Alphabet::Dna.letters()[state]
        };
        votes.into_iter().enumerate().map(base_at).collect()
    }
}

/// Takes one row after another, and keeps none of them whole.
pub struct Encoder {
    found: Differences<'static>,
    row: Vec<u8>,
}

impl Default for Encoder {
    fn default() -> Self {
        Self::against(Vec::new())
    }
}

impl Encoder {
    fn against(reference: Vec<u8>) -> Self {
        let (runs, offsets) = (Cow::default(), vec![0].into());
        Self { found: Differences { reference: reference.into(), runs, offsets }, row: Vec::new() }
    }

    /// Adds a row of these letters, in either case. False if it has another length than the first,
    /// or if the rows so far differ too much to be worth encoding.
    pub fn push<'a>(&mut self, lines: impl Iterator<Item = &'a [u8]>) -> bool {
        let spelled = |letter: &u8| match letter.to_ascii_uppercase() {
            b'U' => b'T',
            upper => upper,
        };
        self.row.clear();
        lines.for_each(|line| self.row.extend(line.iter().map(spelled)));
        if self.found.sequences() == 0 {
            self.found.reference = vec![UNSET; self.row.len()].into();
        }
        let sites = self.found.sites();
        if self.row.len() != sites || sites == 0 || u32::try_from(sites).is_err() {
            return false;
        }
        self.encode_row();
        let rows = self.found.sequences();
        if rows > 1 && rows == GROWTH.pow(rows.ilog(GROWTH)) {
            *self = self.against_consensus();
        }
        rows < GROWTH || self.found.runs.len() * LETTERS_PER_RUN <= rows * sites
    }

    fn encode_row(&mut self) {
        let Differences { reference, runs, offsets } = &mut self.found;
        let (runs, first) = (runs.to_mut(), offsets[offsets.len() - 1]);
        let chunks = self.row.chunks(LETTERS_AT_ONCE);
        let chunks = chunks.zip(reference.to_mut().chunks_mut(LETTERS_AT_ONCE));
        for (start, (own, reference)) in (0..).step_by(LETTERS_AT_ONCE).zip(chunks) {
            if own == reference && !own.contains(&UNSET) {
                continue;
            }
            for (site, (&letter, base)) in (start..).zip(own.iter().zip(reference)) {
                if *base == UNSET && b"ACGT".contains(&letter) {
                    *base = letter;
                } else if *base != letter || letter == UNSET {
                    match runs[first..].last_mut() {
                        Some(run) if (run.end, run.letter) == (site, letter.into()) => run.end += 1,
                        _ => runs.push(Run { start: site, end: site + 1, letter: letter.into() }),
                    }
                }
            }
        }
        offsets.to_mut().push(runs.len());
    }

    /// The rows against their consensus.
    pub fn finish(self) -> Differences<'static> {
        self.against_consensus().found
    }

    fn against_consensus(&self) -> Self {
        let mut anew = Self::against(self.found.consensus());
        for index in 0..self.found.sequences() {
            self.found.spell(index, &mut anew.row);
            anew.encode_row();
        }
        anew
    }
}
