//! The paper's two searches, as written, with both of its termination rules.

use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use super::record::Record;
use super::{Method, Options, Rule, Stop};
use crate::Random;
use crate::control::Halt;
use crate::costs::{Costed, Priced, Problem};
use crate::tree::Tree;
use crate::tree::mutation::{FatTail, Mutation};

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
struct Run {
    best: Costed,
    random: Random,
    /// The length of each mutation of this turn, and whether it gained.
    log: Vec<(usize, bool)>,
}

impl Run {
    /// Steps 4 to 6 of the paper's algorithm, `trees` times. Returns the trees examined.
    fn climb(&mut self, problem: &impl Problem, lengths: &FatTail, trees: u64, halt: Halt) -> u64 {
        for examined in 0..trees {
            if halt.is_due() {
                return examined;
            }
            let length = lengths.draw(&mut self.random);
            let mut tree = self.best.tree.clone();
            for _ in 0..length {
                Mutation::random(&tree, &mut self.random).apply(&mut tree);
            }
            let candidate = problem.evaluate(tree);
            let has_gained = candidate.cost < self.best.cost - problem.tolerance();
            if has_gained {
                self.best = candidate;
            }
            self.log.push((length, has_gained));
        }
        trees
    }

    /// Metropolis walks of n simple mutations, each from the best tree so far, until at least
    /// `trees` are examined. Returns how many were.
    fn walk(&mut self, problem: &impl Problem, trees: u64, halt: Halt) -> u64 {
        let scale = problem.units().scale;
        let mut best = problem.priced(self.best.tree.clone());
        let mut walker = best.clone();
        let mut examined = 0;
        while examined < trees && !halt.is_due() {
            let (mut accepted, mut accepted_at_best) = (0, None);
            for _ in (0..problem.leaves()).take_while(|_| !halt.is_due()) {
                let before = walker.cost();
                for step in Mutation::random(walker.tree(), &mut self.random).moves() {
                    walker.apply(step);
                }
                examined += 1;
                let loss = (walker.cost() - before) * scale;
                if loss > 0.0 && self.random.random::<f64>() >= (-loss).exp() {
                    walker.undo();
                    continue;
                }
                walker.keep();
                accepted += 1;
                if walker.cost() < best.cost() - problem.tolerance() {
                    best.clone_from(&walker);
                    accepted_at_best = Some(accepted);
                }
            }
            self.log.push((accepted_at_best.unwrap_or(accepted), accepted_at_best.is_some()));
            if accepted > 0 {
                walker.clone_from(&best);
            }
        }
        if best.cost() < self.best.cost - problem.tolerance() {
            self.best = problem.evaluate(best.tree().clone());
        }
        examined
    }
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
        if let Some(stop) = record.verdict() {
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
            return record.verdict().unwrap_or(Stop::Agreement);
        }
        if is_patient && idle >= patience {
            return record.verdict().unwrap_or(Stop::Patience);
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
