//! The unrooted binary tree, and the SPR (subtree prune and regraft) moves that every mutation is
//! made of.
//!
//! Leaves are the nodes `0..n` and internal nodes are `n..2n - 2`. The tree is stored rooted at
//! leaf 0, the *anchor*, whose one child is the *top*. Each node but the anchor names both the
//! edge above it and the *clade* of leaves below it:
//!
//! ```text
//!       0            node      0  1  2  3    4      5
//!       |            parent    -  4  5  5    0      4
//!       4            children  4  -  -  -  [1,5]  [2,3]
//!      / \
//!     1   5
//!        / \
//!       2   3
//! ```
//!
//! No walk recurses, since a tree can be as deep as it has leaves.

pub mod genes;
pub mod layout;
pub mod mutation;
pub(crate) mod rooted;

use rand::RngExt;
use rand::seq::SliceRandom;

use crate::{Error, Random};

/// The leaf that every tree is rooted at.
pub const ANCHOR: usize = 0;
/// The parent of the anchor, and the children of a leaf.
pub const NONE: usize = usize::MAX;

/// An unrooted binary tree with at least three leaves.
#[derive(Clone, Debug)]
pub struct Tree {
    parent: Vec<usize>,
    children: Vec<[usize; 2]>,
}

/// An SPR move: an edge is cut, and one of its sides is regrafted onto an edge of the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spr {
    /// Prunes the clade, and regrafts it onto the edge above `onto`, which lies outside it.
    Regraft {
        /// The side that moves.
        clade: usize,
        /// Where it is regrafted.
        onto: usize,
    },
    /// Prunes the clade's complement, and regrafts it onto the edge above `onto`, which lies inside
    /// the clade. That reroots the clade.
    Reroot {
        /// The side that stays.
        clade: usize,
        /// Where the outside is regrafted.
        onto: usize,
    },
}

impl Spr {
    /// The node below the edge that is cut.
    pub fn clade(self) -> usize {
        let (Self::Regraft { clade, .. } | Self::Reroot { clade, .. }) = self;
        clade
    }
}

impl Tree {
    /// Builds a tree downward from a name for the clade of all leaves but the anchor. A name is
    /// either a `leaf`, or `parts` into two more. Gives `None` if that makes no whole tree.
    pub fn unfold<Name: Copy>(
        leaves: usize,
        whole: Name,
        leaf: impl Fn(Name) -> Option<usize>,
        parts: impl Fn(Name) -> [Name; 2],
    ) -> Option<Self> {
        let mut tree = Self::unlinked(leaves);
        tree.set_top(leaves);
        let mut names = vec![whole];
        for node in tree.internal_nodes() {
            let children = parts(*names.get(node - leaves)?).map(|name| {
                leaf(name).unwrap_or_else(|| {
                    names.push(name);
                    leaves + names.len() - 1
                })
            });
            if children.iter().any(|&child| child >= tree.nodes()) {
                return None;
            }
            tree.link(node, children);
        }
        tree.is_valid().then_some(tree)
    }

    /// Builds a tree from its `2n - 3` edges, in any order and direction.
    pub fn from_edges(edges: &[[usize; 2]]) -> Result<Self, Error> {
        let (nodes, leaves) = (edges.len() + 1, (edges.len() + 3) / 2);
        if leaves < 3 || nodes != 2 * leaves - 2 || edges.iter().flatten().any(|&v| v >= nodes) {
            return Err(Error::NotBinary);
        }
        let mut neighbours = vec![Vec::new(); nodes];
        for &[u, v] in edges {
            neighbours[u].push(v);
            neighbours[v].push(u);
        }
        if (0..nodes).any(|v| neighbours[v].len() != if v < leaves { 1 } else { 3 }) {
            return Err(Error::NotBinary);
        }
        let mut tree = Self::unlinked(leaves);
        tree.set_top(neighbours[ANCHOR][0]);
        let mut pending = vec![tree.top()];
        while let Some(node) = pending.pop() {
            neighbours[node].retain(|&other| other != tree.parent[node]);
            if let [left, right] = neighbours[node][..] {
                if tree.parent[left] != NONE || tree.parent[right] != NONE {
                    return Err(Error::NotBinary);
                }
                tree.link(node, [left, right]);
                pending.extend([left, right]);
            }
        }
        tree.is_valid().then_some(tree).ok_or(Error::NotBinary)
    }

    /// A tree drawn uniformly from all those with this many leaves.
    pub fn random(leaves: usize, random: &mut Random) -> Self {
        let mut order: Vec<usize> = (1..leaves).collect();
        order.shuffle(random);
        let mut tree = Self::unlinked(leaves);
        tree.set_top(order[0]);
        for placed in 1..order.len() {
            let edge = random.random_range(0..2 * placed - 1);
            let onto = if edge < placed { order[edge] } else { leaves + edge - placed };
            tree.attach(order[placed], leaves + placed - 1, onto);
        }
        tree
    }

    fn unlinked(leaves: usize) -> Self {
        let nodes = 2 * leaves - 2;
        Self { parent: vec![NONE; nodes], children: vec![[NONE; 2]; nodes] }
    }

    /// The number of leaves.
    pub fn leaves(&self) -> usize {
        self.parent.len() / 2 + 1
    }

    /// The number of leaves and internal nodes.
    pub fn nodes(&self) -> usize {
        self.parent.len()
    }

    /// The internal nodes, in no meaningful order.
    pub fn internal_nodes(&self) -> std::ops::Range<usize> {
        self.leaves()..self.nodes()
    }

