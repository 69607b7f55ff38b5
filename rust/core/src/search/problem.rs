//! What a whole search needs beyond [`Costs`](crate::costs::Costs): m and M, and a good start.

use std::time::Duration;

use super::exact::Subsets;
use crate::baselines::{self, Baseline};
use crate::control::Halt;
use crate::costs::{Bounds, Costed, Costs, Units};
use crate::matrix::{Distances, bounds, estimate};
use crate::quartets::Quartets;
use crate::tree::Tree;

/// Above this many leaves, m and M of a matrix are sampled.
pub const MOST_LEAVES_SUMMED: usize = 1200;
/// The standard error that a sampled S(T) is brought down to.
pub const SAMPLED_ERROR: f64 = 1e-4;
/// Above this many leaves, neighbour joining takes longer than many descents.
const MOST_LEAVES_JOINED: usize = 3000;

/// Costs as a user gave them.
pub trait Problem: Subsets {
    /// How costs convert to the user's.
    fn units(&self) -> Units;

    /// Whether exact m and M are worth their time, if there is only so much of it.
    fn can_sum(&self, _allowed: Option<Duration>) -> bool {
        true
    }

    /// Exact m and M, unless the halt falls due first.
    fn summed_bounds(&self, halt: Halt) -> Option<Bounds>;

    /// m and M as judged by a sample on this tree, to a standard error of S(T) if time allows.
    fn sampled_bounds(&self, tree: &Costed, error: f64, halt: Halt) -> Bounds;

    /// A tree from another method, which the search should never end below.
    fn baseline(&self, _halt: Halt) -> Option<Tree> {
        None
    }
}

impl Problem for Distances {
    fn units(&self) -> Units {
        self.units()
    }

    fn can_sum(&self, allowed: Option<Duration>) -> bool {
        let threads = rayon::current_num_threads() as f64;
        let seconds = bounds::seconds(self.leaves()) / threads;
        self.leaves() <= MOST_LEAVES_SUMMED
            && allowed.is_none_or(|time| seconds <= time.as_secs_f64())
    }

    fn summed_bounds(&self, halt: Halt) -> Option<Bounds> {
        bounds::exact(self.square(), halt)
    }

    fn sampled_bounds(&self, tree: &Costed, error: f64, halt: Halt) -> Bounds {
        estimate::sampled(self.square(), tree, error, halt)
    }

    fn baseline(&self, halt: Halt) -> Option<Tree> {
        // Centring does not change which pairs neighbour joining picks.
        (self.leaves() <= MOST_LEAVES_JOINED).then_some(())?;
        baselines::join(self.square(), Baseline::Nj, halt)?.tree()
    }
}

impl Problem for Quartets {
    fn units(&self) -> Units {
        self.units()
    }

    fn summed_bounds(&self, _halt: Halt) -> Option<Bounds> {
        Some(self.bounds())
    }

    fn sampled_bounds(&self, _tree: &Costed, _error: f64, _halt: Halt) -> Bounds {
        self.bounds()
    }
}
