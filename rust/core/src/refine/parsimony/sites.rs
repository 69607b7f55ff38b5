//! Sorts the sites into constant, singleton and informative ones. Only the last need Fitch sets.

use rayon::prelude::*;

use super::sets::{CONSENSUS, SITES_PER_WORD, Sets, Word};
use crate::alignment::differences::{ANY, Differences, Run};

pub struct Sites<'a> {
    alignment: &'a Differences<'a>,
    /// For each site, the rows that cannot have the consensus there.
    changed_rows: Vec<u32>,
    /// The sites at which there are two of those or more.
    informative: Vec<usize>,
}

impl<'a> Sites<'a> {
    pub fn new(alignment: &'a Differences<'a>) -> Self {
        let mut changed_rows = vec![0; alignment.sites()];
        changed_sites(alignment, &alignment.runs).for_each(|site| changed_rows[site] += 1);
        let informative = (0..alignment.sites()).filter(|&site| changed_rows[site] > 1).collect();
        Self { alignment, changed_rows, informative }
    }

    /// The words that the informative sites fill.
    pub fn words(&self) -> usize {
        self.informative.len().div_ceil(SITES_PER_WORD)
    }

    /// The changes that only this sequence has. In every tree they are on its own edge.
    pub fn singletons(&self, leaf: usize) -> u32 {
        let changed = changed_sites(self.alignment, self.alignment.row(leaf));
        changed.filter(|&site| self.changed_rows[site] == 1).count() as u32
    }

    pub fn of_leaves(&self) -> Vec<Sets> {
        (0..self.alignment.sequences()).into_par_iter().map(|leaf| self.of_leaf(leaf)).collect()
    }

    fn of_leaf(&self, leaf: usize) -> Sets {
        let mut words: Vec<(u32, Word)> = Vec::new();
        for run in self.alignment.row(leaf) {
            let (set, sites) = (run.set(), run.sites());
            let first = self.informative.partition_point(|&site| site < sites.start);
            let within = self.informative[first..].iter().take_while(|&&site| site < sites.end);
            for (place, &site) in (first..).zip(within) {
                let (index, shift) =
                    ((place / SITES_PER_WORD) as u32, 4 * (place % SITES_PER_WORD));
                let consensus = self.alignment.state(site);
                let own: Word = (0..4).map(|base| (set >> base & 1) << (base ^ consensus)).sum();
                let word = words.pop_if(|last| last.0 == index).map_or(CONSENSUS, |last| last.1);
                words.push((index, word ^ (1 ^ own) << shift));
            }
        }
        words.shrink_to_fit();
        Sets(words)
    }
}

/// The sites of these runs whose letter cannot be the consensus.
fn changed_sites(alignment: &Differences, runs: &[Run]) -> impl Iterator<Item = usize> {
    runs.iter().filter(|run| run.set() != ANY).flat_map(move |run| {
        run.sites().filter(move |&site| run.set() >> alignment.state(site) & 1 == 0)
    })
}
