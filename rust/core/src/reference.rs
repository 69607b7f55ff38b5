//! Slow and plain definitions, which the fast code is tested and measured against.

use crate::costs::matrix::Square;
use crate::costs::{all_quartets, choose};
use crate::tree::layout::Layout;
use crate::tree::{ANCHOR, Tree};

/// The nodes on the path between two leaves.
fn path(tree: &Tree, one: usize, other: usize) -> Vec<usize> {
    let to_anchor = |leaf| {
        let up = |&node: &usize| (node != ANCHOR).then(|| tree.parent(node));
        std::iter::successors(Some(leaf), up).collect::<Vec<_>>()
    };
    let (mut one, mut other) = (to_anchor(one), to_anchor(other));
    let mut meeting = ANCHOR;
    while !one.is_empty() && one.last() == other.last() {
        meeting = one.pop().and(other.pop()).unwrap_or(ANCHOR);
    }
    [one, vec![meeting], other].concat()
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

/// The paper's O(n³) scorer: each fork sums the distances between two of its sides, once for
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

/// The least cost of any tree, by the subset recurrence written out plainly.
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
