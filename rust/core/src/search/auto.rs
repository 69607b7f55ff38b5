//! The default search, and when it ends.

use rand::SeedableRng;

use super::explorer::{ARRIVALS, Explorer};
use super::record::Record;
use super::{Options, Rule, Stop};
use crate::Random;
use crate::costs::{Costed, Costs};

/// How many local optima a problem gets. Their cost grows as the square of its size, and their
/// number falls as the size does.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// Optima without gain before giving up.
    pub patience: u64,
    /// Optima in all, since small gains never cease on the largest problems.
    pub most: u64,
}

impl Effort {
    pub fn new(costs: &impl Costs, options: &Options) -> Self {
        if let Some(patience) = options.patience {
            return Self { patience, most: u64::MAX };
        }
        let size = costs.sweep_work().sqrt().max(40.0);
        // Past a few thousand leaves a descent outgrows the cache and takes minutes.
        let affordable = 5e8 / (costs.leaves() as f64).powi(2);
        let most = (4e5 / size).max(32.0).min(affordable.max(5.0)) as u64;
        let most = if options.rule == Rule::Auto { most } else { u64::MAX };
        Self { patience: ((5e4 / size) as u64).max(16), most }
    }

    pub fn is_spent(self, record: &Record) -> bool {
        record.idle() >= self.patience || record.examined >= self.most
    }
}

pub(super) fn search(
    costs: &impl Costs,
    first: &[Costed],
    record: &mut Record,
    options: &Options,
    random: &mut Random,
) -> Stop {
    let mut runs = vec![Explorer::new(costs, first, Random::from_rng(random))];
    let count =
        if options.rule == Rule::Agreement { options.runs_to_agree(costs.leaves()) } else { 1 };
    while runs.len() < count && !record.halt().is_due() {
        let start = costs.evaluate(costs.fresh_tree(random));
        runs.push(Explorer::new(costs, &[start], Random::from_rng(random)));
    }
    record.offer(&runs[0].best);
    let effort = Effort::new(costs, options);
    loop {
        for run in &mut runs {
            if let Some(stop) = record.verdict() {
                return stop;
            }
            record.count(run.round(record.halt()));
            record.offer(&run.best);
        }
        let stop = match options.rule {
            Rule::Auto if runs[0].arrivals >= options.runs.unwrap_or(ARRIVALS) => Stop::Agreement,
            Rule::Auto | Rule::Patience if effort.is_spent(record) => Stop::Patience,
            Rule::Agreement if runs.iter().all(|run| record.matches_best(run.best.cost)) => {
                Stop::Agreement
            }
            _ => continue,
        };
        return record.verdict().unwrap_or(stop);
    }
}
