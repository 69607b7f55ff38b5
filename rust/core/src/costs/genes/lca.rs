//! The lowest common ancestor (LCA) of two leaves of a gene tree in O(1), by a sparse table.

use super::forest::{Forest, Gene};

/// Heights count down from here at the root. Two of them add up to less than [`NOWHERE`].
const ROOT: u16 = u16::MAX / 2;
/// The height of a pair that the gene lacks.
const NOWHERE: u16 = u16::MAX;

/// The LCA of two leaves is the highest of the LCAs of adjacent leaves between them.
pub(super) struct LcaTable {
    /// The position of each slot in the row. One that is absent stands past its end.
    places: Vec<u16>,
    /// Level k has the highest of each 2ᵏ consecutive LCAs.
    levels: Vec<u16>,
    width: usize,
}

impl LcaTable {
    pub fn new(gene: &Gene, forest: &Forest) -> Self {
        let width = gene.slots.len();
        let mut places = vec![width as u16; forest.taxa.len()];
        (0..).zip(&gene.slots).for_each(|(place, &slot)| places[usize::from(slot)] = place);
        let heights = gene.lca_depths[1..width].iter().map(|depth| ROOT - depth);
        let mut levels: Vec<_> = heights.chain([NOWHERE]).collect();
        for level in 0..width.ilog2() as usize {
            for place in 0..width {
                let further = (place + (1 << level)).min(width - 1);
                levels.push(levels[level * width + place].max(levels[level * width + further]));
            }
        }
        Self { places, levels, width }
    }

    #[inline(always)]
    pub fn height(&self, pair: [u16; 2]) -> u16 {
        let [one, other] = pair.map(|slot| usize::from(self.places[usize::from(slot)]));
        let (start, end) = (one.min(other).min(self.width - 1), one.max(other));
        let level = (end - start).ilog2() as usize;
        let own = &self.levels[level * self.width..];
        own[start].max(own[end - (1 << level)])
    }
}
