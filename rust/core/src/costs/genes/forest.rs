//! Gene trees, each as its leaves in depth-first order (its *row*), in which every clade is one
//! span.
//!
//! ```text
//! ((a,b),c,(d,e))     leaves   a  b  c  d  e
//!                     depths   0  2  1  1  2     of each leaf's LCA with the one before
//! ```
//!
//! The LCA is the lowest common ancestor. A depth of 0 begins the next tree. Any row of depths is a
//! tree, so none can be malformed.

use std::ops::Range;

use super::resolved::QuartetCounts;
use crate::Error;

/// Path lengths then fit 16 bits twice over, and products of four counts are exact.
const MOST_SLOTS: usize = 16_000;
/// Twice the count, in halves, is then exact.
const MOST_QUARTETS: f64 = 2e15;

/// Weights are kept to six digits of the greatest.
const MOST_WEIGHT: f64 = 1e6;

/// One gene tree.
pub(super) struct Gene {
    /// The slot of each leaf.
    pub slots: Vec<u16>,
    /// How many times it counts. Whole numbers keep all sums exact.
    pub weight: u32,
    /// For each node, where its children begin and the last one ends. Children come first.
    borders: Vec<u16>,
    starts: Vec<u32>,
    /// The depth of the LCA at the gap before each leaf, and at that after the last.
    pub lca_depths: Vec<u16>,
}

/// A node of a gene tree. Its *parts* are its children and all that lies outside it.
#[derive(Clone, Copy)]
pub(super) struct Node<'a> {
    borders: &'a [u16],
    leaves: usize,
}

impl Node<'_> {
    pub fn span(self) -> Range<usize> {
        self.borders[0].into()..self.borders[self.borders.len() - 1].into()
    }

    pub fn degree(self) -> usize {
        self.borders.len() - usize::from(self.span().len() == self.leaves)
    }

    /// The outside is one span too, if the row is read cyclically.
    pub fn parts(self) -> impl Iterator<Item = Range<usize>> + Clone {
        let outside = self.span().end..self.span().start + self.leaves;
        let children = self.borders.windows(2).map(|pair| pair[0].into()..pair[1].into());
        children.chain((!outside.is_empty()).then_some(outside))
    }
}

impl Gene {
    fn new(slots: Vec<u16>, depths: &[u32]) -> Self {
        let mut gene =
            Self { slots, weight: 1, borders: Vec::new(), starts: vec![0], lca_depths: Vec::new() };
        // Each open node's depth, and the place in `pending` where its borders begin.
        let (mut open, mut pending) = (Vec::<(u32, usize)>::new(), Vec::new());
        for (border, &depth) in (1..).zip(depths[1..].iter().chain(&[0])) {
            let mut start = border - 1;
            while let Some((_, first)) = open.pop_if(|(own, _)| *own > depth) {
                start = pending[first];
                gene.borders.extend(pending.drain(first..).chain([border]));
                gene.starts.push(gene.borders.len() as u32);
            }
            if open.last().is_none_or(|&(own, _)| own < depth) {
                open.push((depth, pending.len()));
                pending.push(start);
            }
            pending.push(border);
        }
        let mut changes = vec![0; gene.slots.len() + 1];
        for ends in gene.starts.windows(2) {
            changes[usize::from(gene.borders[ends[0] as usize]) + 1] += 1;
            changes[usize::from(gene.borders[ends[1] as usize - 1])] -= 1;
        }
        let mut open = 0i32;
        gene.lca_depths.extend(changes.into_iter().map(|change| {
            open += change;
            open as u16
        }));
        gene
    }

    /// The nodes where three or more branches meet.
    pub fn nodes(&self) -> impl Iterator<Item = Node<'_>> {
        let borders = |ends: &[u32]| &self.borders[ends[0] as usize..ends[1] as usize];
        let nodes = self.starts.windows(2).map(borders);
        nodes.map(|borders| Node { borders, leaves: self.slots.len() }).filter(|n| n.degree() > 2)
    }

    /// The slots of a span, which may run on past the end of the row.
    pub fn slots_in(&self, span: Range<usize>) -> impl Iterator<Item = usize> {
        let count = self.slots.len();
        let before_end = &self.slots[span.start.min(count)..span.end.min(count)];
        let after = &self.slots[span.start.saturating_sub(count)..span.end.saturating_sub(count)];
        before_end.iter().chain(after).map(|&slot| slot.into())
    }

    /// The slots after a leaf in the row, each with the number of nodes on the path to it.
    #[inline]
    pub fn paths_from(&self, leaf: usize) -> impl Iterator<Item = (u16, u16)> {
        let depth = |around: &[u16]| around[0].max(around[1]);
        let (own, mut lowest) = (depth(&self.lca_depths[leaf..]), u16::MAX);
        // A root with two children is no node.
        let is_rooted = self.borders.len() - self.starts[self.starts.len() - 2] as usize == 3;
        let later = self.slots[leaf + 1..].iter().zip(self.lca_depths[leaf + 1..].windows(2));
        later.map(move |(&slot, around)| {
            lowest = lowest.min(around[0]);
            (slot, own + depth(around) - 2 * lowest + u16::from(lowest > 1 || !is_rooted))
        })
    }
}

