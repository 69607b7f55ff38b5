//! How a caller watches long work from another thread, and stops it.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use crate::tree::Tree;

/// What the work is busy with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Phase {
    /// Preparing the costs and finding a first tree.
    #[default]
    Start,
    /// Building the k-nearest-neighbour graph, where not all pairs are measured.
    Neighbours,
    /// Summing or sampling m and M.
    Bounds,
    /// Looking for better trees.
    Search,
    /// Proving the optimum.
    Exact,
    /// Rearranging the tree by likelihood or by the votes of gene trees.
    Refine,
    /// Fitting branch lengths and support.
    Fit,
}

/// The state of the work at one moment.
#[derive(Clone, Default)]
pub struct Status {
    /// The current phase.
    pub phase: Phase,
    /// How much of the phase is done, from 0 to 1, where that can be known.
    pub fraction: Option<f64>,
    /// Trees examined so far.
    pub examined: u64,
    /// The best tree so far.
    pub tree: Option<Arc<Tree>>,
    /// Its S(T), once m and M are known.
    pub score: Option<f64>,
    /// An S(T) that no tree exceeds, once a proof has begun.
    pub score_bound: Option<f64>,
}

/// Shared between the caller and the workers.
#[derive(Default)]
pub struct Control {
    interrupted: OnceLock<Instant>,
    status: Mutex<Status>,
}

impl Control {
    /// Asks the workers to stop soon.
    pub fn interrupt(&self) {
        self.interrupted.get_or_init(Instant::now);
    }

    /// Whether a stop was asked for.
    pub fn is_interrupted(&self) -> bool {
        self.interrupted.get().is_some()
    }

    /// The latest state.
    pub fn status(&self) -> Status {
        self.status.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Halts on an interrupt, or at the deadline.
    pub fn until(&self, deadline: Option<Instant>) -> Halt<'_> {
        Halt { control: self, deadline, grace: Duration::ZERO }
    }

    /// Halts so long after an interrupt, for work that is worth a moment's wait.
    pub fn with_grace(&self, grace: Duration) -> Halt<'_> {
        Halt { control: self, deadline: None, grace }
    }

    pub(crate) fn update(&self, change: impl FnOnce(&mut Status)) {
        change(&mut self.status.lock().unwrap_or_else(PoisonError::into_inner));
    }

    /// Reports that a phase begins.
    pub fn enter(&self, phase: Phase) {
        self.update(|status| (status.phase, status.fraction) = (phase, None));
    }
}

/// A cancellation token with an optional deadline. Work is *halted* once [`Self::is_due`] is true.
#[derive(Clone, Copy)]
pub struct Halt<'a> {
    control: &'a Control,
    deadline: Option<Instant>,
    grace: Duration,
}

impl Halt<'_> {
    /// Whether to give up now.
    pub fn is_due(self) -> bool {
        self.control.interrupted.get().is_some_and(|when| when.elapsed() >= self.grace)
            || self.deadline.is_some_and(|end| Instant::now() >= end)
    }

    /// Reports that a further share of the phase is done.
    pub(crate) fn advance(self, share: f64) {
        self.control.update(|status| *status.fraction.get_or_insert(0.0) += share);
    }
}
