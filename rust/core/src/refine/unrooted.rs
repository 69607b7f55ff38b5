//! An unrooted tree, whose edges carry what a refinement knows of them.
//!
//! Each node has three *slots*, of which a leaf uses the first, and an edge joins two slots. So a
//! slot names a directed edge (a half-edge), and the subtree that lies *beyond* it.

use crate::tree::{ANCHOR, NONE, Tree};

/// Three times a node, and 0, 1 or 2.
pub type Slot = usize;

/// The node that a slot belongs to.
pub fn node_of(slot: Slot) -> usize {
    slot / 3
}

/// The other two slots of an internal node.
pub fn beside(slot: Slot) -> [Slot; 2] {
    [1, 2].map(|step| slot - slot % 3 + (slot + step) % 3)
}

/// What is known of an edge.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    /// In the edge scorer's units.
    pub length: f64,
    /// The score of its own resolution and those of the other two, when it was last scored.
    pub scores: Option<[f64; 3]>,
    /// Whether it is to be scored, since the tree near it is new.
    pub is_active: bool,
}

impl Edge {
    /// One that has not been scored.
    pub fn new(length: f64) -> Self {
        Self { length, scores: None, is_active: true }
    }
}

/// A binary tree whose leaves are the first nodes.
#[derive(Clone)]
pub struct Unrooted {
    opposite: Vec<Slot>,
    /// Each edge stands at both of its slots.
    edges: Vec<Edge>,
}

impl Unrooted {
    /// From a tree and the length of the edge above each of its nodes.
    pub fn new(tree: &Tree, lengths: &[f64]) -> Self {
        let mut unrooted = Self::unlinked(tree.leaves());
        unrooted.link(3 * ANCHOR, 3 * tree.top(), Edge::new(lengths[tree.top()]));
        for node in tree.internal_nodes() {
            for (slot, child) in beside(3 * node).into_iter().zip(tree.children(node)) {
                unrooted.link(slot, 3 * child, Edge::new(lengths[child]));
            }
        }
        unrooted
    }

    pub(super) fn unlinked(leaves: usize) -> Self {
        let slots = 3 * (2 * leaves - 2);
        Self { opposite: vec![NONE; slots], edges: vec![Edge::new(0.0); slots] }
    }

    /// The tree rooted at the anchor, and the edge above each of its nodes.
    pub fn rooted(&self) -> (Tree, Vec<Edge>) {
        let mut above = vec![Edge::new(0.0); self.slots() / 3];
        let ends = self.downward().into_iter().map(|slot| {
            above[node_of(self.opposite[slot])] = self.edges[slot];
            [node_of(slot), node_of(self.opposite[slot])]
        });
        (Tree::from_edges(&ends.collect::<Vec<_>>()).expect("every move keeps a tree"), above)
    }

    /// The number of slots, used or not.
    pub fn slots(&self) -> usize {
        self.opposite.len()
    }

    /// The number of leaves.
    pub fn leaves(&self) -> usize {
        self.slots() / 6 + 1
    }

    /// The other end of a slot's edge.
    pub fn opposite(&self, slot: Slot) -> Slot {
        self.opposite[slot]
    }

    /// The two slots that lead on from the far end of this one, unless a leaf is there.
    pub fn beyond(&self, slot: Slot) -> Option<[Slot; 2]> {
        (node_of(self.opposite[slot]) >= self.leaves()).then(|| beside(self.opposite[slot]))
    }

    /// The slots of the four subtrees around an internal edge, this end's two first.
    pub fn around(&self, slot: Slot) -> Option<[Slot; 4]> {
        let ([a, b], [c, d]) = (self.beyond(self.opposite[slot])?, self.beyond(slot)?);
        Some([a, b, c, d])
    }

    /// A slot's edge.
    pub fn edge(&self, slot: Slot) -> Edge {
        self.edges[slot]
    }

    /// Changes what is known of an edge.
    pub fn update(&mut self, slot: Slot, change: impl FnOnce(&mut Edge)) {
        change(&mut self.edges[slot]);
        self.edges[self.opposite[slot]] = self.edges[slot];
    }

    /// Joins two slots. The caller sees to it that a whole tree results.
    pub(super) fn link(&mut self, one: Slot, other: Slot, edge: Edge) {
        (self.opposite[one], self.opposite[other]) = (other, one);
        (self.edges[one], self.edges[other]) = (edge, edge);
    }

    /// Every edge, leading away from the first leaf. The order is depth first, so that one edge
    /// is seldom far from the next.
    pub fn downward(&self) -> Vec<Slot> {
        let (mut order, mut pending) = (Vec::new(), vec![3 * ANCHOR]);
        while let Some(slot) = pending.pop() {
            order.push(slot);
            pending.extend(self.beyond(slot).into_iter().flatten());
        }
        order
    }

    /// Whether a slot's edge is an internal one that is to be scored.
    pub fn is_active(&self, slot: Slot) -> bool {
        self.edges[slot].is_active && self.around(slot).is_some()
    }

    /// The edges up to two steps from this one.
    pub(super) fn near(&self, slot: Slot) -> Vec<Slot> {
        let ends = [slot, self.opposite[slot]];
        let near: Vec<_> = ends.iter().filter_map(|&end| self.beyond(end)).flatten().collect();
        let far = near.iter().filter_map(|&slot| self.beyond(slot)).flatten();
        near.iter().copied().chain(far).collect()
    }

    /// Activates the edges near this one.
    pub(super) fn activate_around(&mut self, slot: Slot) {
        for slot in self.near(slot) {
            self.update(slot, |edge| edge.is_active = true);
        }
    }
}
