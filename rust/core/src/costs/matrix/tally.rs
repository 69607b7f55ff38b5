//! A tree with the size and cut of every clade, kept up to date through SPR (subtree prune and
//! regraft) moves.

use super::Entries;
use super::weighting::{Formulas, Side, Weighting};
use crate::costs::{Costed, Incremental};
use crate::tree::layout::Layout;
use crate::tree::{ANCHOR, Spr, Tree};

#[derive(Clone)]
pub(super) struct Tally {
    pub tree: Tree,
    pub size: Vec<f64>,
    pub cut: Vec<f64>,
    pub objects: f64,
}

/// An internal node that a move has touched, with the size and cut that it had before.
#[derive(Clone, Copy)]
pub(super) struct Touched {
    pub node: usize,
    /// False for the last internal node of a path, whose clade was only rearranged.
    pub has_other_leaves: bool,
    size: f64,
    cut: f64,
}

impl Tally {
    pub fn new(weighting: &impl Weighting, tree: Tree) -> Self {
        let layout = Layout::new(&tree);
        let leaves = (0..tree.leaves()).map(|leaf| weighting.leaf(leaf));
        let (mut size, cut): (Vec<_>, _) = leaves.map(|leaf| (leaf.size, leaf.cut)).unzip();
        let (objects, cut) = (size.iter().sum(), weighting.entries().cuts(&tree, &layout, cut));
        size.resize(tree.nodes(), 0.0);
        for &node in layout.internal_nodes.iter().rev() {
            let [left, right] = tree.children(node);
            size[node] = size[left] + size[right];
        }
        Self { objects, tree, size, cut }
    }

    #[inline]
    pub fn below(&self, node: usize) -> Side {
        Side { size: self.size[node], cut: self.cut[node] }
    }

    #[inline]
    pub fn above(&self, node: usize) -> Side {
        Side { size: self.objects - self.size[node], cut: self.cut[node] }
    }

    /// D(A,B) for the two children of an internal node.
    #[inline]
    pub fn between(&self, node: usize) -> f64 {
        let [left, right] = self.tree.children(node);
        0.5 * (self.cut[left] + self.cut[right] - self.cut[node])
    }

    /// An internal node's share of the tree's cost.
    pub fn share<F: Formulas>(&self, node: usize) -> f64 {
        let [left, right] = self.tree.children(node);
        F::share([self.below(left), self.below(right), self.above(node)])
    }

    fn shares<F: Formulas>(&self) -> Vec<f64> {
        let mut shares = vec![0.0; self.tree.leaves()];
        shares.extend(self.tree.internal_nodes().map(|node| self.share::<F>(node)));
        shares
    }

    pub fn into_costed<F: Formulas>(self) -> Costed {
        let shares = self.shares::<F>();
        Costed::new(self.tree, shares)
    }

    /// The lowest common ancestor. Sizes grow on the way up.
    fn common_ancestor(&self, mut one: usize, mut other: usize) -> usize {
        while one != other {
            let lower = if self.size[one] < self.size[other] { &mut one } else { &mut other };
            *lower = self.tree.parent(*lower);
        }
        one
    }

    /// The smallest clade that holds all that a move rearranges.
    fn reach(&self, step: Spr) -> usize {
        match step {
            Spr::Regraft { clade, onto } => self.common_ancestor(self.tree.parent(clade), onto),
            Spr::Reroot { clade, .. } => clade,
        }
    }

    /// Makes a move, given `link(S)` = D(X, S) for the move's clade X and the clades S as they
    /// were. Appends the internal nodes on its path to `touched`, children before parents, and
    /// returns the inverse move.
    pub fn apply(
        &mut self,
        step: Spr,
        link: impl Fn(usize) -> f64,
        touched: &mut Vec<Touched>,
    ) -> Spr {
        let reach = self.reach(step);
        let (moved_size, moved_cut) = (self.size[step.clade()], self.cut[step.clade()]);
        let Self { tree, size, cut, .. } = self;
        let mut set = |node: usize, from: usize, change: (f64, f64, f64)| {
            let (sign, size_change, cut_change) = change;
            let has_other_leaves = size_change != 0.0;
            touched.push(Touched { node, has_other_leaves, size: size[node], cut: cut[node] });
            (size[node], cut[node]) = (sign * size[from] + size_change, cut[from] + cut_change);
        };
        // Since rows sum to zero, cut(S) = −D(S, S); expand that for S ± X and for X − S.
        let with = |node: usize| (1.0, moved_size, moved_cut - 2.0 * link(node));
        let without = |node: usize| (1.0, -moved_size, moved_cut + 2.0 * link(node));
        let same = (1.0, 0.0, 0.0);
        match step {
            Spr::Regraft { clade, onto } => {
                let parent = tree.parent(clade);
                let above = |node: usize| {
                    let steps = std::iter::successors(Some(node), |&v| Some(tree.parent(v)));
                    steps.take_while(move |&v| v != reach).skip(1)
                };
                above(parent).for_each(|node| set(node, node, without(node)));
                if onto == reach {
                    set(onto, onto, without(onto));
                    set(parent, onto, (1.0, moved_size, -without(onto).2));
                } else {
                    set(parent, onto, with(onto));
                    above(onto).for_each(|node| set(node, node, with(node)));
                }
                let last =
                    if reach == parent || reach == onto { tree.parent(reach) } else { reach };
                if last != ANCHOR {
                    set(last, last, same);
                }
            }
            Spr::Reroot { clade, onto } => {
                // Each internal node on the path comes to hold the clade less its old child on the
                // path.
                let mut path = vec![onto];
                while path[path.len() - 1] != clade {
                    path.push(tree.parent(path[path.len() - 1]));
                }
                for pair in path.windows(2).rev().skip(1) {
                    set(pair[1], pair[0], (-1.0, moved_size, without(pair[0]).2));
                }
                set(clade, clade, same);
            }
        }
        tree.apply(step)
    }
}

