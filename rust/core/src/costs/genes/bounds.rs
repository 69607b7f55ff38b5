//! m and M, from the counts of every quartet or of a sample, a batch at a time.

use std::sync::OnceLock;
use std::time::Duration;

use super::forest::Forest;
use crate::control::Halt;
use crate::costs::estimate::Moments;
use crate::costs::quartets::Quartet;
use crate::costs::{Bounds, Costed, all_quartets, choose};
use crate::extremes;
use crate::tree::layout::LcaIndex;

/// About how many quartets of single genes one thread looks at in a second.
const QUARTETS_PER_SECOND: f64 = 1e9;
const MOST_SECONDS_SUMMED: f64 = 0.3;
/// Where genes lack many taxa, the usual precision would take far longer than the search does.
const MOST_SECONDS_SAMPLED: f64 = 0.4;
const FIRST_BATCH: usize = 1 << 14;
const LARGEST_BATCH: usize = 1 << 20;

pub(super) fn can_sum(forest: &Forest, allowed: Option<Duration>) -> bool {
    let quartets = choose(forest.leaves(), 4);
    let seconds = quartets * (forest.work_per_quartet() + 100.0) / QUARTETS_PER_SECOND;
    let is_quick = seconds <= MOST_SECONDS_SUMMED || quartets <= first_batch(forest) as f64;
    is_quick && allowed.is_none_or(|time| seconds <= time.as_secs_f64() || quartets < 1e3)
}

/// Counts all quartets, a batch at a time. `None` if halted first.
pub(super) fn each_batch(
    forest: &Forest,
    halt: Halt,
    mut visit: impl FnMut(&[Quartet]),
) -> Option<()> {
    let mut quartets = all_quartets(forest.leaves()).peekable();
    while quartets.peek().is_some() {
        let batch: Vec<_> = quartets.by_ref().take(LARGEST_BATCH).collect();
        visit(&forest.listed(&batch, Some(halt))?);
    }
    Some(())
}

/// `None` if halted first.
pub(super) fn summed(forest: &Forest, halt: Halt) -> Option<Bounds> {
    let mut sums = [0.0; 2];
    each_batch(forest, halt, |batch| {
        for (least, most) in batch.iter().map(|quartet| extremes(quartet.costs)) {
            sums = [sums[0] + least, sums[1] + most];
        }
        halt.advance(batch.len() as f64 / choose(forest.leaves(), 4));
    })?;
    let [least, most] = sums.map(|sum| sum - 0.5 * forest.quartets.with_twins);
    Some(Bounds { least, most, error: None })
}

fn first_batch(forest: &Forest) -> usize {
    ((QUARTETS_PER_SECOND / forest.work_per_quartet()) as usize).clamp(1 << 10, FIRST_BATCH)
}

/// Drawn quartets with their counts, which are the same for every tree.
#[derive(Default)]
pub(super) struct Sample {
    first: OnceLock<Vec<Quartet>>,
}

impl Sample {
    /// The batch that even the roughest S(T) needs. `None` if halted.
    pub fn first(&self, forest: &Forest, halt: Option<Halt>) -> Option<&[Quartet]> {
        if self.first.get().is_none() {
            _ = self.first.set(forest.listed(&forest.drawn(first_batch(forest), 0), halt)?);
        }
        self.first.get().map(Vec::as_slice)
    }

    pub fn bounds(&self, forest: &Forest, tree: &Costed, wanted_error: f64, halt: Halt) -> Bounds {
        let (lca_index, mut moments) = (LcaIndex::new(&tree.tree), Moments::default());
        let mut add = |list: &[Quartet]| {
            list.iter()
                .for_each(|quartet| moments.add(&lca_index, quartet.leaves(), quartet.costs));
            moments
        };
        let mut drawn = first_batch(forest);
        let mut so_far = add(self.first(forest, None).unwrap_or_default());
        let most = (MOST_SECONDS_SAMPLED * QUARTETS_PER_SECOND
            / (forest.work_per_quartet() + 100.0)) as usize;
        while so_far.error() > wanted_error && drawn < most {
            let needed = (1.1 * (so_far.error() / wanted_error).powi(2) * drawn as f64) as usize;
            let batch = (needed.min(most) - drawn).clamp(1, LARGEST_BATCH);
            let Some(list) = forest.listed(&forest.drawn(batch, drawn as u64), Some(halt)) else {
                break;
            };
            (so_far, drawn) = (add(&list), drawn + batch);
        }
        so_far.bounds(tree.cost, choose(forest.leaves(), 4))
    }
}
