//! The sides of a species tree's edges, and the queries that they make for the gene trees.

use super::forest::Forest;
use super::keys::{leaf_keys, mixed};
use super::scan::{Arc, Query, Rest};
use crate::tree::layout::Layout;
use crate::tree::{ANCHOR, Spr, Tree};

/// The leaves on one side of the edge above a node.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Below(usize),
    Above(usize),
}

impl Side {
    pub fn edge(self) -> usize {
        let (Self::Below(node) | Self::Above(node)) = self;
        node
    }

    pub fn opposite(self) -> Self {
        match self {
            Self::Below(node) => Self::Above(node),
            Self::Above(node) => Self::Below(node),
        }
    }

    /// The two sides that this one splits into, unless it is one leaf.
    pub fn parts(self, tree: &Tree) -> Option<[Self; 2]> {
        match self {
            Self::Below(node) => {
                (!tree.is_leaf(node)).then(|| tree.children(node).map(Self::Below))
            }
            Self::Above(node) => (tree.parent(node) != ANCHOR)
                .then(|| [Self::Below(tree.sibling(node)), Self::Above(tree.parent(node))]),
        }
    }

    pub fn moved_to(self, onto: usize) -> Spr {
        match self {
            Self::Below(clade) => Spr::Regraft { clade, onto },
            Self::Above(clade) => Spr::Reroot { clade, onto },
        }
    }
}

/// A query, with a hash that it shares with all that partition the taxa alike.
pub(super) struct KeyedQuery {
    pub query: Query,
    pub key: u64,
    /// Where each of its three answers goes among those kept under the hash.
    pub stored_at: [u8; 3],
    /// Which of those kept the caller wants, in order.
    pub wanted: [u8; 3],
}

pub(super) struct Sides {
    /// The slots from left to right.
    pub row: Vec<u16>,
    /// The arc and the hash of each clade.
    clades: Vec<(Arc, u64)>,
    all: u64,
}

impl Sides {
    pub fn new(forest: &Forest, tree: &Tree) -> Self {
        let (layout, keys) = (Layout::new(tree), leaf_keys(tree.leaves()));
        let (mut row, mut before) = (Vec::new(), vec![(0, 0u64)]);
        for (place, &taxon) in layout.leaves.iter().enumerate() {
            row.extend(forest.slots_of(taxon).map(|slot| slot as u16));
            before.push((row.len() as u16, before[place].1.wrapping_add(keys[taxon])));
        }
        let clade = |node| {
            let (start, end) = (before[layout.span(node).start], before[layout.span(node).end]);
            ([start.0, end.0], end.1.wrapping_sub(start.1))
        };
        Self { row, clades: (0..tree.nodes()).map(clade).collect(), all: before[tree.leaves()].1 }
    }

    fn set(&self, side: Side) -> (Arc, u64) {
        let ([start, end], key) = self.clades[side.edge()];
        match side {
            Side::Below(_) => ([start, end], key),
            Side::Above(_) => ([end, start], self.all.wrapping_sub(key)),
        }
    }

    /// Asks for an internal node's quartets, in three sums of no particular order.
    pub fn of_node(&self, children: [usize; 2]) -> KeyedQuery {
        let [(a, one), (b, other)] = children.map(|child| self.clades[child]);
        let keys = [one, other, self.all.wrapping_sub(one).wrapping_sub(other)];
        let query = Query { arcs: [a, b, [0, 0]], rest: Rest::OfNode };
        KeyedQuery { query, key: name(&keys), stored_at: [0, 1, 2], wanted: [0, 1, 2] }
    }

    /// Asks how many quartets have the mover with each of two sides, and with the rest.
    pub fn of_mover(&self, mover: Side, sides: [Side; 2]) -> KeyedQuery {
        let [(a, one), (b, other), (x, own)] = [sides[0], sides[1], mover].map(|s| self.set(s));
        let keys =
            [one, other, own, [one, other, own].into_iter().fold(self.all, u64::wrapping_sub)];
        // Two ranks, and the other two, have an exclusive or that numbers their topology.
        let ranks = keys.map(|key| keys.iter().filter(|&&other| other < key).count() as u8);
        let topology = |one: usize, other: usize| (ranks[one] ^ ranks[other]).saturating_sub(1);

        // Any of the four can play the mover. With the largest, the fewest nodes meet two sides.
        let (arcs, slots) = ([a, b, x], self.row.len() as u16);
        let [a, b, x] =
            arcs.map(|[start, end]| if start < end { end - start } else { end + slots - start });
        let sizes = [a, b, x, slots - a - b - x];
        let largest = (0..4).max_by_key(|&set| sizes[set]).unwrap_or(3);
        let roles = [[1, 2, 3], [0, 2, 3], [0, 1, 3], [0, 1, 2]][largest];
        let (third, rest) = if largest == 3 { (2, Rest::Mover) } else { (largest, Rest::Side) };
        KeyedQuery {
            query: Query { arcs: [arcs[roles[0]], arcs[roles[1]], arcs[third]], rest },
            key: name(&keys),
            stored_at: roles.map(|side| topology(largest, side)),
            wanted: [0, 1, 3].map(|side| topology(2, side)),
        }
    }
}

fn name(keys: &[u64]) -> u64 {
    keys.iter().copied().map(mixed).fold(0, u64::wrapping_add)
}