    /// Whether the node is a leaf.
    pub fn is_leaf(&self, node: usize) -> bool {
        node < self.leaves()
    }

    /// The internal node next to the anchor.
    pub fn top(&self) -> usize {
        self.children[ANCHOR][0]
    }

    /// The next node towards the anchor.
    pub fn parent(&self, node: usize) -> usize {
        self.parent[node]
    }

    /// The two nodes below an internal node.
    pub fn children(&self, node: usize) -> [usize; 2] {
        self.children[node]
    }

    /// The other child of the node's parent; [`NONE`] for the top.
    pub fn sibling(&self, node: usize) -> usize {
        let [left, right] = self.children[self.parent[node]];
        left ^ right ^ node
    }

    /// The child of `ancestor` whose clade holds `node`, if `node` is below it at all.
    pub fn child_towards(&self, ancestor: usize, mut node: usize) -> Option<usize> {
        while node != ANCHOR {
            if self.parent[node] == ancestor {
                return Some(node);
            }
            node = self.parent[node];
        }
        None
    }

    /// Fills `order` with the internal nodes of a clade, each before those below it.
    pub fn internal_nodes_below(&self, clade: usize, order: &mut Vec<usize>) {
        order.resize(self.leaves(), NONE);
        order[0] = clade;
        let (mut next, mut end) = (0, usize::from(!self.is_leaf(clade)));
        while next < end {
            for child in self.children[order[next]] {
                // Writing first and counting after spares a branch that cannot be predicted.
                order[end] = child;
                end += usize::from(!self.is_leaf(child));
            }
            next += 1;
        }
        order.truncate(end);
    }

    /// All internal nodes, each before those below it.
    pub fn internal_nodes_downward(&self) -> Vec<usize> {
        let mut order = Vec::new();
        self.internal_nodes_below(self.top(), &mut order);
        order
    }

    /// Makes a move and returns the move that undoes it, node numbers included.
    pub fn apply(&mut self, step: Spr) -> Spr {
        match step {
            Spr::Regraft { clade, onto } => {
                let (parent, sibling) = (self.parent[clade], self.sibling(clade));
                self.replace(parent, sibling);
                self.attach(clade, parent, onto);
                Spr::Regraft { clade, onto: sibling }
            }
            Spr::Reroot { clade, onto } => Spr::Reroot { clade, onto: self.reroot(clade, onto) },
        }
    }

    /// Reverses the path from `clade` down to `onto`; returns the child that was off the path.
    fn reroot(&mut self, clade: usize, onto: usize) -> usize {
        let first = self.parent[onto];
        if first == clade {
            return self.sibling(onto);
        }
        let (mut below, mut node, mut above) = (onto, first, self.parent[first]);
        loop {
            let [left, right] = self.children[node];
            let kept = left ^ right ^ below;
            if above == clade {
                let [left, right] = self.children[clade];
                let aside = left ^ right ^ node;
                self.link(node, [kept, aside]);
                self.link(clade, [onto, first]);
                return aside;
            }
            let next = self.parent[above];
            self.link(node, [kept, above]);
            (below, node, above) = (node, above, next);
        }
    }

    fn attach(&mut self, clade: usize, parent: usize, onto: usize) {
        self.replace(onto, parent);
        self.link(parent, [onto, clade]);
    }

    fn replace(&mut self, old: usize, new: usize) {
        let parent = self.parent[old];
        let slot = usize::from(self.children[parent][1] == old);
        self.children[parent][slot] = new;
        self.parent[new] = parent;
    }

    fn set_top(&mut self, node: usize) {
        self.children[ANCHOR][0] = node;
        self.parent[node] = ANCHOR;
    }

    /// Gives an internal node its children. The caller sees to it that a whole tree results.
    pub(crate) fn link(&mut self, parent: usize, children: [usize; 2]) {
        self.children[parent] = children;
        for child in children {
            self.parent[child] = parent;
        }
    }

    /// Checks the invariants: degrees, two-way links, and that every node is reached once.
    pub fn is_valid(&self) -> bool {
        let mut reached = vec![false; self.nodes()];
        reached[ANCHOR] = true;
        let mut pending = vec![(self.top(), ANCHOR)];
        while let Some((node, parent)) = pending.pop() {
            if node >= self.nodes() || reached[node] || self.parent[node] != parent {
                return false;
            }
            reached[node] = true;
            if !self.is_leaf(node) {
                pending.extend(self.children[node].map(|child| (child, node)));
            }
        }
        reached.iter().all(|&seen| seen)
    }

    /// Whether a tree on the same leaves differs only in how its internal nodes are numbered.
    pub fn has_splits_of(&self, other: &Self) -> bool {
        let mut twins: Vec<_> = (0..self.nodes()).collect();
        self.internal_nodes_downward().into_iter().rev().all(|node| {
            let [one, another] = self.children[node].map(|child| other.parent[twins[child]]);
            twins[node] = one;
            one == another
        })
    }

    /// A description that two trees share exactly when they have the same splits: for each internal
    /// node, the lowest leaves of its two children and the size of its clade.
    pub fn shape(&self) -> Vec<[usize; 3]> {
        let mut lowest_and_size: Vec<_> = (0..self.nodes()).map(|node| (node, 1)).collect();
        let mut shape = Vec::with_capacity(self.leaves());
        for &internal in self.internal_nodes_downward().iter().rev() {
            let [(left, a), (right, b)] =
                self.children[internal].map(|child| lowest_and_size[child]);
            lowest_and_size[internal] = (left.min(right), a + b);
            shape.push([left.min(right), left.max(right), a + b]);
        }
        shape.sort_unstable();
        shape
    }
}
