//! The paper's dovetailed runs of `hill_climb` or `metropolis`, with both of its termination rules
//! (Cilibrasi and Vitányi 2011).

use rand::SeedableRng;
use rayon::prelude::*;

use super::record::Record;
use super::{Method, Options, Rule, Stop};
use crate::Random;
use crate::costs::{Costed, Problem};
use crate::tree::Tree;
use crate::tree::mutation::FatTail;

/// How often a mutation of each length improved its run's best tree, and how often not. For the
/// Metropolis search, the length is the number of simple mutations that the walk accepted.
#[derive(Clone, Debug, Default)]
pub struct MutationLengths {
    /// Counts by length of those that improved it.
    pub accepted: Vec<u64>,
    /// Counts by length of the others.
    pub rejected: Vec<u64>,
}

/// One of the dovetailed runs.
pub(super) struct Run {
    pub best: Costed,
    pub random: Random,
    /// The length of each mutation of this turn, and whether it gained.
    pub log: Vec<(usize, bool)>,
}

pub(super) fn search(
    problem: &impl Problem,
    record: &mut Record,
    options: &Options,
    random: &mut Random,
    lengths: &mut MutationLengths,
) -> Stop {
    let leaves = problem.leaves();
    let seeks_agreement = matches!(options.rule, Rule::Auto | Rule::Agreement);
    let is_patient = matches!(options.rule, Rule::Auto | Rule::Patience);
    let count =
        if seeks_agreement { options.runs_to_agree(leaves) } else { options.runs.unwrap_or(1) };
    let mut runs =
        vec![Run { best: record.best.clone(), random: Random::from_rng(random), log: vec![] }];
    while runs.len() < count && !record.halt().is_due() {
        let best = problem.evaluate(Tree::random(leaves, random));
        runs.push(Run { best, random: Random::from_rng(random), log: Vec::new() });
        record.count(1);
    }

    let law = FatTail::new(leaves);
    let patience = options.patience.unwrap_or(Options::PATIENCE);
    let turn = (4 * leaves as u64).min(patience.div_ceil(count as u64));
    // Trees that any run has examined since one of them gained.
    let mut idle = 0;
    loop {
        if let Some(stop) = record.stop_reason() {
            return stop;
        }
        let halt = record.halt();
        let take_turn = |run: &mut Run| match options.method {
            Method::HillClimb => run.climb(problem, &law, turn, halt),
            _ => run.walk(problem, turn, halt),
        };
        let examined = runs.par_iter_mut().map(take_turn).sum();
        record.count(examined);
        idle += examined;
        for run in &mut runs {
            record.offer(&run.best);
            for (length, has_gained) in run.log.drain(..) {
                let counts = if has_gained { &mut lengths.accepted } else { &mut lengths.rejected };
                counts.resize(counts.len().max(length + 1), 0);
                counts[length] += 1;
                idle *= u64::from(!has_gained);
            }
        }
        if seeks_agreement && agree(&runs, record, idle) {
            return record.stop_reason().unwrap_or(Stop::Agreement);
        }
        if is_patient && idle >= patience {
            return record.stop_reason().unwrap_or(Stop::Patience);
        }
    }
}

/// The paper asks for identical trees. Where ties give many trees one cost that may never come,
/// so equal costs count too, once they have lasted as long as it takes to try most moves.
fn agree(runs: &[Run], record: &Record, idle: u64) -> bool {
    if !runs.iter().all(|run| record.matches_best(run.best.cost)) {
        return false;
    }
    let (first, leaves) = (runs[0].best.tree.shape(), runs[0].best.tree.leaves());
    idle >= (10 * leaves * leaves * runs.len()) as u64
        || runs[1..].iter().all(|run| run.best.tree.shape() == first)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::control::Control;

    /// Whether runs agree that each have a tree on four leaves, given by the sibling of leaf 0,
    /// and a cost. The best cost is 1.
    fn runs_agree(trees: [(usize, f64); 3], idle: u64) -> bool {
        let costed = |(sibling, cost): (usize, f64)| {
            let edge = |leaf| [leaf, if leaf == 0 || leaf == sibling { 4 } else { 5 }];
            let tree = Tree::from_edges(&[edge(0), edge(1), edge(2), edge(3), [4, 5]]).unwrap();
            Costed::new(tree, vec![cost])
        };
        let run = |tree| Run { best: costed(tree), random: Random::seed_from_u64(0), log: vec![] };
        let (options, control) = (Options::default(), Control::default());
        let record = Record::new(&[costed((1, 1.0))], 0, 1e-9, &options, &control);
        agree(&trees.map(run), &record, idle)
    }

    #[test]
    fn runs_agree_only_when_every_one_has_the_best_cost() {
        assert!(runs_agree([(1, 1.0); 3], 0));
        for straggler in 0..3 {
            let mut trees = [(1, 1.0); 3];
            trees[straggler] = (2, 1.5);
            assert!(!runs_agree(trees, u64::MAX), "{trees:?}");
        }
    }

    #[test]
    fn different_trees_of_the_best_cost_agree_only_after_a_wait() {
        let wait = 10 * 4 * 4 * 3;
        for dissenter in 0..3 {
            let mut trees = [(1, 1.0); 3];
            trees[dissenter] = (2, 1.0);
            assert!(!runs_agree(trees, wait - 1), "{trees:?}");
            assert!(runs_agree(trees, wait), "{trees:?}");
        }
    }
}
