//! Least-squares branch lengths in O(n²).
//!
//! The ordinary least-squares length of an edge depends only on the mean distances between the
//! subtrees at its two ends (Rzhetsky and Nei 1993), and those follow from the cuts of the edge
//! and its neighbours (Bryant and Waddell 1998).

use crate::Square;
use crate::costs::matrix::{Entries, moments};
use crate::tree::layout::Layout;
use crate::tree::{ANCHOR, Tree};

/// The length of the edge above each node, with negative ones set to zero. The anchor's edge is
/// the one above the top.
pub fn fitted(tree: &Tree, matrix: Square) -> Vec<f64> {
    let layout = Layout::new(tree);
    let (entries, ones) = (Entries::from(matrix), vec![1.0; tree.leaves()]);
    let cuts = entries.cuts(tree, &layout, entries.map_rows(|_, row| moments(row, &ones)[0]));
    let n = tree.leaves() as f64;
    let below = |node: usize| Side { size: layout.span(node).len() as f64, cut: cuts[node] };
    let above = |node: usize| Side { size: n - below(node).size, cut: cuts[node] };

    let length = |node: usize| {
        let parent = tree.parent(node);
        let upper = || [below(tree.sibling(node)), above(parent)];
        let lower = || tree.children(node).map(below);
        match (tree.is_leaf(node), parent == ANCHOR) {
            (true, _) => leaf_length(cuts[node], upper()),
            (_, true) => leaf_length(cuts[node], lower()),
            _ => inner_length(cuts[node], lower(), upper()),
        }
    };
    // Identical objects are to be no distance apart, whatever the sums have lost to rounding.
    let noise = 16.0 * f64::EPSILON * cuts[..tree.leaves()].iter().fold(0.0, |m, c| c.abs().max(m));
    let kept = |node: usize| Some(length(node)).filter(|&length| length > noise).unwrap_or(0.0);
    std::iter::once(0.0).chain((1..tree.nodes()).map(kept)).collect()
}

#[derive(Clone, Copy)]
struct Side {
    size: f64,
    cut: f64,
}

/// For two sides A and B that an edge with this cut leads to: D(A,B), and D to the far end of
/// the edge from each.
fn sums(cut: f64, [a, b]: [Side; 2]) -> (f64, f64, f64) {
    let between = 0.5 * (a.cut + b.cut - cut);
    (between, a.cut - between, b.cut - between)
}

fn leaf_length(cut: f64, [a, b]: [Side; 2]) -> f64 {
    let (between, from_a, from_b) = sums(cut, [a, b]);
    0.5 * (from_a / a.size + from_b / b.size - between / (a.size * b.size))
}

fn inner_length(cut: f64, lower: [Side; 2], upper: [Side; 2]) -> f64 {
    let ([a, b], [c, d]) = (lower.map(|side| side.size), upper.map(|side| side.size));
    let ((ab, from_a, from_b), (cd, from_c, _)) = (sums(cut, lower), sums(cut, upper));
    // The cuts leave one of the four crossing sums free, and it cancels from the result.
    let ac = cut * a * c / ((a + b) * (c + d));
    let (ad, bc) = (from_a - ac, from_c - ac);
    let bd = from_b - bc;
    let weight = (a * d + b * c) / ((a + b) * (c + d));
    let crossing =
        weight * (ac / (a * c) + bd / (b * d)) + (1.0 - weight) * (ad / (a * d) + bc / (b * c));
    0.5 * (crossing - ab / (a * b) - cd / (c * d))
}
