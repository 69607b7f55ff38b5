//! How much of an alignment's variation each sequence takes part in.

use rayon::prelude::*;

use super::differences::Differences;
use super::{Alignment, Set};

/// Counts of sites.
#[derive(Debug, PartialEq, Eq)]
pub struct Coverage {
    /// Those at which two sequences are known to differ.
    pub variable: usize,
    /// For each sequence: those of them at which it is known, and all those at which it has an
    /// ambiguity code for two states.
    pub sequences: Vec<[usize; 2]>,
}

impl Coverage {
    /// That of any alignment.
    pub fn new(alignment: &Alignment) -> Self {
        let known: [Set; 256] = std::array::from_fn(|letter| alignment.known(letter as u8));
        let mut first = vec![0; alignment.sites()];
        let mut is_variable = vec![false; alignment.sites()];
        for row in 0..alignment.sequences() {
            let sites = first.iter_mut().zip(&mut is_variable);
            for ((first, is_variable), &letter) in sites.zip(alignment.row(row)) {
                let own = known[usize::from(letter)];
                *first = if *first == 0 { own } else { *first };
                *is_variable |= (own != 0) & (own != *first);
            }
        }
        let is_ambiguous: [bool; 256] = std::array::from_fn(|letter| {
            known[letter] == 0 && alignment.set(letter as u8).count_ones() == 2
        });
        let of_row = |row: usize| {
            let sites = alignment.row(row).iter().map(|&own| usize::from(own)).zip(&is_variable);
            sites.fold([0; 2], |[covered, ambiguous], (letter, &is_variable)| {
                let is_covered = is_variable & (known[letter] != 0);
                [covered + usize::from(is_covered), ambiguous + usize::from(is_ambiguous[letter])]
            })
        };
        Self {
            variable: is_variable.iter().filter(|&&own| own).count(),
            sequences: (0..alignment.sequences()).into_par_iter().map(of_row).collect(),
        }
    }

    /// The same for close sequences, where a site is variable if any base is not the reference's.
    pub fn of_differences(alignment: &Differences) -> Self {
        let mut before = vec![0; alignment.sites() + 1];
        for run in alignment.runs.iter().filter(|run| run.set().is_power_of_two()) {
            before[1..][run.sites()].fill(1);
        }
        (0..alignment.sites()).for_each(|site| before[site + 1] += before[site]);
        let variable = before[alignment.sites()];
        let of_row = |row: usize| {
            let unknown = alignment.row(row).iter().filter(|run| !run.set().is_power_of_two());
            unknown.fold([variable, 0], |[covered, ambiguous], run| {
                let sites = run.sites();
                let codes = if run.set().count_ones() == 2 { sites.len() } else { 0 };
                [covered - (before[sites.end] - before[sites.start]), ambiguous + codes]
            })
        };
        Self { variable, sequences: (0..alignment.sequences()).map(of_row).collect() }
    }
}
