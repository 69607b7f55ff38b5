//! Two indexes of a fixed tree: its leaves in depth-first order (the *row*), and lowest common
//! ancestors (LCAs) in constant time.

use std::ops::Range;

use crate::tree::{ANCHOR, Tree};

/// The leaves from left to right, the anchor first, so that every clade is one span of them.
#[derive(Clone, Default)]
pub struct Layout {
    /// The leaves in order.
    pub leaves: Vec<usize>,
    /// The internal nodes, each before those below it.
    pub internal_nodes: Vec<usize>,
    start: Vec<usize>,
    count: Vec<usize>,
}

impl Layout {
    /// Lays out a tree.
    pub fn new(tree: &Tree) -> Self {
        let mut layout = Self::default();
        layout.update(tree);
        layout
    }

    /// Lays out another tree in the same buffers.
    pub fn update(&mut self, tree: &Tree) {
        tree.internal_nodes_below(tree.top(), &mut self.internal_nodes);
        self.count.clear();
        self.count.resize(tree.nodes(), 1);
        for &node in self.internal_nodes.iter().rev() {
            let [left, right] = tree.children(node);
            self.count[node] = self.count[left] + self.count[right];
        }
        self.start.resize(tree.nodes(), 0);
        self.start[ANCHOR] = 0;
        self.start[tree.top()] = 1;
        for &node in &self.internal_nodes {
            let [left, right] = tree.children(node);
            self.start[left] = self.start[node];
            self.start[right] = self.start[node] + self.count[left];
        }
        self.leaves.resize(tree.leaves(), 0);
        for leaf in 0..tree.leaves() {
            self.leaves[self.start[leaf]] = leaf;
        }
    }

    /// The place of a leaf in the row.
    pub fn position(&self, leaf: usize) -> usize {
        self.start[leaf]
    }

    /// The places of a clade's leaves.
    pub fn span(&self, clade: usize) -> Range<usize> {
        self.start[clade]..self.start[clade] + self.count[clade]
    }

    /// The leaves of a clade.
    pub fn clade(&self, clade: usize) -> &[usize] {
        &self.leaves[self.span(clade)]
    }

    /// The leaves that are not in a clade.
    pub fn outside(&self, clade: usize) -> impl Iterator<Item = usize> {
        let span = self.span(clade);
        self.leaves[..span.start].iter().chain(&self.leaves[span.end..]).copied()
    }
}

/// A node with its depth, ordered so that the deeper one is greater.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ancestor(u64);

impl Ancestor {
    /// The node.
    pub fn node(self) -> usize {
        self.0 as u32 as usize
    }

    fn depth(self) -> u64 {
        self.0 >> 32
    }
}

/// How a tree resolves four leaves `[a, b, c, d]`.
pub struct Embedding {
    /// 0 for `ab|cd`, 1 for `ac|bd` and 2 for `ad|bc`.
    pub topology: usize,
    /// The two internal nodes at the ends of the quartet's middle path.
    pub ends: [usize; 2],
}

/// The LCAs of leaves, by range-minimum queries over the LCAs of adjacent leaves.
pub struct LcaIndex {
    /// The layout that the ranges refer to.
    pub layout: Layout,
    /// A sparse table: level `k` holds the shallowest LCA in each run of `2^k` gaps.
    levels: Vec<Ancestor>,
}

impl LcaIndex {
    /// Indexes a tree in O(n log n).
    pub fn new(tree: &Tree) -> Self {
        let (layout, leaves) = (Layout::new(tree), tree.leaves());
        let level_count = leaves.ilog2() as usize + 1;
        let mut levels = vec![Ancestor(ANCHOR as u64); level_count * leaves];
        let mut depth = vec![0; tree.nodes()];
        for &node in &layout.internal_nodes {
            depth[node] = depth[tree.parent(node)] + 1;
            let gap = layout.span(tree.children(node)[0]).end - 1;
            levels[gap] = Ancestor(depth[node] << 32 | node as u64);
        }
        for level in 1..level_count {
            let (previous, half) = ((level - 1) * leaves, 1 << (level - 1));
            for gap in previous..previous + leaves - half {
                levels[gap + leaves] = levels[gap].min(levels[gap + half]);
            }
        }
        Self { layout, levels }
    }

    /// The lowest common ancestor of two different leaves.
    #[inline]
    pub fn lca(&self, one: usize, other: usize) -> Ancestor {
        let (one, other) = (self.layout.position(one), self.layout.position(other));
        self.between(one.min(other), one.max(other))
    }

    /// The same for the leaves at two rising places.
    #[inline]
    fn between(&self, first: usize, last: usize) -> Ancestor {
        let level = ((last - first) | 1).ilog2() as usize;
        let row = level * self.layout.leaves.len();
        self.levels[row + first].min(self.levels[row + last - (1 << level)])
    }

    /// The topology of [`Self::embedding`] alone, in half the steps.
    #[inline]
    pub fn topology(&self, leaves: [usize; 4]) -> usize {
        let mut keys: [usize; 4] =
            std::array::from_fn(|own| self.layout.position(leaves[own]) << 2 | own);
        for (low, high) in [(0, 1), (2, 3), (0, 2), (1, 3), (1, 2)] {
            (keys[low], keys[high]) = (keys[low].min(keys[high]), keys[low].max(keys[high]));
        }
        // From left to right the first two are a pair, unless the middle two have the deepest LCA.
        let [a, b, c, d] = keys;
        let lca = |first: usize, last: usize| self.between(first >> 2, last >> 2);
        let is_nested = lca(b, c) > lca(a, b).max(lca(c, d));
        ((b ^ std::hint::select_unpredictable(is_nested, c, a)) & 3) - 1
    }

    /// How the tree resolves four different leaves: the true pairs have the deepest LCAs.
    #[inline]
    pub fn embedding(&self, [a, b, c, d]: [usize; 4]) -> Embedding {
        let (ab, cd) = (self.lca(a, b), self.lca(c, d));
        let (ac, bd) = (self.lca(a, c), self.lca(b, d));
        let (ad, bc) = (self.lca(a, d), self.lca(b, c));
        let first = ab.depth() + cd.depth();
        let topology = usize::from(ac.depth() + bd.depth() > first)
            + 2 * usize::from(ad.depth() + bc.depth() > first);
        // A triple's median is the end of the middle path next to the pair that it holds whole.
        let with_a = [ab.max(ac).max(bc), ab.max(ac).max(bc), ab.max(ad).max(bd)][topology];
        let without_a = bc.max(bd).max(cd);
        Embedding { topology, ends: [with_a.node(), without_a.node()] }
    }
}
