//! What is read from a finished tree: its branch lengths, how well the quartets agree with it, and
//! flat clusters.

pub mod clusters;
pub mod coalescent;
pub mod kinds;
pub mod lengths;
pub mod neighbours;
pub mod sites;
pub mod support;

use std::time::Duration;

use crate::control::Halt;
use crate::tree::Tree;

/// What some data says of a tree on its objects.
pub trait Fit {
    /// The edges' values. Those that would take long are unknown once halted.
    fn edges(&self, tree: &Tree, halt: Halt) -> Edges;

    /// S(T) over the quartets that hold each leaf, unless halted first.
    fn leaves(&self, tree: &Tree, halt: Halt) -> Option<Vec<f64>>;

    /// About how long two cores need for [`Self::edges`], which no time limit cuts short.
    fn time(&self) -> Duration;
}

/// Values for the edge above each node. NaN stands for unknown.
pub struct Edges {
    /// The lengths, if the data has any scale.
    pub lengths: Option<Vec<f64>>,
    /// Kinds of support, each under its name.
    pub values: Vec<(&'static str, Vec<f64>)>,
    /// The [`neighbours`] of the leaves, if the data tells them.
    pub neighbours: Option<Vec<u32>>,
}
