//! A large tree in connected pieces, each of which is refined as a small tree of its own.

use super::unrooted::{Slot, Unrooted, beside, node_of};

/// Where a tree is cut. A piece is named by its *entry*: the slot by which it is attached to the
/// rest.
pub struct Cuts {
    /// The entries, by the number of pieces above them. Pieces of one level do not touch.
    pub levels: Vec<Vec<Slot>>,
    is_entry: Vec<bool>,
}

impl Cuts {
    /// Pieces get `size` internal nodes, or up to four times as many where that spares an edge that
    /// is active, since an edge that is cut cannot be scored.
    pub fn new(tree: &Unrooted, size: usize) -> Self {
        let order = tree.downward();
        let (mut counts, mut is_entry) = (vec![0; tree.slots()], vec![false; tree.slots()]);
        for &slot in order.iter().rev() {
            let Some([left, right]) = tree.beyond(slot) else { continue };
            let count = 1 + counts[left] + counts[right];
            let is_cut = count >= if tree.is_active(slot) { 2 * size } else { size };
            is_entry[tree.opposite(slot)] = is_cut || slot == order[0];
            counts[slot] = if is_cut { 0 } else { count };
        }
        let (mut levels, mut depths) = (Vec::<Vec<Slot>>::new(), vec![0; tree.slots()]);
        for slot in order {
            let (entry, mut depth) = (tree.opposite(slot), depths[slot]);
            if is_entry[entry] {
                levels.resize(levels.len().max(depth + 1), Vec::new());
                levels[depth].push(entry);
                depth += 1;
            }
            tree.beyond(slot).into_iter().flatten().for_each(|next| depths[next] = depth);
        }
        Self { levels, is_entry }
    }

    /// The piece below an entry. Those above may have been changed meanwhile, but not those below.
    pub fn piece(&self, whole: &Unrooted, entry: Slot) -> Piece {
        let (mut ends, mut internal_nodes) = (vec![whole.opposite(entry)], Vec::new());
        let mut pending = vec![entry];
        while let Some(top) = pending.pop() {
            internal_nodes.push(node_of(top));
            for slot in beside(top) {
                let is_end = whole.beyond(slot).is_none() || self.is_entry[whole.opposite(slot)];
                if is_end { &mut ends } else { &mut pending }.push(whole.opposite(slot));
            }
        }
        let mut piece = Piece { tree: Unrooted::unlinked(ends.len()), ends, internal_nodes };
        let own: rustc_hash::FxHashMap<_, _> =
            piece.used_slots().map(|slot| (piece.slot_in_whole(slot), slot)).collect();
        for (&outer, &slot) in &own {
            piece.tree.link(slot, own[&whole.opposite(outer)], whole.edge(outer));
        }
        piece
    }
}

/// A small tree whose leaves are those of the whole, or stand for what lies beyond a cut.
pub struct Piece {
    pub tree: Unrooted,
    /// For each of its leaves, the slot of the whole tree. The first is that above the entry.
    pub ends: Vec<Slot>,
    internal_nodes: Vec<usize>,
}

impl Piece {
    fn used_slots(&self) -> impl Iterator<Item = Slot> + use<> {
        let leaves = self.ends.len();
        (0..leaves).map(|leaf| 3 * leaf).chain(3 * leaves..self.tree.slots())
    }

    fn slot_in_whole(&self, slot: Slot) -> Slot {
        match node_of(slot).checked_sub(self.ends.len()) {
            Some(node) => 3 * self.internal_nodes[node] + slot % 3,
            None => self.ends[node_of(slot)],
        }
    }

    /// Makes the whole tree what this part of it has become.
    pub fn put_back(&self, whole: &mut Unrooted) {
        for slot in self.used_slots() {
            let [one, other] = [slot, self.tree.opposite(slot)].map(|s| self.slot_in_whole(s));
            whole.link(one, other, self.tree.edge(slot));
        }
    }
}
