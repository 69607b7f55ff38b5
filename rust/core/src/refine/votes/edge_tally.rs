//! Up to eight connected edges of the species tree, one in each SIMD lane, whose votes are tallied
//! in one pass over the genes.
//!
//! Around them lie a few subtrees, the *groups*. Whichever of the edges is asked, a group lies in
//! one of its four sides, and the shares of its taxa keep their proportions. So a clade of a gene
//! that lies within a group is one number, and only the few other internal nodes need any work.

use bytemuck::Zeroable;

use crate::block::{Block, LANES};
use crate::refine::unrooted::{Slot, Unrooted, node_of};

pub(super) const MOST_GROUPS: usize = LANES + 3;
/// Shares halve no further, so that the product of four is still a normal number.
const LEAST_SHARE: f32 = 1e-7;

pub(super) struct EdgeTally {
    /// One for each lane.
    pub edges: Vec<Slot>,
    /// For each taxon, its group and its share of that.
    pub taxa: Vec<(u8, f32)>,
    /// For each group, its share of each side of each edge.
    pub groups: Vec<[Block; 4]>,
}

impl EdgeTally {
    /// An internal edge, and the nearest of those that are wanted too.
    pub fn around(tree: &Unrooted, first: Slot, is_wanted: impl Fn(Slot) -> bool) -> Self {
        let mut edges = vec![first];
        let mut borders = Vec::from(tree.around(first).expect("it is an internal edge"));
        while edges.len() < LANES
            && let Some(place) = borders.iter().position(|&slot| is_wanted(slot))
        {
            edges.push(borders.remove(place));
            borders.extend(tree.beyond(edges[edges.len() - 1]).into_iter().flatten());
        }
        let (mut taxa, mut groups) =
            (vec![(0, 0.0); tree.leaves()], vec![Zeroable::zeroed(); borders.len()]);
        for (group, &border) in (0..).zip(&borders) {
            for (slot, share) in shares(tree, border, |_| false) {
                taxa[node_of(tree.opposite(slot))] = (group, share);
            }
        }
        let group_at = |slot| borders.iter().position(|&border| border == slot);
        for (lane, &edge) in edges.iter().enumerate() {
            for (side, start) in tree.around(edge).into_iter().flatten().enumerate() {
                for (slot, share) in shares(tree, start, |slot| group_at(slot).is_some()) {
                    let own: &mut [Block; 4] = &mut groups[group_at(slot).expect("it is a border")];
                    own[side].0[lane] = share;
                }
            }
        }
        Self { edges, taxa, groups }
    }
}

/// The slots beyond this one that lead to leaves or are ends, with a share that halves at each
/// internal node.
fn shares(tree: &Unrooted, start: Slot, is_end: impl Fn(Slot) -> bool) -> Vec<(Slot, f32)> {
    let (mut found, mut pending) = (Vec::new(), vec![(start, 1.0f32)]);
    while let Some((slot, share)) = pending.pop() {
        match tree.beyond(slot).filter(|_| !is_end(slot)) {
            Some(parts) => pending.extend(parts.map(|part| (part, LEAST_SHARE.max(share / 2.0)))),
            None => found.push((slot, share)),
        }
    }
    found
}
