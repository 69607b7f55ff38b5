//! The paper's O(n³) scorer, as it is written there.
//!
//! The searches reach the same cost in O(n²), from the cuts of the clades
//! (`costs/matrix/tally.rs`), and the tests hold them to this.

use crate::Square;
use crate::costs::choose;
use crate::tree::Tree;
use crate::tree::layout::Layout;

/// The cost of a tree: each fork sums the distances between two of its sides, once for
/// every pair of leaves on the third.
pub fn cost_by_forks(tree: &Tree, matrix: Square) -> f64 {
    let layout = Layout::new(tree);
    let mut total = 0.0;
    for fork in tree.forks() {
        let [left, right] = tree.children(fork).map(|child| layout.clade(child).to_vec());
        let sides = [left, right, layout.outside(fork).collect()];
        for third in 0..3 {
            let (one, other) = (&sides[(third + 1) % 3], &sides[(third + 2) % 3]);
            let pairs = one.iter().flat_map(|&u| other.iter().map(move |&v| matrix.row(u)[v]));
            total += choose(sides[third].len(), 2) * pairs.sum::<f64>();
        }
    }
    total
}
