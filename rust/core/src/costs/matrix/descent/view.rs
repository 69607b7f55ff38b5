//! The part of a tree that a sweep sees, in an order that is kept up through moves.
//!
//! The view is a reduced tree. Its *tips* are true leaves, or whole clades collapsed to one node.

use std::ops::Range;

use crate::costs::matrix::entries::sum_at;
use crate::tree::{NONE, Tree};

#[derive(Default)]
pub(super) struct View {
    /// In the order of the entries of the movers' rows.
    pub tips: Vec<usize>,
    /// In preorder, so that a clade is one span.
    pub internal_nodes: Vec<usize>,
    /// Each internal node's place among those.
    pub places: Vec<usize>,
    /// How many internal nodes each clade has in view.
    counts: Vec<usize>,
    /// The first place of a tip in each clade.
    firsts: Vec<usize>,
    /// For each of `internal_nodes`, the later of its children's firsts. With the first, a clade's
    /// span of these names all its tips.
    seconds: Vec<usize>,
    spare: Vec<(usize, usize)>,
}

impl View {
    pub fn new(nodes: usize) -> Self {
        let (places, counts, firsts) = (vec![0; nodes], vec![NONE; nodes], vec![0; nodes]);
        Self { places, counts, firsts, ..Self::default() }
    }

    pub fn end_at(&mut self, tree: &Tree, tips: Vec<usize>) {
        self.tips.iter().for_each(|&tip| self.counts[tip] = NONE);
        for (place, &tip) in tips.iter().enumerate() {
            (self.firsts[tip], self.counts[tip]) = (place, 0);
        }
        self.tips = tips;
        self.internal_nodes.clear();
        let mut pending = vec![tree.top()];
        while let Some(node) = pending.pop() {
            if !self.is_tip(node) {
                self.places[node] = self.internal_nodes.len();
                self.internal_nodes.push(node);
                pending.extend(tree.children(node).into_iter().rev());
            }
        }
        self.seconds.resize(self.internal_nodes.len(), 0);
        for place in (0..self.internal_nodes.len()).rev() {
            self.count(tree, self.internal_nodes[place]);
            self.seconds[place] = self.second(tree, self.internal_nodes[place]);
        }
    }

    #[inline]
    fn count(&mut self, tree: &Tree, node: usize) {
        let [left, right] = tree.children(node);
        self.counts[node] = 1 + self.counts[left] + self.counts[right];
        self.firsts[node] = self.firsts[left].min(self.firsts[right]);
    }

    #[inline]
    fn second(&self, tree: &Tree, node: usize) -> usize {
        let [left, right] = tree.children(node);
        self.firsts[left].max(self.firsts[right])
    }

    #[inline]
    pub fn is_tip(&self, node: usize) -> bool {
        self.counts[node] == 0
    }

    /// The places of an internal node and those below it.
    #[inline]
    pub fn span(&self, node: usize) -> Range<usize> {
        self.places[node]..self.places[node] + self.counts[node]
    }

    /// The sum of a row over the tips of a clade.
    #[inline]
    pub fn sum(&self, row: &[f64], clade: usize) -> f64 {
        let first = row[self.firsts[clade]];
        if self.is_tip(clade) {
            first
        } else {
            first + sum_at(row, &self.seconds[self.span(clade)])
        }
    }

    /// Follows a move along this path, children before parents. The clades beside it only shift.
    pub fn follow(&mut self, tree: &Tree, path: &[usize]) {
        let Some(&top) = path.last() else { return };
        let first = if top == tree.top() { 0 } else { self.places[top] };
        for &node in path {
            self.count(tree, node);
            self.places[node] = NONE;
        }
        self.places[top] = first;
        let span = self.span(top);
        self.spare.clear();
        self.spare.extend(
            self.internal_nodes[span.clone()]
                .iter()
                .copied()
                .zip(self.seconds[span].iter().copied()),
        );
        for &node in path.iter().rev() {
            self.internal_nodes[self.places[node]] = node;
            self.seconds[self.places[node]] = self.second(tree, node);
            let mut next = self.places[node] + 1;
            for child in tree.children(node) {
                let (old, count) = (self.places[child], self.counts[child]);
                if count > 0 && old == NONE {
                    self.places[child] = next;
                } else if count > 0 && old != next {
                    for (place, &(below, second)) in
                        (next..).zip(&self.spare[old - first..][..count])
                    {
                        (self.internal_nodes[place], self.seconds[place]) = (below, second);
                        self.places[below] = place;
                    }
                }
                next += count;
            }
        }
    }
}
