//! Tree fusion: the best tree that can be assembled from the internal nodes of many trees.
//!
//! A node's share of the cost depends only on how it partitions the leaves, so wherever two trees
//! have a clade in common, the inside of one fits the outside of the other. A clade is hashed to
//! the sum of random keys of its leaves.

use rand::{RngExt, SeedableRng};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Random;
use crate::costs::Costed;
use crate::tree::Tree;

const MOST_JOINS_PER_LEAF: usize = 100;

/// An internal node that some tree had: a clade and its two children. Clades are numbered, the
/// leaves first.
struct Join {
    clade: u32,
    parts: [u32; 2],
    share: f64,
}

/// The distinct internal nodes of the trees added so far.
pub struct Pool {
    leaf_keys: Vec<u64>,
    clades: FxHashMap<u64, u32>,
    seen: FxHashSet<[u32; 2]>,
    /// The internal nodes, grouped by the number of leaves in their clade.
    by_size: Vec<Vec<Join>>,
}

impl Pool {
    /// An empty pool for trees with this many leaves.
    pub fn new(leaves: usize) -> Self {
        let mut random = Random::seed_from_u64(0);
        Self {
            leaf_keys: (0..leaves).map(|_| random.random()).collect(),
            clades: FxHashMap::default(),
            seen: FxHashSet::default(),
            by_size: (0..leaves).map(|_| Vec::new()).collect(),
        }
    }

    /// Whether the pool has grown so large that fusing it would slow the search.
    pub fn is_full(&self) -> bool {
        self.seen.len() > MOST_JOINS_PER_LEAF * self.leaf_keys.len()
    }

    /// Forgets all trees.
    pub fn clear(&mut self) {
        self.clades.clear();
        self.seen.clear();
        self.by_size.iter_mut().for_each(Vec::clear);
    }

    /// Adds the internal nodes of a tree.
    pub fn add(&mut self, Costed { tree, shares, .. }: &Costed) {
        let leaves = tree.leaves();
        // The key, number and size of each node's clade.
        let mut names: Vec<_> =
            (0..leaves).map(|leaf| (self.leaf_keys[leaf], leaf as u32, 1)).collect();
        names.resize(tree.nodes(), (0, 0, 0));
        for &node in tree.internal_nodes_downward().iter().rev() {
            let [left, right] = tree.children(node).map(|child| names[child]);
            let (key, size) = (left.0.wrapping_add(right.0), left.2 + right.2);
            let unused = (leaves + self.clades.len()) as u32;
            let clade = *self.clades.entry(key).or_insert(unused);
            names[node] = (key, clade, size);
            let parts = [left.1.min(right.1), left.1.max(right.1)];
            if self.seen.insert(parts) {
                self.by_size[size].push(Join { clade, parts, share: shares[node] });
            }
        }
    }

    /// The cheapest tree made of the pool's internal nodes, if it costs less than `limit`.
    pub fn fuse(&self, limit: f64) -> Option<Tree> {
        let leaves = self.leaf_keys.len();
        let mut best = vec![(0.0, [0; 2]); leaves];
        best.resize(leaves + self.clades.len(), (f64::INFINITY, [0; 2]));
        for &Join { clade, parts, share } in self.by_size.iter().flatten() {
            let cost = best[parts[0] as usize].0 + best[parts[1] as usize].0 + share;
            if cost < best[clade as usize].0 {
                best[clade as usize] = (cost, parts);
            }
        }
        let whole = self.by_size[leaves - 1].first()?.clade as usize;
        (best[whole].0 < limit).then_some(())?;
        let leaf = |clade: usize| (clade < leaves).then_some(clade);
        Tree::unfold(leaves, whole, leaf, |clade| best[clade].1.map(|part| part as usize))
    }
}
