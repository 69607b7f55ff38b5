//! A tree with the Fitch sets of the subtrees on both sides of every edge, kept up through moves.

use std::array::from_fn;

use rayon::prelude::*;

use super::sets::{CONSENSUS, Sets, Word, conflicts, joined, resolved, together};
use crate::refine::unrooted::{Edge, Slot, Unrooted, beside, node_of};
use crate::tree::Tree;

/// An index, and that word of the sets that a root would have on each of a node's three edges.
pub type Contrast = (u32, [Word; 3]);

pub struct Fitch {
    pub tree: Unrooted,
    /// For each slot, the sets of the subtree beyond it.
    pub beyond: Vec<Sets>,
    /// For each node, the few words in which its edges differ as places for a root.
    pub contrasts: Vec<Vec<Contrast>>,
}

impl Fitch {
    pub fn new(tree: &Tree, leaves: Vec<Sets>) -> Self {
        let tree = Unrooted::new(tree, &vec![0.0; tree.nodes()]);
        let (mut beyond, downward) = (vec![Sets::default(); tree.slots()], tree.downward());
        for (leaf, sets) in leaves.into_iter().enumerate() {
            beyond[tree.opposite(3 * leaf)] = sets;
        }
        let upward = downward.iter().map(|&slot| tree.opposite(slot));
        for slot in downward.iter().copied().rev().chain(upward) {
            if let Some([one, other]) = tree.beyond(slot) {
                beyond[slot] = beyond[one].combined(&beyond[other], joined);
            }
        }
        let mut fitch = Self { tree, beyond, contrasts: Vec::new() };
        let nodes = (0..fitch.tree.slots() / 3).into_par_iter();
        fitch.contrasts = nodes.map(|node| fitch.contrasts_at(node)).collect();
        fitch
    }

    fn contrasts_at(&self, node: usize) -> Vec<Contrast> {
        if node < self.tree.leaves() {
            return Vec::new();
        }
        let rooted = |[a, b, c]: [Word; 3]| {
            [joined(a, joined(b, c)), joined(b, joined(a, c)), joined(c, joined(a, b))]
        };
        let words = together(from_fn(|k| &self.beyond[3 * node + k]));
        let all = words.map(|(index, sides)| (index, rooted(sides)));
        all.filter(|(_, [a, b, c])| a != b || a != c).collect()
    }

    /// The changes that the subtree beyond `mover` adds where it is.
    pub fn present_changes(&self, mover: Slot) -> u32 {
        self.changes_between(mover, beside(mover)).sum()
    }

    /// Those that it would add on another edge once it is pruned, if they are below a limit.
    pub fn changes_below(&self, limit: u32, mover: Slot, target: Slot) -> Option<u32> {
        let mut changes = self.changes_between(mover, [target, self.tree.opposite(target)]);
        (limit > 0).then_some(())?;
        changes.try_fold(0, |sum, own| Some(sum + own).filter(|&sum| sum < limit))
    }

    fn changes_between(&self, mover: Slot, [one, other]: [Slot; 2]) -> impl Iterator<Item = u32> {
        let words = together([mover, one, other].map(|slot| &self.beyond[slot]));
        words.map(|(_, [own, one, other])| conflicts(own, joined(one, other)).count_ones())
    }

    /// Takes out the subtree beyond `mover`, with that slot's node. Gives the edge where it was.
    pub fn prune(&mut self, mover: Slot) -> Slot {
        let ends = beside(mover).map(|side| self.tree.opposite(side));
        let [one, other] = beside(mover).map(|side| std::mem::take(&mut self.beyond[side]));
        self.tree.link(ends[0], ends[1], Edge::new(0.0));
        self.spread(vec![(ends[0], other), (ends[1], one)]);
        ends[0]
    }

    /// Puts a pruned subtree on an edge. The first slot beside `mover` is linked to `target`.
    pub fn regraft(&mut self, mover: Slot, target: Slot) {
        let (sides, ends) = (beside(mover), [target, self.tree.opposite(target)]);
        for k in 0..2 {
            self.tree.link(sides[k], ends[k], Edge::new(0.0));
            self.beyond[sides[k]] = self.beyond[ends[1 - k]].clone();
        }
        self.contrasts[node_of(mover)] = self.contrasts_at(node_of(mover));
        self.spread([mover, sides[0], sides[1]].map(|slot| self.sent(slot)).into());
    }

    /// The far end of a slot's edge, with the sets that lie beyond it.
    fn sent(&self, slot: Slot) -> (Slot, Sets) {
        let [one, other] = beside(slot).map(|side| &self.beyond[side]);
        (self.tree.opposite(slot), one.combined(other, joined))
    }

    /// Gives slots new sets, and passes those on as far as they change any others.
    fn spread(&mut self, mut pending: Vec<(Slot, Sets)>) {
        while let Some((slot, sets)) = pending.pop() {
            if self.beyond[slot] != sets {
                self.beyond[slot] = sets;
                if node_of(slot) >= self.tree.leaves() {
                    self.contrasts[node_of(slot)] = self.contrasts_at(node_of(slot));
                    pending.extend(beside(slot).map(|side| self.sent(side)));
                }
            }
        }
    }

    /// For the edge above each node, its changes in one most parsimonious reconstruction.
    pub fn changes(&self) -> Vec<u32> {
        let mut changes = vec![0; self.contrasts.len()];
        let [first, rest] = [self.tree.opposite(0), 0].map(|slot| &self.beyond[slot]);
        let root = first.combined(rest, joined).combined(&Sets::default(), resolved);
        let mut pending = vec![(0, first.combined(&root, resolved))];
        while let Some((slot, above)) = pending.pop() {
            let bases = self.beyond[slot].combined(&above, resolved);
            changes[node_of(self.tree.opposite(slot))] = bases.changes(&above);
            let onward = self.tree.beyond(slot).into_iter().flatten();
            pending.extend(onward.map(|next| (next, bases.clone())));
        }
        changes
    }

    /// Whether at some site an edge's resolution needs fewer changes than one of the other two.
    pub fn is_supported(&self, slot: Slot) -> bool {
        // A site has up to three changes, which its own bits can count.
        let changes = |[a, b, c, d]: [Word; 4]| {
            conflicts(a, b) + conflicts(c, d) + conflicts(joined(a, b), joined(c, d))
        };
        let supports = |(_, [a, b, c, d]): (u32, [Word; 4])| {
            let own = changes([a, b, c, d]);
            [[a, c, b, d], [a, d, b, c]].map(changes).iter().any(|&rival| exceeds(rival, own))
        };
        let around = self.tree.around(slot).map(|slots| slots.map(|slot| &self.beyond[slot]));
        around.is_some_and(|around| together(around).any(supports))
    }
}

/// Whether one count is the greater at any site. The fourth bit of a site is spared a borrow.
fn exceeds(one: Word, other: Word) -> bool {
    const FOURTH_BITS: Word = CONSENSUS << 3;
    !((other | FOURTH_BITS) - one) & FOURTH_BITS != 0
}