/// The power of ten that makes weights whole, as far as the counts then stay exact.
fn unit_of(counted: &[(Gene, QuartetCounts, f64)]) -> f64 {
    let greatest = counted.iter().fold(0.0, |most, (_, _, weight)| weight.max(most));
    let total: f64 = counted.iter().map(|(_, own, weight)| weight * own.total()).sum();
    let finest =
        10f64.powf((MOST_WEIGHT / greatest).min(0.5 * MOST_QUARTETS / total).log10().floor());
    if counted.iter().all(|(_, _, weight)| *weight == 1.0) {
        1.0
    } else {
        finest.max(1.0 / greatest)
    }
}

/// Gene trees on some taxa each. A taxon may stand in one tree several times, once for each of
/// its individuals, and so has a *slot* for each.
pub struct Forest {
    /// Those that resolve a quartet.
    pub(super) genes: Vec<Gene>,
    /// The taxon of each slot, in rising order.
    pub(super) taxa: Vec<usize>,
    first_slots: Vec<usize>,
    pub(super) quartets: QuartetCounts,
    /// The weight of a gene that counts as 1 for the user.
    pub(super) unit: f64,
}

impl Forest {
    /// Takes the trees one after another, as the taxon of each leaf and its depth.
    pub fn new(taxa: usize, leaves: &[u32], depths: &[u32]) -> Result<Self, Error> {
        Self::weighted(taxa, leaves, depths, &[])
    }

    /// The same with a weight for each tree, which is 1 where `weights` has ended.
    pub fn weighted(
        taxa: usize,
        leaves: &[u32],
        depths: &[u32],
        weights: &[f64],
    ) -> Result<Self, Error> {
        if leaves.len() != depths.len() || leaves.iter().any(|&taxon| taxon as usize >= taxa) {
            return Err(Error::BadGenes);
        }
        let (mut most, mut seen) = (vec![1; taxa], vec![0; taxa]);
        let (mut rows, mut ranks) = (Vec::new(), Vec::with_capacity(leaves.len()));
        for tree in depths.chunk_by(|_, &depth| depth > 0) {
            let row = ranks.len()..ranks.len() + tree.len();
            for taxon in leaves[row.clone()].iter().map(|&taxon| taxon as usize) {
                ranks.push(seen[taxon]);
                seen[taxon] += 1;
                most[taxon] = most[taxon].max(seen[taxon]);
            }
            leaves[row.clone()].iter().for_each(|&taxon| seen[taxon as usize] = 0);
            rows.push(row);
        }
        let of_slots: Vec<_> = (0..taxa).flat_map(|t| std::iter::repeat_n(t, most[t])).collect();
        if of_slots.len() > MOST_SLOTS {
            return Err(Error::TooManyQuartets);
        }
        let first_slots: Vec<_> =
            (0..=taxa).map(|taxon| of_slots.partition_point(|&own| own < taxon)).collect();
        let mut forest = Self {
            genes: Vec::new(),
            taxa: of_slots,
            first_slots,
            quartets: QuartetCounts::default(),
            unit: 1.0,
        };
        let mut counted = Vec::new();
        for (row, &weight) in rows.into_iter().zip(weights.iter().chain(std::iter::repeat(&1.0))) {
            let slot = |leaf: usize| forest.slots_of(leaves[leaf] as usize).start + ranks[leaf];
            let gene = Gene::new(row.clone().map(|leaf| slot(leaf) as u16).collect(), &depths[row]);
            let quartets = QuartetCounts::of(&gene, &forest);
            if quartets.resolved > 0.0 && weight > 0.0 {
                counted.push((gene, quartets, weight));
            }
        }
        forest.unit = unit_of(&counted);
        for (gene, quartets, weight) in counted {
            let weight = (weight * forest.unit).round().max(1.0);
            forest.quartets.resolved += weight * quartets.resolved;
            forest.quartets.with_twins += weight * quartets.with_twins;
            forest.genes.push(Gene { weight: weight as u32, ..gene });
        }
        forest.genes.sort_by_key(|gene| gene.weight);
        let is_exact = forest.quartets.total() <= MOST_QUARTETS;
        if is_exact { Ok(forest) } else { Err(Error::TooManyQuartets) }
    }

    /// The number of taxa.
    pub fn leaves(&self) -> usize {
        self.first_slots.len() - 1
    }

    /// The quartets on four different taxa that the gene trees resolve, over all genes.
    pub fn resolved(&self) -> f64 {
        self.quartets.resolved / self.unit
    }

    /// The pairs of individuals times the genes, by which the time to count a tree afresh grows.
    pub fn work(&self) -> u64 {
        (self.taxa.len() as u64).pow(2) / 2 * self.genes.len() as u64
    }

    pub(super) fn slots_of(&self, taxon: usize) -> Range<usize> {
        self.first_slots[taxon]..self.first_slots[taxon + 1]
    }

    /// For each taxon, the lowest one that a chain of resolved quartets connects it to.
    pub fn groups(&self) -> Vec<usize> {
        let mut groups: Vec<_> = (0..self.leaves()).collect();
        for gene in &self.genes {
            let mut met: Vec<_> =
                gene.slots.iter().map(|&s| groups[self.taxa[s as usize]]).collect();
            met.sort_unstable();
            met.dedup();
            if met.len() > 1 {
                let joined = groups.iter_mut().filter(|group| met.binary_search(group).is_ok());
                joined.for_each(|group| *group = met[0]);
            }
        }
        groups
    }
}
