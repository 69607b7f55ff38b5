//! Gene trees with their lengths and support, as they are read and as binary trees.

pub mod paralogs;

use std::borrow::Cow;

/// Trees one after another, each as the row of its leaves.
#[derive(Default)]
pub struct Rows<'a> {
    /// The taxon of each leaf.
    pub leaves: Cow<'a, [u32]>,
    /// The depth of its lowest common ancestor (LCA) with the leaf before. 0 begins a tree.
    pub depths: Cow<'a, [u32]>,
    /// The length of its edge; then that of the edge above that LCA, and the support of that edge.
    pub values: Cow<'a, [[f32; 3]]>,
}

/// The edge above a node.
#[derive(Clone, Copy, Default)]
pub struct Branch {
    /// Never negative.
    pub length: f32,
    /// From 0 to 1.
    pub support: f32,
    /// Otherwise it only stands in a polytomy, to make the tree binary.
    pub is_real: bool,
}

impl Branch {
    /// Two edges in a row, as one.
    fn then(self, other: Self) -> Self {
        Self {
            length: self.length + other.length,
            support: 1.0 - (1.0 - self.support) * (1.0 - other.support),
            is_real: self.is_real || other.is_real,
        }
    }
}

/// What lies below an edge.
#[derive(Clone, Copy)]
pub enum Below {
    /// With its taxon.
    Leaf(u32),
    /// With the indexes of its children.
    Internal([usize; 2]),
}

/// The nodes of a binary tree, in postorder.
pub type GeneTree = Vec<(Below, Branch)>;

impl Rows<'_> {
    /// Each tree in turn.
    pub fn trees(&self) -> impl Iterator<Item = GeneTree> {
        let mut end = 0;
        self.depths.chunk_by(|_, &depth| depth > 0).map(move |depths| {
            end += depths.len();
            let row = end - depths.len()..end;
            binary(&self.leaves[row.clone()], depths, &self.values[row])
        })
    }

    /// Adds the tree below a node.
    fn push(&mut self, nodes: &[(Below, Branch)], top: usize) {
        // A node, the depth and the edge of its real parent, and those of its first leaf's LCA.
        let none = (0, Branch::default());
        let mut pending = vec![(top, none, none)];
        while let Some((node, parent, lca)) = pending.pop() {
            match nodes[node] {
                (Below::Leaf(taxon), own) => {
                    self.leaves.to_mut().push(taxon);
                    self.depths.to_mut().push(lca.0);
                    self.values.to_mut().push([own.length, lca.1.length, lca.1.support]);
                }
                (Below::Internal([left, right]), own) => {
                    let internal =
                        if own.is_real || node == top { (parent.0 + 1, own) } else { parent };
                    pending.extend([(right, internal, internal), (left, internal, lca)]);
                }
            }
        }
    }
}

fn binary(leaves: &[u32], depths: &[u32], values: &[[f32; 3]]) -> GeneTree {
    let real = |length: f32, support| Branch { length: length.max(0.0), support, is_real: true };
    // For each internal node that is still open: its depth, the node of its children so far, and
    // its edge.
    let (mut nodes, mut open) = (GeneTree::new(), Vec::<(u32, usize, Branch)>::new());
    for (leaf, &taxon) in leaves.iter().enumerate() {
        nodes.push((Below::Leaf(taxon), real(values[leaf][0], 0.0)));
        let next = depths.get(leaf + 1).copied().unwrap_or(0);
        while let Some((depth, left, branch)) = open.pop_if(|(depth, ..)| *depth >= next) {
            let branch = if depth > next { branch } else { Branch::default() };
            nodes.push((Below::Internal([left, nodes.len() - 1]), branch));
        }
        if let Some(&[_, length, support]) = values.get(leaf + 1) {
            open.push((next, nodes.len() - 1, real(length, support)));
        }
    }
    // The two edges at a root are one, whose support may stand on either or on both.
    if let Some(&(Below::Internal([left, right]), _)) = nodes.last()
        && nodes[left].1.is_real
    {
        let is_leaf = matches!(nodes[right].0, Below::Leaf(_));
        let [kept, other] = if is_leaf { [right, left] } else { [left, right] };
        let (one, other) = (nodes[kept].1, std::mem::take(&mut nodes[other].1));
        nodes[kept].1 = Branch { support: one.support.max(other.support), ..one.then(other) };
    }
    nodes
}
