//! What a whole search needs beyond [`Costs`](super::Costs): m and M, and a good start.

use std::time::Duration;

use super::subsets::Subsets;
use super::{Bounds, Costed, Units};
use crate::control::Halt;
use crate::tree::Tree;

/// Costs as a user gave them.
pub trait Problem: Subsets {
    /// How costs convert to the user's.
    fn units(&self) -> Units;

    /// Does early what a search must do before it can answer, while that can still be given up.
    /// `None` if halted.
    fn prepare(&self, _halt: Halt) -> Option<()> {
        Some(())
    }

    /// Whether exact m and M are worth their time, if there is only so much of it.
    fn can_sum(&self, _allowed: Option<Duration>) -> bool {
        true
    }

    /// Exact m and M, unless halted first.
    fn summed_bounds(&self, halt: Halt) -> Option<Bounds>;

    /// m and M estimated from a sample on this tree, to a standard error of S(T) if time allows.
    fn sampled_bounds(&self, tree: &Costed, error: f64, halt: Halt) -> Bounds;

    /// Gives `visit` each quartet whose topologies may differ in cost, once, with the costs of
    /// `ab|cd`, `ac|bd` and `ad|bc` up to a constant. `None` if halted.
    fn each_quartet(&self, halt: Halt, visit: impl FnMut([usize; 4], [f64; 3])) -> Option<()>;

    /// A tree from another method, which the search should never end below.
    fn baseline(&self, _halt: Halt) -> Option<Tree> {
        None
    }
}
