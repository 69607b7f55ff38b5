//! A tree rooted at any leaf, since the side of the anchor would otherwise never be a clade.

use super::{ANCHOR, NONE, Tree};

/// Its root is the one node without a parent, and has the size `usize::MAX`.
pub struct Rooted {
    pub parents: Vec<usize>,
    pub children: Vec<[usize; 2]>,
    pub sizes: Vec<usize>,
    /// The leaves in a row, and where each clade begins in it.
    pub row: Vec<usize>,
    pub starts: Vec<usize>,
    /// In preorder.
    pub internal_nodes: Vec<usize>,
}

impl Rooted {
    pub fn new(tree: &Tree, root: usize) -> Self {
        let nodes = tree.nodes();
        let (mut parents, mut children) = (vec![NONE; nodes], vec![[NONE; 2]; nodes]);
        let (mut row, mut starts, mut internal_nodes) = (Vec::new(), vec![0; nodes], Vec::new());
        let mut pending = vec![(if root == ANCHOR { tree.top() } else { tree.parent(root) }, root)];
        while let Some((node, parent)) = pending.pop() {
            (parents[node], starts[node]) = (parent, row.len());
            if tree.is_leaf(node) {
                row.push(node);
                continue;
            }
            let or_above = |child| if child == parent { tree.parent(node) } else { child };
            children[node] = tree.children(node).map(or_above);
            pending.extend(children[node].map(|child| (child, node)));
            internal_nodes.push(node);
        }
        let mut sizes = vec![1; nodes];
        for &internal in internal_nodes.iter().rev() {
            sizes[internal] = sizes[children[internal][0]] + sizes[children[internal][1]];
        }
        sizes[root] = usize::MAX;
        Self { parents, children, sizes, row, starts, internal_nodes }
    }

    pub fn clade(&self, node: usize) -> &[usize] {
        &self.row[self.starts[node]..][..self.sizes[node]]
    }

    /// The clades of at most so many leaves that lie in no other such.
    pub fn largest_within(&self, span: usize) -> impl Iterator<Item = usize> {
        let fits = move |node: usize| self.sizes[node] <= span;
        (0..self.sizes.len()).filter(move |&node| fits(node) && !fits(self.parents[node]))
    }

    /// For the edge above each node, the group that has leaves on both sides of it, if any. The
    /// groups are connected parts of the tree, with numbers below that of the leaves.
    pub fn spanning(&self, groups: &[usize]) -> Vec<Option<usize>> {
        let mut sizes = vec![0; groups.len()];
        groups.iter().for_each(|&group| sizes[group] += 1);
        let is_open = |&(below, group): &(usize, usize)| below < sizes[group];
        let mut found: Vec<_> = groups.iter().map(|&own| Some((1, own)).filter(is_open)).collect();
        found.resize(self.parents.len(), None);
        for &node in self.internal_nodes.iter().rev() {
            let joined = match self.children[node].map(|child| found[child]) {
                [Some(one), Some(other)] if one.1 == other.1 => Some((one.0 + other.0, one.1)),
                [one, other] => one.max(other),
            };
            found[node] = joined.filter(is_open);
        }
        found.into_iter().map(|own| Some(own?.1)).collect()
    }

    pub fn sibling(&self, node: usize) -> usize {
        let [left, right] = self.children[self.parents[node]];
        left ^ right ^ node
    }
}

/// The tree in which each node but one has this parent.
pub fn with_parents(parents: Vec<usize>) -> Tree {
    let edges = parents.into_iter().enumerate().filter(|&(_, parent)| parent != NONE);
    Tree::from_edges(&edges.map(<[usize; 2]>::from).collect::<Vec<_>>())
        .expect("each region is replaced by a tree on its leaves")
}
