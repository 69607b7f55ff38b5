//! The best tree of a search so far, its history, and the reasons to stop that all methods share.

use std::sync::Arc;
use std::time::Instant;

use super::{Options, Stop};
use crate::control::{Control, Halt};
use crate::costs::{Bounds, Costed};

/// A moment at which the best tree improved.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    /// Trees examined until then.
    pub examined: u64,
    /// Seconds since the start.
    pub seconds: f64,
    /// The new best cost.
    pub cost: f64,
    /// Its S(T); set when the search ends, since m and M may be refined until then.
    pub score: f64,
}

pub(super) struct Record<'a> {
    pub best: Costed,
    pub examined: u64,
    pub history: Vec<Step>,
    pub bounds: Option<Bounds>,
    /// A cost that no tree is below.
    lower_bound: Option<f64>,
    /// When the search has to end for the time limit to be kept.
    pub deadline: Option<Instant>,
    pub tolerance: f64,
    /// How many of the trees examined are known to be local optima, rather than cut short.
    pub optima: u64,
    options: &'a Options,
    control: &'a Control,
}

impl<'a> Record<'a> {
    pub fn new(
        first: &[Costed],
        optima: u64,
        tolerance: f64,
        options: &'a Options,
        control: &'a Control,
    ) -> Self {
        let (history, deadline) = (Vec::new(), options.deadline);
        let mut record = Self {
            best: first[0].clone(),
            examined: first.len() as u64,
            history,
            bounds: None,
            lower_bound: None,
            deadline,
            tolerance,
            optima,
            options,
            control,
        };
        record.note_best();
        for tree in first {
            record.offer(tree);
        }
        record
    }

    pub fn halt(&self) -> Halt<'a> {
        self.control.until(self.deadline)
    }

    pub fn set_bounds(&mut self, bounds: Bounds) {
        self.bounds = Some(bounds);
        self.control.update(|status| status.score = self.score());
    }

    pub fn score(&self) -> Option<f64> {
        self.bounds.map(|bounds| bounds.score(self.best.cost, self.tolerance))
    }

    pub fn set_lower_bound(&mut self, cost: f64) {
        self.lower_bound = Some(cost);
        self.control.update(|status| status.score_bound = self.score_bound());
    }

    pub fn score_bound(&self) -> Option<f64> {
        let bounds = self.bounds.filter(|bounds| bounds.error.is_none())?;
        Some(bounds.score(self.lower_bound?, self.tolerance))
    }

    pub fn count(&mut self, trees: u64) {
        self.examined += trees;
        self.control.update(|status| status.examined = self.examined);
    }

    /// Counts the trees that descents have just ended at.
    pub fn count_optima(&mut self, trees: u64) {
        self.count(trees);
        self.optima += if self.halt().is_due() { 0 } else { trees };
    }

    /// Keeps the tree if it beats the best, and says whether it did.
    pub fn offer(&mut self, tree: &Costed) -> bool {
        let is_better = tree.cost < self.best.cost - self.tolerance;
        if is_better {
            self.best.clone_from(tree);
            self.note_best();
        }
        is_better
    }

    /// Takes a tree that is no worse, however slight its gain.
    pub fn replace(&mut self, tree: &Costed) {
        if !self.offer(tree) {
            self.best.clone_from(tree);
            self.history.last_mut().into_iter().for_each(|step| step.cost = tree.cost);
        }
    }

    pub fn matches_best(&self, cost: f64) -> bool {
        cost <= self.best.cost + self.tolerance
    }

    /// Trees examined since the best one was found.
    pub fn idle(&self) -> u64 {
        self.examined - self.history.last().map_or(0, |step| step.examined)
    }

    fn note_best(&mut self) {
        let seconds = self.options.started.elapsed().as_secs_f64();
        let step = Step { examined: self.examined, seconds, cost: self.best.cost, score: f64::NAN };
        self.history.push(step);
        let (tree, score) = (Some(Arc::new(self.best.tree.clone())), self.score());
        self.control.update(|status| (status.tree, status.score) = (tree, score));
    }

    /// A reason to stop that holds whatever the method and its rule.
    pub fn stop_reason(&self) -> Option<Stop> {
        let score = self.score().unwrap_or(f64::NAN);
        let is_exact = self.bounds.is_some_and(|bounds| bounds.error.is_none());
        if self.control.is_interrupted() {
            Some(Stop::Interrupted)
        } else if score == 1.0 && is_exact {
            Some(Stop::Optimal)
        } else if self.options.target.is_some_and(|target| score >= target) {
            Some(Stop::Target)
        } else {
            self.halt().is_due().then_some(Stop::TimeLimit)
        }
    }
}
