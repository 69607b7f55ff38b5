//! A search spread over other machines, in rounds of independent runs whose trees are fused.

use rand::SeedableRng;

use super::auto::Effort;
use super::explorer::Explorer;
use super::record::Record;
use super::{Method, MutationLengths, Options, Rule, Stop, auto, first_trees, paper};
use crate::Random;
use crate::control::Control;
use crate::costs::{Costed, Descender, Problem};
use crate::tree::Tree;

/// Whatever gets [`run`] called elsewhere.
pub trait Remote: Sync {
    /// Begins a round from `best` unless one is under way, and waits for it a moment. Once it has
    /// ended, gives its trees and the number examined on the way to them.
    fn poll(&self, best: &Tree) -> Option<(Vec<Tree>, u64)>;
}

/// One short run, without m and M. Returns its best tree and the number examined.
pub fn run(problem: &impl Problem, options: &Options, control: &Control) -> (Tree, u64) {
    let mut random = Random::seed_from_u64(options.seed);
    let (first, optima) = first_trees(problem, options, false, control, &mut random);
    let mut record = Record::new(&first, optima, problem.tolerance(), options, control);
    let mut options = Options { rule: Rule::Patience, runs: None, ..options.clone() };
    if options.method == Method::Auto {
        options.patience = Some(Effort::new(problem, &options).patience / 8);
        auto::search(problem, &first, &mut record, &options, &mut random);
    } else {
        paper::search(problem, &mut record, &options, &mut random, &mut MutationLengths::default());
    }
    (record.best.tree, record.examined)
}

pub(super) fn search(
    problem: &impl Problem,
    first: &[Costed],
    record: &mut Record,
    options: &Options,
    remote: &dyn Remote,
) -> Stop {
    let mut explorer = Explorer::new(problem, first, Random::seed_from_u64(options.seed));
    loop {
        if let Some(stop) = record.stop_reason() {
            return stop;
        }
        let Some((trees, examined)) = remote.poll(&record.best.tree) else { continue };
        let mut trees: Vec<_> = trees.into_iter().map(|tree| problem.evaluate(tree)).collect();
        explorer.absorb(&trees);
        explorer.absorb(&[problem.descender().descend(explorer.best.tree.clone(), record.halt())]);
        record.count_optima(examined);
        let has_gained = record.offer(&explorer.best);
        let runs = trees.len();
        trees.retain(|tree| record.matches_best(tree.cost));
        let stop = match options.rule {
            Rule::Auto | Rule::Agreement if runs > 0 && trees.len() == runs => Stop::Agreement,
            Rule::Auto | Rule::Agreement if !has_gained => Stop::Patience,
            Rule::Patience if record.idle() >= options.patience.unwrap_or(1) => Stop::Patience,
            _ => continue,
        };
        if let Some(settled) = explorer.settled(record.halt()) {
            record.replace(&settled);
        }
        return record.stop_reason().unwrap_or(stop);
    }
}
