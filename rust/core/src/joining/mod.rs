//! Neighbour joining (Saitou and Nei 1987), BIONJ (Gascuel 1997) and UPGMA
//! (Sokal and Michener 1958): the methods that the paper compares itself with.

mod nearest;

use self::nearest::Nearest;
use crate::Square;
use crate::control::Halt;
use crate::tree::Tree;
use crate::tuning;

/// A way of joining the two nearest clusters, again and again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Joining {
    /// Neighbour joining.
    Nj,
    /// Neighbour joining that weighs the joined pair by their variances.
    Bionj,
    /// Average linkage.
    Upgma,
}

/// A tree as the parent of every node but the last, with the length of the edge to it. Leaves
/// come first. The root has two children for UPGMA, and three otherwise.
pub struct Joined {
    /// The parents.
    pub parents: Vec<usize>,
    /// The lengths, as the method gives them: they may be negative.
    pub lengths: Vec<f64>,
}

impl Joined {
    /// The topology, if it is unrooted.
    pub fn tree(&self) -> Option<Tree> {
        let edges: Vec<_> =
            self.parents.iter().enumerate().map(|(v, &parent)| [v, parent]).collect();
        Tree::from_edges(&edges).ok()
    }
}

/// A symmetric table stored below its diagonal.
#[derive(Clone)]
struct Triangle(Vec<f64>);

impl Triangle {
    fn index(u: usize, v: usize) -> usize {
        u.max(v) * (u.max(v) - 1) / 2 + u.min(v)
    }

    fn get(&self, u: usize, v: usize) -> f64 {
        self.0[Self::index(u, v)]
    }

    fn set(&mut self, u: usize, v: usize, value: f64) {
        self.0[Self::index(u, v)] = value;
    }

    fn row(&self, u: usize) -> &[f64] {
        &self.0[Self::index(u, 0)..][..u]
    }

    /// Moves the last of `count` rows to `slot`.
    fn swap_remove(&mut self, slot: usize, count: usize) {
        for other in (0..count - 1).filter(|&other| other != slot) {
            self.set(slot, other, self.get(count - 1, other));
        }
    }
}

/// The clusters that are still to be joined.
struct Clusters {
    distances: Triangle,
    /// BIONJ's variances of the distances.
    variances: Option<Triangle>,
    nodes: Vec<usize>,
    row_sums: Vec<f64>,
    /// UPGMA's number of leaves and height of each cluster.
    sizes: Vec<f64>,
    heights: Vec<f64>,
}

/// Builds the tree of a matrix with three rows or more, unless halted first.
pub fn join(matrix: Square, method: Joining, halt: Halt) -> Option<Joined> {
    let n = matrix.order();
    crate::memory::reserve(n * n * if method == Joining::Bionj { 8 } else { 4 });
    let mut distances = Triangle(Vec::with_capacity(n * (n - 1) / 2));
    let mut row_sums = Vec::with_capacity(n);
    for u in 0..n {
        (!halt.is_due()).then_some(())?;
        distances.0.extend(&matrix.row(u)[..u]);
        row_sums.push(matrix.row(u).iter().sum());
    }
    let mut clusters = Clusters {
        variances: (method == Joining::Bionj).then(|| distances.clone()),
        distances,
        nodes: (0..n).collect(),
        row_sums,
        sizes: vec![1.0; n],
        heights: vec![0.0; n],
    };
    let is_rooted = method == Joining::Upgma;
    let root = if is_rooted { 2 * n - 2 } else { 2 * n - 3 };
    let mut joined = Joined { parents: vec![root; root], lengths: vec![0.0; root] };
    let mut nearest = Nearest::new(n);
    for parent in n..root + usize::from(is_rooted) {
        if halt.is_due() {
            return None;
        }
        let pair = nearest.pair(&clusters.distances, clusters.divergence(method));
        let children = pair.map(|slot| clusters.nodes[slot]);
        for (child, length) in children.into_iter().zip(clusters.merge(pair, parent, method)) {
            (joined.parents[child], joined.lengths[child]) = (parent, length);
        }
    }
    if !is_rooted {
        let between = |u: usize, v: usize| clusters.distances.get(u % 3, v % 3);
        for (u, &node) in clusters.nodes.iter().enumerate() {
            joined.lengths[node] =
                0.5 * (between(u, u + 1) + between(u, u + 2) - between(u + 1, u + 2));
        }
    }
    Some(joined)
}

/// The neighbour-joining tree for a search to begin with, unless the matrix is too large for that.
pub(crate) fn start(matrix: Square, halt: Halt) -> Option<Tree> {
    (matrix.order() <= tuning::MOST_LEAVES_JOINED).then(|| join(matrix, Joining::Nj, halt))??.tree()
}

impl Clusters {
    /// The net divergence r, which is taken off a cluster's distances before the least is looked
    /// for.
    fn divergence(&self, method: Joining) -> Vec<f64> {
        let share =
            if method == Joining::Upgma { 0.0 } else { 1.0 / (self.nodes.len() - 2) as f64 };
        self.row_sums.iter().map(|sum| sum * share).collect()
    }

    /// Joins the clusters in slots `u < v` as `node`, and returns the lengths of their edges.
    fn merge(&mut self, [u, v]: [usize; 2], parent: usize, method: Joining) -> [f64; 2] {
        let count = self.nodes.len();
        let others = || (0..count).filter(|&k| k != u && k != v);
        let between = self.distances.get(u, v);
        let (lengths, weight, shortening);
        if method == Joining::Upgma {
            lengths = [u, v].map(|slot| 0.5 * between - self.heights[slot]);
            (weight, shortening) = (self.sizes[u] / (self.sizes[u] + self.sizes[v]), 0.0);
        } else {
            let lean = (self.row_sums[u] - self.row_sums[v]) / (count - 2) as f64;
            lengths = [0.5 * (between + lean), 0.5 * (between - lean)];
            weight = match &self.variances {
                Some(variances) if variances.get(u, v) != 0.0 => {
                    let excess: f64 =
                        others().map(|k| variances.get(v, k) - variances.get(u, k)).sum();
                    (0.5 + excess / (2.0 * (count - 2) as f64 * variances.get(u, v)))
                        .clamp(0.0, 1.0)
                }
                _ => 0.5,
            };
            shortening = weight * lengths[0] + (1.0 - weight) * lengths[1];
        }

        let mix = |table: &Triangle, k| weight * table.get(u, k) + (1.0 - weight) * table.get(v, k);
        self.row_sums[u] = 0.0;
        for k in others() {
            let distance = mix(&self.distances, k) - shortening;
            self.row_sums[k] += distance - self.distances.get(u, k) - self.distances.get(v, k);
            self.row_sums[u] += distance;
            self.distances.set(u, k, distance);
            if let Some(variances) = &mut self.variances {
                let shared = weight * (1.0 - weight) * variances.get(u, v);
                variances.set(u, k, mix(variances, k) - shared);
            }
        }
        (self.nodes[u], self.heights[u]) = (parent, 0.5 * between);
        self.sizes[u] += self.sizes[v];

        if v != count - 1 {
            for table in std::iter::once(&mut self.distances).chain(&mut self.variances) {
                table.swap_remove(v, count);
            }
        }
        self.nodes.swap_remove(v);
        for values in [&mut self.row_sums, &mut self.sizes, &mut self.heights] {
            values.swap_remove(v);
        }
        lengths
    }
}
