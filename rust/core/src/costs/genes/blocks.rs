//! The nodes of all gene trees, merged where they partition the taxa alike, in SIMD blocks of
//! eight.
//!
//! A part of one leaf holds no pair, so a node needs only its larger parts and its whole gene. Its
//! *small* leaves are those outside its largest part. Nodes whose small leaves lie close together
//! in a guide tree share a block, so that most blocks can be skipped for most queries.

use std::ops::Range;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::forest::{Forest, Gene, Node};
use super::keys::{leaf_keys, mixed};
use crate::control::Halt;
use crate::costs::lanes::{LANES, Lanes};
use crate::tree::Tree;
use crate::tree::layout::Layout;

pub(super) const BLOCKS_PER_GROUP: usize = 32;

pub(super) struct Block {
    /// How many genes have each node.
    pub weights: Lanes,
    /// A row for the whole genes and one for each part. For each slot, the lanes that hold it.
    pub masks: Vec<u8>,
}

pub(super) struct Group {
    pub blocks: Vec<Block>,
    /// For each slot, the blocks in which it is a small leaf.
    pub small: Vec<u32>,
}

struct Merged<'a> {
    gene: &'a Gene,
    node: Node<'a>,
    weight: f64,
}

impl Merged<'_> {
    fn paired_parts(&self) -> impl Iterator<Item = Range<usize>> {
        self.node.parts().filter(|part| part.len() > 1)
    }

    fn small(&self) -> impl Iterator<Item = usize> {
        let largest = self.node.parts().max_by_key(Range::len).unwrap_or_default();
        self.gene.slots_in(largest.end..largest.start + self.gene.slots.len())
    }
}

pub(super) fn pack(
    forest: &Forest,
    genes: &[Gene],
    guide: &Tree,
    halt: Halt,
) -> Option<Vec<Group>> {
    let (nodes, layout, slots) = (merged(forest, genes), Layout::new(guide), forest.taxa.len());
    let places: Vec<_> = forest.taxa.iter().map(|&taxon| layout.position(taxon)).collect();
    let ranked = nodes.par_chunks(1024).filter(|_| !halt.is_due()).flatten_iter();
    let mut order: Vec<_> = ranked.map(|node| (rank(node, &places), node)).collect();
    order.par_sort_by_key(|&(rank, _)| rank);
    let rows: usize = order.chunks(LANES).map(|block| block[block.len() - 1].0.0 + 1).sum();
    crate::memory::reserve(rows * slots);
    let group = |nodes: &[(_, &Merged)]| {
        let (mut blocks, mut small) = (Vec::new(), vec![0; slots]);
        for (place, nodes) in nodes.chunks(LANES).enumerate() {
            let parts = nodes.iter().map(|(_, node)| node.paired_parts().count()).max();
            let masks = vec![0; (1 + parts.unwrap_or(0)) * slots];
            let mut block = Block { weights: Lanes::default(), masks };
            for (lane, &(_, node)) in nodes.iter().enumerate() {
                block.weights.0[lane] = node.weight;
                let spans = std::iter::once(0..node.gene.slots.len()).chain(node.paired_parts());
                for (row, span) in block.masks.chunks_mut(slots).zip(spans) {
                    node.gene.slots_in(span).for_each(|slot| row[slot] |= 1 << lane);
                }
                node.small().for_each(|slot| small[slot] |= 1 << place);
            }
            blocks.push(block);
        }
        Group { blocks, small }
    };
    let groups = order.par_chunks(LANES * BLOCKS_PER_GROUP).filter(|_| !halt.is_due());
    Some(groups.map(group).collect()).filter(|_| !halt.is_due())
}

fn merged<'a>(forest: &Forest, genes: &'a [Gene]) -> Vec<Merged<'a>> {
    let keys = leaf_keys(forest.leaves());
    let (mut nodes, mut places) = (Vec::<Merged>::new(), FxHashMap::default());
    let mut before = Vec::new();
    for gene in genes {
        let count = gene.slots.len();
        before.clear();
        before.push(0u64);
        for slot in gene.slots_in(0..2 * count) {
            before.push(before[before.len() - 1].wrapping_add(keys[forest.taxa[slot]]));
        }
        for node in gene.nodes() {
            let new = Merged { gene, node, weight: 0.0 };
            let parts =
                new.paired_parts().map(|p| mixed(before[p.end].wrapping_sub(before[p.start])));
            let key = parts.fold(before[count], u64::wrapping_add);
            let place = *places.entry(key).or_insert(nodes.len());
            if place == nodes.len() {
                nodes.push(new);
            }
            nodes[place].weight += f64::from(gene.weight);
        }
    }
    nodes
}

/// Orders nodes by their rows, by how many small leaves they have, and by the first and last of
/// those in the guide tree along a Z-order curve.
fn rank(node: &Merged, places: &[usize]) -> (usize, u32, u32) {
    let (mut first, mut last, mut count) = (usize::MAX, 0, 0u32);
    for slot in node.small() {
        (first, last, count) = (first.min(places[slot]), last.max(places[slot]), count + 1);
    }
    let spread = |place: usize| (0..14).map(|bit| (place as u32 & 1 << bit) << bit).sum::<u32>();
    let parts = node.paired_parts().count();
    let rows = if parts > 4 { parts.next_power_of_two() } else { parts };
    (rows, count.ilog2() / 3, spread(first) << 1 | spread(last))
}
