//! What the genes say of one species tree. That takes far less memory than a search does.

use std::time::Duration;

use rayon::prelude::*;

use super::bounds;
use super::counter::Counter;
use super::forest::Forest;
use super::scan::Unit;
use super::sides::{Side, Sides};
use super::starts::Starts;
use crate::control::Halt;
use crate::costs::{Costed, Units};
use crate::tree::Tree;

/// The genes are counted in parts of about so many bytes.
const BYTES_AT_ONCE: usize = 6 << 20;
/// S(T) is summed if that takes no longer.
const QUICK: Duration = Duration::from_millis(10);

/// How far the genes agree with a tree.
pub struct Agreement {
    /// For the internal edge above each node, how many genes have its topology and each of the two
    /// others. A gene is shared among them by its quartets with one leaf in each of the four
    /// subtrees around the edge. `None` for the edges of leaves.
    pub votes: Vec<Option<[f64; 3]>>,
    costed: Costed,
}

impl Forest {
    pub(super) fn units(&self) -> Units {
        Units { scale: 1.0 / self.unit, offset: 0.5 * self.quartets.with_twins / self.unit }
    }

    /// Neighbour joining on mean internode distances, unless halted.
    pub fn first_tree(&self, halt: Halt) -> Option<Tree> {
        Some(Starts::new(self, halt)?.overall)
    }

    /// `None` if halted.
    pub fn agreement(&self, tree: &Tree, halt: Halt) -> Option<Agreement> {
        let sides = Sides::new(self, tree);
        let query = |node: usize| {
            let mover = Side::Below(node).parts(tree)?[0];
            Some(sides.of_mover(mover, Side::Above(node).parts(tree)?))
        };
        let (nodes, of_edges): (Vec<_>, Vec<_>) =
            tree.internal_nodes().filter_map(|node| Some((node, query(node)?))).unzip();
        let of_nodes: Vec<_> =
            tree.internal_nodes().map(|own| sides.of_node(tree.children(own))).collect();
        let count = |genes| {
            let counter = (!halt.is_due()).then(|| Counter::new(self, genes, tree, halt))??;
            let queries = [(&of_edges, Unit::Gene), (&of_nodes, Unit::Quartet)];
            Some(queries.map(|(asked, unit)| counter.counts(&sides, asked, unit, Some(halt))))
        };
        let parts = self.genes.par_chunks((2 * BYTES_AT_ONCE).div_ceil(self.taxa.len().pow(2)));
        let parts: Vec<_> = parts.map(count).collect::<Option<_>>()?;
        let sum = |kind: usize, place: usize| {
            [0, 1, 2].map(|own| parts.iter().map(|part| part[kind][place][own]).sum::<f64>())
        };
        let (mut votes, mut shares) = (vec![None; tree.nodes()], vec![0.0; tree.leaves()]);
        for (place, node) in nodes.into_iter().enumerate() {
            let [one, other, own] = sum(0, place);
            votes[node] = Some([own, one, other].map(|count| count / self.unit));
        }
        shares.extend((0..of_nodes.len()).map(|place| super::share_of_node(sum(1, place))));
        (!halt.is_due()).then(|| Agreement { votes, costed: Costed::new(tree.clone(), shares) })
    }

    /// The tree's exact cost, its S(T) from a small sample, and the standard error of that.
    pub fn scored(&self, Agreement { costed, .. }: &Agreement, halt: Halt) -> [f64; 3] {
        let summed = bounds::can_sum(self, Some(QUICK)).then(|| bounds::summed(self, halt));
        let sampled = || bounds::Sample::default().bounds(self, costed, f64::INFINITY, halt);
        let bounds = summed.flatten().unwrap_or_else(sampled);
        let score = bounds.score(costed.cost, super::TOLERANCE);
        [self.units().raw(costed.cost), score, bounds.error.unwrap_or(0.0)]
    }
}
