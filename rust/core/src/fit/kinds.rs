//! How each kind of data is fitted.

use std::time::Duration;

use super::{Edges, Fit, coalescent, lengths, neighbours, support};
use crate::Square;
use crate::control::Halt;
use crate::costs::genes::Forest;
use crate::costs::matrix::{Entries, Near, near};
use crate::costs::quartets::Quartets;
use crate::tree::Tree;

/// Distances under the paper's weighting.
pub struct UniformMatrix<'a>(pub Square<'a>);

impl Fit for UniformMatrix<'_> {
    fn edges(&self, tree: &Tree, halt: Halt) -> Edges {
        let (support, (lengths, neighbours)) = rayon::join(
            || support::of_edges(tree, self.0, halt),
            || (lengths::fitted(tree, self.0), neighbours::in_matrix(self.0, halt)),
        );
        Edges {
            lengths: Some(lengths),
            values: vec![("quartets", support)],
            neighbours: Some(neighbours).filter(|_| !halt.is_due()),
        }
    }

    fn leaves(&self, tree: &Tree, halt: Halt) -> Option<Vec<f64>> {
        support::of_leaves(tree, &Entries::from(self.0), halt)
    }

    fn time(&self) -> Duration {
        let objects = self.0.order() as u64;
        Duration::from_nanos(objects * (9 * objects + 20_000))
    }
}

/// Distances under the near weighting, which changes no quartet's cheapest topology and so no edge.
pub struct NearMatrix<'a>(pub Square<'a>);

impl Fit for NearMatrix<'_> {
    fn edges(&self, tree: &Tree, halt: Halt) -> Edges {
        UniformMatrix(self.0).edges(tree, halt)
    }

    fn leaves(&self, tree: &Tree, halt: Halt) -> Option<Vec<f64>> {
        support::of_leaves(tree, &near::Draws::new(&Near::new(self.0, halt)?), halt)
    }

    fn time(&self) -> Duration {
        UniformMatrix(self.0).time()
    }
}

/// Listed quartets.
pub struct Listed<'a>(pub &'a Quartets);

impl Fit for Listed<'_> {
    fn edges(&self, tree: &Tree, _: Halt) -> Edges {
        let values = vec![("quartets", support::of_edges_listed(tree, self.0.list()))];
        Edges { lengths: None, values, neighbours: None }
    }

    fn leaves(&self, tree: &Tree, _: Halt) -> Option<Vec<f64>> {
        Some(support::of_leaves_listed(tree, self.0.list()))
    }

    fn time(&self) -> Duration {
        Duration::ZERO
    }
}

/// Gene trees.
pub struct Genes<'a> {
    /// The trees.
    pub forest: &'a Forest,
    /// Whether edges get their posterior, in place of their share of the genes.
    pub is_posterior: bool,
}

impl Fit for Genes<'_> {
    fn edges(&self, tree: &Tree, halt: Halt) -> Edges {
        let votes = self.forest.agreement(tree, halt).map(|own| own.votes);
        coalescent::edges(&votes.unwrap_or_else(|| vec![None; tree.nodes()]), self.is_posterior)
    }

    fn leaves(&self, tree: &Tree, halt: Halt) -> Option<Vec<f64>> {
        Some(support::of_leaves_listed(tree, &self.forest.sample(halt)?))
    }

    fn time(&self) -> Duration {
        Duration::from_nanos(8 * self.forest.work())
    }
}
