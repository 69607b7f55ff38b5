//! Slow and plain definitions, which the fast code is tested and measured against.

use crate::Square;
use crate::alignment::Alignment;
use crate::alignment::model::Model;
use crate::costs::{all_quartets, choose};
use crate::tree::layout::Layout;
use crate::tree::{ANCHOR, Spr, Tree};

/// The nodes on the path between two leaves.
fn path(tree: &Tree, one: usize, other: usize) -> Vec<usize> {
    let to_anchor = |leaf| {
        let up = |&node: &usize| (node != ANCHOR).then(|| tree.parent(node));
        std::iter::successors(Some(leaf), up).collect::<Vec<_>>()
    };
    let (mut one, mut other) = (to_anchor(one), to_anchor(other));
    let mut lca = ANCHOR;
    while !one.is_empty() && one.last() == other.last() {
        lca = one.pop().and(other.pop()).unwrap_or(ANCHOR);
    }
    [one, vec![lca], other].concat()
}

/// The paper's Definition 1: a tree embeds uv|wx if the paths u–v and w–x do not cross.
pub fn topology(tree: &Tree, [a, b, c, d]: [usize; 4]) -> usize {
    let is_embedded = |u, v, w, x| {
        let first = path(tree, u, v);
        path(tree, w, x).iter().all(|node| !first.contains(node))
    };
    usize::from(is_embedded(a, c, b, d)) + 2 * usize::from(is_embedded(a, d, b, c))
}

/// The cost of a tree, quartet by quartet.
pub fn cost_by_quartets(tree: &Tree, costs_of: impl Fn([usize; 4]) -> [f64; 3]) -> f64 {
    all_quartets(tree.leaves()).map(|quartet| costs_of(quartet)[topology(tree, quartet)]).sum()
}

/// A set of leaves: those below a node, or all the others.
#[derive(Clone, Copy)]
struct Side {
    node: usize,
    is_below: bool,
}

impl Side {
    fn opposite(self) -> Self {
        Self { is_below: !self.is_below, ..self }
    }

    fn parts(self, tree: &Tree) -> Option<[Self; 2]> {
        let below = |node| Self { node, is_below: true };
        if self.is_below {
            return (!tree.is_leaf(self.node)).then(|| tree.children(self.node).map(below));
        }
        let parent = tree.parent(self.node);
        (parent != ANCHOR).then(|| [below(tree.sibling(self.node)), below(parent).opposite()])
    }
}

/// The plain descent under the paper's costs: makes the best of all SPR (subtree prune and regraft)
/// moves, each evaluated node by node from the sums of distances between all clades, until none
/// gains.
pub fn descend(mut tree: Tree, matrix: Square) -> Tree {
    while let Some(step) = best_spr(&tree, matrix) {
        tree.apply(step);
    }
    tree
}

fn best_spr(tree: &Tree, matrix: Square) -> Option<Spr> {
    let (n, layout) = (tree.leaves(), Layout::new(tree));
    let of_clades = |of_leaves: Vec<f64>| {
        let mut sums = of_leaves;
        sums.resize(tree.nodes(), 0.0);
        for &internal in layout.internal_nodes.iter().rev() {
            sums[internal] = tree.children(internal).map(|child| sums[child]).iter().sum();
        }
        sums
    };
    let by_leaf: Vec<_> = (0..n).map(|leaf| of_clades(matrix.row(leaf).to_vec())).collect();
    let column = |node: usize| by_leaf.iter().map(|sums| sums[node]).collect();
    let between: Vec<_> = (0..tree.nodes()).map(|node| of_clades(column(node))).collect();
    // The outside of a clade is the anchor and the top, less the clade.
    let terms = |side: Side| {
        let whole = f64::from(!side.is_below);
        [(ANCHOR, whole), (tree.top(), whole), (side.node, 1.0 - 2.0 * whole)]
    };
    let size = |side| {
        terms(side).map(|(v, times)| times * layout.span(v).len() as f64).iter().sum::<f64>()
    };
    let sum = |one, other| -> f64 {
        let pairs = terms(one).into_iter().flat_map(|u| terms(other).map(|v| (u, v)));
        pairs.map(|((u, times), (v, more))| times * more * between[u][v]).sum()
    };
    // A gain counts if it is well above the rounding of these sums.
    let mean = between[tree.top()][tree.top()].abs() / (n * n) as f64;
    let mut best = (-1e-10 * mean * (n as f64).powi(3), None);
    for mover in
        (1..tree.nodes()).flat_map(|node| [true, false].map(|is_below| Side { node, is_below }))
    {
        let Some([one, other]) = mover.opposite().parts(tree) else { continue };
        // The side ahead; the size of the one behind, and the mover's sum to it; the change so far.
        let start = |ahead, behind| (ahead, size(behind), sum(mover, behind), 0.0);
        let mut pending = vec![start(one, other), start(other, one)];
        while let Some((ahead, c, to_c, change)) = pending.pop() {
            let Some([one, other]) = ahead.parts(tree) else { continue };
            for (a, b) in [(one, other), (other, one)] {
                let b_to_c = sum(b, ahead.opposite()) - sum(b, mover);
                let beside_a = sum(mover, a) * size(b) * c + b_to_c * size(mover) * size(a);
                let beside_c = to_c * size(a) * size(b) + sum(a, b) * size(mover) * c;
                let change = change + beside_a - beside_c;
                let (clade, onto) = (mover.node, a.node);
                if change < best.0 {
                    let step = if mover.is_below {
                        Spr::Regraft { clade, onto }
                    } else {
                        Spr::Reroot { clade, onto }
                    };
                    best = (change, Some(step));
                }
                pending.push((a, c + size(b), to_c + sum(mover, b), change));
            }
        }
    }
    best.1
}

