//! The paper's three simple mutations, and its fat-tailed law for how many to chain
//! (Cilibrasi and Vitányi 2011).

use rand::RngExt;

use crate::Random;
use crate::tree::{ANCHOR, Spr, Tree};

/// The kinds of simple mutation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Two leaves that are not siblings change places.
    LeafInterchange,
    /// The subtrees at an internal node and at a node three or more steps away change places.
    SubtreeInterchange,
    /// A subtree is cut off and joined to another edge.
    SubtreeTransfer,
}

/// A simple mutation, as the one or two SPR (subtree prune and regraft) moves that make it.
#[derive(Clone, Copy, Debug)]
pub struct Mutation(Spr, Option<Spr>);

impl Mutation {
    /// A mutation of any of the three kinds, equally likely. The tree has four leaves or more.
    pub fn random(tree: &Tree, random: &mut Random) -> Self {
        let kinds = [Kind::LeafInterchange, Kind::SubtreeTransfer, Kind::SubtreeInterchange];
        // With four leaves, no node is three steps from an internal node.
        let possible = if tree.leaves() == 4 { 2 } else { 3 };
        Self::of_kind(kinds[random.random_range(0..possible)], tree, random)
    }

    /// A mutation of one kind, on nodes drawn uniformly from those that suit it.
    pub fn of_kind(kind: Kind, tree: &Tree, random: &mut Random) -> Self {
        let (leaves, nodes) = (tree.leaves(), tree.nodes());
        let (first, second) = match kind {
            Kind::LeafInterchange => (0..leaves, 0..leaves),
            Kind::SubtreeInterchange => (leaves..nodes, 0..nodes),
            Kind::SubtreeTransfer => (1..nodes, 1..nodes),
        };
        loop {
            let one = random.random_range(first.clone());
            let other = random.random_range(second.clone());
            let mutation = match kind {
                _ if one == other => None,
                Kind::SubtreeTransfer => Self::transfer(tree, one, other),
                _ => Self::interchange(tree, one, other),
            };
            if let Some(mutation) = mutation {
                return mutation;
            }
        }
    }

    /// Cuts the edge above `clade` and joins the far side to the edge above `onto`.
    fn transfer(tree: &Tree, clade: usize, onto: usize) -> Option<Self> {
        let parent = tree.parent(clade);
        if onto == parent || tree.parent(onto) == parent || tree.parent(onto) == clade {
            return None;
        }
        let step = match tree.child_towards(clade, onto) {
            Some(_) => Spr::Reroot { clade, onto },
            None => Spr::Regraft { clade, onto },
        };
        Some(Self(step, None))
    }

    fn interchange(tree: &Tree, one: usize, other: usize) -> Option<Self> {
        for (upper, lower) in [(one, other), (other, one)] {
            if upper != ANCHOR && tree.is_leaf(upper) {
                continue;
            }
            // The upper node's subtree, seen from the lower one, is all but this clade.
            if let Some(clade) = tree.child_towards(upper, lower) {
                let branch = tree.child_towards(clade, lower).filter(|&child| child != lower)?;
                let back = Spr::Regraft { clade: lower, onto: tree.sibling(branch) };
                return Some(Self(Spr::Reroot { clade, onto: lower }, Some(back)));
            }
        }
        let back = Spr::Regraft { clade: other, onto: tree.sibling(one) };
        let there = Spr::Regraft { clade: one, onto: other };
        (tree.parent(one) != tree.parent(other)).then_some(Self(there, Some(back)))
    }

    /// The moves, in order.
    pub fn moves(self) -> impl Iterator<Item = Spr> {
        std::iter::once(self.0).chain(self.1)
    }

    /// Mutates the tree and returns the mutation that undoes this one.
    pub fn apply(self, tree: &mut Tree) -> Self {
        let first = tree.apply(self.0);
        match self.1 {
            Some(second) => Self(tree.apply(second), Some(first)),
            None => Self(first, None),
        }
    }
}

/// The law of a k-mutation's length: P(k) ∝ 1 / ((k + 2) log²(k + 2)).
pub struct FatTail {
    cumulative: Vec<f64>,
}

impl FatTail {
    /// The law cut off at 5n − 16, which suffices to turn any tree into any other.
    pub fn new(leaves: usize) -> Self {
        let mut total = 0.0;
        let cumulative = (1..=5 * leaves - 16).map(|length| {
            let shifted = (length + 2) as f64;
            total += 1.0 / (shifted * shifted.ln().powi(2));
            total
        });
        Self { cumulative: cumulative.collect() }
    }

    /// Draws a length of at least one.
    pub fn draw(&self, random: &mut Random) -> usize {
        let point = random.random::<f64>() * self.cumulative[self.cumulative.len() - 1];
        self.cumulative.partition_point(|&sum| sum < point) + 1
    }
}