/// A tally that finds the sums for each move by itself, in O(n) per leaf of the smaller side.
#[derive(Clone)]
pub(super) struct IncrementalTally<'a> {
    entries: Entries<'a>,
    share: fn(&Tally, usize) -> f64,
    tally: Tally,
    shares: Vec<f64>,
    cost: f64,
    kept_cost: f64,
    inverses: Vec<Spr>,
    touched: Vec<Touched>,
    /// Scratch: D(X, S) for the moving clade X, a row, and two lists of nodes.
    links: Vec<f64>,
    row: Vec<f64>,
    internal_nodes: Vec<usize>,
    pending: Vec<usize>,
}

impl<'a> IncrementalTally<'a> {
    pub fn new<W: Weighting>(weighting: &'a W, tree: Tree) -> Self {
        let tally = Tally::new(weighting, tree);
        let shares = tally.shares::<W::Formulas>();
        let cost = shares.iter().sum();
        Self {
            entries: weighting.entries(),
            share: Tally::share::<W::Formulas>,
            links: vec![0.0; shares.len()],
            tally,
            shares,
            cost,
            kept_cost: cost,
            inverses: Vec::new(),
            touched: Vec::new(),
            row: Vec::new(),
            internal_nodes: Vec::new(),
            pending: Vec::new(),
        }
    }

    fn sum_links(&mut self, step: Spr) {
        let (tree, clade) = (&self.tally.tree, step.clade());
        // The rows of the other side add up to minus those of the clade.
        let use_outside = 2.0 * self.tally.size[clade] > self.tally.objects;
        let sign = if use_outside { -1.0 } else { 1.0 };
        if use_outside {
            self.pending.extend([ANCHOR, tree.top()]);
        } else {
            self.pending.push(clade);
        }
        let row_sum = &mut self.links[..tree.leaves()];
        row_sum.fill(0.0);
        while let Some(node) = self.pending.pop() {
            if use_outside && node == clade {
                continue;
            }
            if tree.is_leaf(node) {
                let row = self.entries.row(node, &mut self.row);
                row_sum.iter_mut().zip(row).for_each(|(sum, value)| *sum += sign * value);
            } else {
                self.pending.extend(tree.children(node));
            }
        }
        tree.internal_nodes_below(self.tally.reach(step), &mut self.internal_nodes);
        for &internal in self.internal_nodes.iter().rev() {
            let [left, right] = tree.children(internal);
            self.links[internal] = self.links[left] + self.links[right];
        }
    }
}

impl Incremental for IncrementalTally<'_> {
    fn tree(&self) -> &Tree {
        &self.tally.tree
    }

    fn cost(&self) -> f64 {
        self.cost
    }

    fn apply(&mut self, step: Spr) {
        self.sum_links(step);
        let first = self.touched.len();
        self.inverses.push(self.tally.apply(step, |node| self.links[node], &mut self.touched));
        for touched in &self.touched[first..] {
            let share = (self.share)(&self.tally, touched.node);
            self.cost += share - std::mem::replace(&mut self.shares[touched.node], share);
        }
    }

    fn keep(&mut self) {
        self.inverses.clear();
        self.touched.clear();
        self.kept_cost = self.cost;
    }

    fn undo(&mut self) {
        while let Some(inverse) = self.inverses.pop() {
            self.tally.tree.apply(inverse);
        }
        for &Touched { node, size, cut, .. } in self.touched.iter().rev() {
            (self.tally.size[node], self.tally.cut[node]) = (size, cut);
        }
        for touched in self.touched.drain(..) {
            self.shares[touched.node] = (self.share)(&self.tally, touched.node);
        }
        self.cost = self.kept_cost;
    }
}