// `f64::min` and `max` spend time on NaN, which would flatter the fast code in benchmarks.
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// m and M, quartet by quartet.
pub fn bounds(matrix: Square) -> (f64, f64) {
    let n = matrix.order();
    let (mut least, mut most) = (0.0, 0.0);
    for a in 0..n {
        for b in a + 1..n {
            for c in b + 1..n {
                let (row_a, row_b, row_c) = (matrix.row(a), matrix.row(b), matrix.row(c));
                let mut sums = (0.0, 0.0);
                for d in c + 1..n {
                    let costs = [row_a[b] + row_c[d], row_a[c] + row_b[d], row_b[c] + row_a[d]];
                    let (low, high) = (
                        costs.into_iter().fold(costs[0], lesser),
                        costs.into_iter().fold(costs[0], greater),
                    );
                    sums = (sums.0 + low, sums.1 + high);
                }
                (least, most) = (least + sums.0, most + sums.1);
            }
        }
    }
    (least, most)
}

/// The least cost of any tree, by dynamic programming over subsets, written out plainly.
pub fn least_cost(matrix: Square) -> f64 {
    let n = matrix.order();
    let sets = 1usize << (n - 1);
    let (mut cut, mut best) = (vec![0.0; sets], vec![0.0; sets]);
    let size: Vec<u8> = (0..sets).map(|set| set.count_ones() as u8).collect();
    for set in 1..sets {
        let lowest = set.trailing_zeros() as usize;
        let rest = set & (set - 1);
        let signed = |(leaf, &d): (usize, &f64)| if rest >> leaf & 1 == 1 { -d } else { d };
        cut[set] = cut[rest] + matrix.row(lowest).iter().enumerate().map(signed).sum::<f64>();
        if rest == 0 {
            continue;
        }
        let mut most = f64::NEG_INFINITY;
        let c = n as f64 - f64::from(size[set]);
        let mut part = rest;
        while part != 0 {
            let other = set ^ part;
            let (a, b) = (f64::from(size[part]), f64::from(size[set] - size[part]));
            let weight = cut[part] * b * c + cut[other] * a * c + cut[set] * a * b;
            most = greater(most, best[part] + best[other] + weight);
            part = (part - 1) & rest;
        }
        best[set] = most;
    }
    let total: f64 = (0..n).map(|u| matrix.row(u)[..u].iter().sum::<f64>()).sum();
    choose(n - 1, 2) * total - 0.5 * best[sets - 1]
}

/// The pruning algorithm (Felsenstein 1981), site by site, for the length of the edge above each
/// node.
pub fn log_likelihood<const K: usize>(
    alignment: &Alignment,
    model: &Model<K>,
    tree: &Tree,
    lengths: &[f64],
) -> f64 {
    let transitions: Vec<_> = lengths.iter().map(|&length| model.transitions(length)).collect();
    let of_site = |site: usize| {
        let mut below = vec![[1.0; K]; tree.nodes()];
        for (leaf, states) in below[..tree.leaves()].iter_mut().enumerate() {
            let set = alignment.set(alignment.row(leaf)[site]);
            *states = std::array::from_fn(|state| (set >> state & 1) as f64);
        }
        let upward = (1..tree.leaves()).chain(tree.internal_nodes_downward().into_iter().rev());
        for node in upward {
            for (state, transitions) in transitions[node].iter().enumerate() {
                let sum: f64 = transitions.iter().zip(below[node]).map(|(a, b)| a * b).sum();
                below[tree.parent(node)][state] *= sum;
            }
        }
        below[ANCHOR].iter().zip(model.frequencies).map(|(a, b)| a * b).sum::<f64>().ln()
    };
    (0..alignment.sites()).map(of_site).sum()
}
