//! The exact method: a bound that closes on the best tree, and the exhaustive search where that is
//! quicker or the bound fails.

use super::record::Record;
use super::{Options, Stop, auto, exhaustive};
use crate::control::{Control, Phase};
use crate::costs::{Costed, Problem};
use crate::proof::{self, Verdict};
use crate::{Error, Random, memory};

/// Refuses a problem that is too large, before any work.
pub(super) fn check_size<P: Problem>(problem: &P) -> Result<(), Error> {
    let (leaves, most) = (problem.leaves(), proof::MOST_LEAVES);
    if leaves > most {
        return Err(Error::TooManyForExact { leaves, most });
    }
    if leaves > P::INSTANT_LEAVES {
        memory::reserve(proof::bytes(leaves));
    }
    Ok(())
}

pub(super) fn search<P: Problem>(
    problem: &P,
    first: &[Costed],
    record: &mut Record,
    control: &Control,
    random: &mut Random,
) -> Stop {
    let is_instant = problem.leaves() <= P::INSTANT_LEAVES;
    let exact_bounds = record.bounds.filter(|bounds| bounds.error.is_none());
    if !is_instant {
        auto::search(problem, first, record, &Options::default(), random);
    }
    if let Some(bounds) = exact_bounds {
        record.set_lower_bound(bounds.least);
    }
    if let Some(stop) = record.stop_reason() {
        return stop;
    }
    control.enter(Phase::Exact);
    let verdict = exact_bounds.filter(|_| !is_instant).and_then(|bounds| {
        proof::prove(problem, record.best.clone(), bounds, record.halt(), |best, least| {
            record.offer(best);
            record.set_lower_bound(least);
        })
    });
    let stop = match verdict {
        Some(Verdict::Proved) => Some(Stop::Optimal),
        _ if problem.leaves() <= P::MOST_LEAVES => try_all_trees(problem, record),
        Some(Verdict::Tied) => Some(Stop::Optimal),
        Some(Verdict::Stalled) => Some(Stop::Stalled),
        None => None,
    };
    stop.or_else(|| record.stop_reason()).unwrap_or(Stop::TimeLimit)
}

/// `None` if halted.
fn try_all_trees(problem: &impl Problem, record: &mut Record) -> Option<Stop> {
    record.stop_reason().is_none().then_some(())?;
    let tree = exhaustive::optimum(problem, record.halt())?;
    record.count(1);
    record.offer(&problem.evaluate(tree));
    record.set_lower_bound(record.best.cost);
    Some(Stop::Optimal)
}
