//! The default search, and when it ends.

use rand::SeedableRng;

use super::explorer::{self, Explorer};
use super::record::Record;
use super::{Options, Rule, Stop, regions};
use crate::Random;
use crate::costs::{Costed, Costs};

/// The least patience for a problem with regions, whose every round searches all of them.
const LARGE_PATIENCE: u64 = 32;

/// How many local optima a problem gets. Their cost grows as the square of its size, and their
/// number falls as the size does.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// Optima without gain before giving up.
    pub patience: u64,
    /// Whether it waits at least as long again as the last gain took to come.
    grows: bool,
    /// Optima in all, since small gains never cease on the largest problems.
    pub most: u64,
}

impl Effort {
    pub fn new(costs: &impl Costs, options: &Options) -> Self {
        if let Some(patience) = options.patience {
            return Self { patience, grows: false, most: u64::MAX };
        }
        let size = costs.sweep_work().sqrt().max(40.0);
        let (patience, most) = match explorer::optima_allowed(costs) {
            Some(allowed) => (LARGE_PATIENCE, allowed as u64),
            None => (((5e4 / size) as u64).max(16), (4e5 / size).max(32.0) as u64),
        };
        Self {
            patience,
            grows: regions::suit(costs),
            most: if options.rule == Rule::Auto { most } else { u64::MAX },
        }
    }

    pub fn is_spent(self, record: &Record) -> bool {
        let before = if self.grows { record.examined - record.idle() } else { 0 };
        record.idle() >= self.patience.max(before) || record.examined >= self.most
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
    let arrivals = options.runs.unwrap_or(explorer::arrivals_wanted(costs));
    let stop = loop {
        match options.rule {
            _ if record.stop_reason().is_some() => break Stop::Patience,
            // First descents that time has cut short are no reason to stop, but the time is.
            _ if record.optima < first.len() as u64 => {}
            Rule::Auto if runs[0].arrivals.count >= arrivals => break Stop::Agreement,
            Rule::Auto | Rule::Patience if effort.is_spent(record) => break Stop::Patience,
            Rule::Agreement if runs.iter().all(|run| record.matches_best(run.best.cost)) => {
                break Stop::Agreement;
            }
            _ => {}
        }
        for run in &mut runs {
            if record.stop_reason().is_none() {
                record.count_optima(run.round(effort, record.halt()));
                record.offer(&run.best);
            }
        }
    };
    let best = runs.iter().find(|run| run.best.cost == record.best.cost);
    if let Some(settled) = best.and_then(|run| run.settled(record.halt())) {
        record.replace(&settled);
    }
    record.stop_reason().unwrap_or(stop)
}
