//! The paper's O(n³) scorer (Cilibrasi and Vitányi 2011), as it is written there.
//!
//! The searches reach the same cost in O(n²), from the cuts of the clades
//! (`costs/matrix/tally.rs`), and the tests hold them to this.

use rayon::prelude::*;

use crate::Square;
use crate::control::Halt;
use crate::costs::choose;
use crate::tree::Tree;
use crate::tree::layout::Layout;

/// The cost of a tree, which is the sum of those of its internal nodes.
pub fn cost_by_nodes(tree: &Tree, matrix: Square) -> f64 {
    let layout = Layout::new(tree);
    tree.internal_nodes().map(|node| cost_of_node(tree, &layout, node, matrix)).sum()
}

/// The same cost, with the nodes shared among threads. `None` if halted.
pub fn cost_in_parallel(tree: &Tree, matrix: Square, halt: Halt) -> Option<f64> {
    let layout = Layout::new(tree);
    let cost = |node| (!halt.is_due()).then(|| cost_of_node(tree, &layout, node, matrix));
    let costs: Option<Vec<f64>> = tree.internal_nodes().into_par_iter().map(cost).collect();
    Some(costs?.iter().sum())
}

/// The distances between two of the node's sides, once for every pair of leaves on the third.
fn cost_of_node(tree: &Tree, layout: &Layout, node: usize, matrix: Square) -> f64 {
    let [left, right] = tree.children(node).map(|child| layout.clade(child).to_vec());
    let sides = [left, right, layout.outside(node).collect()];
    let beside = |third: usize| {
        let (one, other) = (&sides[(third + 1) % 3], &sides[(third + 2) % 3]);
        let pairs = one.iter().flat_map(|&u| other.iter().map(move |&v| matrix.row(u)[v]));
        choose(sides[third].len(), 2) * pairs.sum::<f64>()
    };
    (0..3).map(beside).sum()
}
