//! The proved optimum of up to 128 leaves, or else a bound on it.
//!
//! Quartet topologies make a tree exactly when those of every five leaves do. `dual` turns that
//! into a lower bound, and a reduced cost for each topology. `splits` lists the splits that cost
//! less than the gap to the best known tree, and `assembly` finds the cheapest tree made of them.
//! Each tree is either among those, or too expensive.
//!
//! `table` and `index` hold the quartets, `tile` and `quintet` pass the messages, and `scan` finds
//! the quintets that need any.

mod assembly;
mod dual;
mod index;
mod quintet;
mod scan;
mod shared;
mod splits;
mod table;
mod tile;

use self::dual::{Certificate, Dual};
use self::index::QuartetIndex;
use self::table::Table;
use crate::control::Halt;
use crate::costs::{Bounds, Costed, Problem, choose};
use crate::tuning;

/// Leaves, one in each bit.
type Set = u128;

/// The most leaves that a proof is offered for.
pub const MOST_LEAVES: usize = Set::BITS as usize;
/// Messages in single precision close the gap in S(T) to about half of this.
pub const LEAST_GAP: f64 = 1e-7;

/// The first temperature, as a share of what the best tree loses on the mean quartet.
const HEAT: f64 = 0.7;
const COOLING: f32 = 0.97;
/// After the first few passes, few quintets are newly violated in each.
const PASSES_PER_SCAN: usize = 4;
const PASSES_PER_CERTIFICATE: usize = 8;
/// The bound has stalled if twice the passes leave more than this share of the gap.
const STALLED: f64 = 0.8;
const LEAST_PASSES_TO_STALL: usize = 32;
/// By then the temperature is all but zero.
const MOST_PASSES: usize = 512;
/// Only splits that nearly tie make more internal nodes than this, and pricing those takes too long.
const NODES_PER_SPLIT: usize = 64;

/// How a proof ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// No tree is cheaper, but for rounding.
    Proved,
    /// The gap in S(T) is below [`LEAST_GAP`], and too many trees tie for them to be listed.
    Tied,
    /// The gap has ceased to close.
    Stalled,
}

/// The most memory that a proof can take.
pub fn bytes(leaves: usize) -> usize {
    let places = QuartetIndex::new(leaves).places();
    let listing = splits::bytes(leaves, width(leaves, MOST_PASSES));
    size_of::<[f64; 2]>() * places + Dual::bytes(leaves, places) + listing
}

/// How many splits are listed after so many passes, which takes about half as long as they did.
fn width(leaves: usize, passes: usize) -> usize {
    let all_splits = 2usize.saturating_pow(leaves as u32 - 1);
    (10 * leaves * passes).min(tuning::MOST_SPLITS_LISTED).min(all_splits)
}

/// Closes the gap between a tree and the exact m. `report` gets the best tree and a cost that no
/// tree is below, whenever they may have changed. `None` if halted.
pub fn prove<P: Problem>(
    problem: &P,
    start: Costed,
    bounds: Bounds,
    halt: Halt,
    report: impl FnMut(&Costed, f64),
) -> Option<Verdict> {
    let table = &Table::new(problem, &start.tree, halt)?;
    Proof { problem, table, bounds, best: start, least: bounds.least, halt, report }.run()
}

struct Proof<'a, P, Report> {
    problem: &'a P,
    table: &'a Table,
    bounds: Bounds,
    best: Costed,
    /// No tree costs less.
    least: f64,
    halt: Halt<'a>,
    report: Report,
}

impl<P: Problem, Report: FnMut(&Costed, f64)> Proof<'_, P, Report> {
    /// Passes messages, and tries to close the gap whenever the passes have doubled.
    fn run(&mut self) -> Option<Verdict> {
        let (mut dual, leaves) = (Dual::new(self.table), self.problem.leaves());
        let mut temperature = (HEAT * self.gap() / choose(leaves, 4)) as f32;
        let mut last_gap = f64::INFINITY;
        for pass in 1..=MOST_PASSES {
            let scans = pass <= PASSES_PER_SCAN || pass % PASSES_PER_SCAN == 0;
            dual.pass(temperature, scans, self.halt)?;
            temperature *= COOLING;
            let has_doubled = pass > 1 && pass.is_power_of_two();
            if !has_doubled && pass % PASSES_PER_CERTIFICATE != 0 {
                continue;
            }
            let certificate = dual.certificate(self.halt)?;
            self.raise(self.bounds.least + certificate.rise);
            if has_doubled {
                self.close(&certificate, width(leaves, pass))?;
                let share_left = self.gap() / std::mem::replace(&mut last_gap, self.gap());
                if self.gap() == 0.0 {
                    return Some(Verdict::Proved);
                } else if self.gap() <= LEAST_GAP * (self.bounds.most - self.bounds.least) {
                    return Some(Verdict::Tied);
                } else if pass >= LEAST_PASSES_TO_STALL && share_left > STALLED {
                    break;
                }
            }
        }
        Some(Verdict::Stalled)
    }

    fn gap(&self) -> f64 {
        self.best.cost - self.least
    }

    /// Takes note that no tree costs less than this.
    fn raise(&mut self, least: f64) {
        let is_closed = least >= self.best.cost - self.problem.tolerance();
        self.least = if is_closed { self.best.cost } else { self.least.max(least) };
        (self.report)(&self.best, self.least);
    }

    /// Looks among the cheapest splits for a better tree, which also rules out all others that are
    /// made of them. `None` if halted.
    fn close(&mut self, certificate: &Certificate, width: usize) -> Option<()> {
        let Self { problem, table, halt, .. } = *self;
        let floor = self.bounds.least + certificate.rise;
        if self.gap() == 0.0 || !floor.is_finite() {
            return Some(());
        }
        let limit = self.best.cost - floor;
        let listing = splits::list(&table.index, &certificate.reduced, limit, width, halt)?;
        let (known, most_nodes) = (&self.best.tree, NODES_PER_SPLIT * width);
        let tree = assembly::cheapest_tree(problem, table, listing.clades, known, most_nodes, halt);
        if let Some(found) = tree.map(|tree| problem.evaluate(tree)) {
            if found.cost < self.best.cost - problem.tolerance() {
                self.best = found;
            }
            self.raise(floor + listing.limit);
        }
        (!halt.is_due()).then_some(())
    }
}

/// The leaves of a set, in rising order.
#[inline(always)]
fn members(mut set: Set) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let leaf = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(leaf)
    })
}
