//! The site patterns of an alignment, in SIMD blocks that each have one rate category.

use std::array::from_fn;

use rustc_hash::FxHashMap;

use crate::alignment::Alignment;
use crate::alignment::model::Model;
use crate::block::{Block, LANES};

/// The number of rate categories.
pub const CATEGORIES: usize = 2 * LANES;

/// For each block of sites and each state: the likelihood of a subtree's letters given that
/// state, times any factor for each site.
pub type Partial<const K: usize> = Vec<[Block; K]>;

/// A site pattern: a set of identical columns.
#[derive(Clone, Copy)]
pub struct Pattern {
    /// One of them.
    pub column: usize,
    pub count: f64,
    /// Its letters that rule out any state.
    pub letters: usize,
}

/// All that the likelihood of a tree depends on but the tree.
#[derive(Clone)]
pub struct Sites<'a, const K: usize> {
    alignment: &'a Alignment<'a>,
    pub patterns: Vec<Pattern>,
    /// The counts of the patterns. Those that fill up the last block have none.
    pub weights: Vec<Block>,
    /// For each block, its rate category.
    pub categories: Vec<u8>,
    pub rates: [Block; CATEGORIES / LANES],
    pub frequencies: [f32; K],
    pub values: [f32; K],
    pub left: [[f32; K]; K],
    pub right: [[f32; K]; K],
    /// The length at which an edge expects one substitution in all.
    pub one_change: f64,
}

impl<'a, const K: usize> Sites<'a, K> {
    /// With the rate 1 at every site.
    pub fn new(alignment: &'a Alignment<'a>, model: &Model<K>) -> Self {
        let narrow = |row: [f64; K]| row.map(|value| value as f32);
        let patterns = patterns_of(alignment);
        let rates = vec![1.0; patterns.len()];
        let sites = Self {
            alignment,
            one_change: 1.0 / patterns.iter().map(|pattern| pattern.count).sum::<f64>().max(1.0),
            patterns,
            weights: Vec::new(),
            categories: Vec::new(),
            rates: [Block([1.0; LANES]); CATEGORIES / LANES],
            frequencies: narrow(model.frequencies),
            values: narrow(model.values),
            left: model.left.map(narrow),
            right: model.right.map(narrow),
        };
        sites.with_rates(&rates)
    }

    /// Sorts the patterns by these rates of theirs, and gives each block the nearest category.
    pub fn with_rates(mut self, rates: &[f64]) -> Self {
        let mut by_rate: Vec<_> = rates.iter().map(|rate| rate.ln()).zip(self.patterns).collect();
        by_rate.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mean = |block: &[(f64, Pattern)]| {
            let total: f64 = block.iter().map(|(_, pattern)| pattern.count).sum();
            block.iter().map(|(log, pattern)| log * pattern.count / total).sum::<f64>()
        };
        let logs: Vec<_> = by_rate.chunks(LANES).map(mean).collect();
        let [least, most] = [logs.first(), logs.last()].map(|log| log.copied().unwrap_or(0.0));
        let step = (most - least).max(1e-9) / (CATEGORIES - 1) as f64;
        self.categories = logs.iter().map(|log| ((log - least) / step).round() as u8).collect();
        let rate = |category: usize| (least + step * category as f64).exp() as f32;
        self.rates = bytemuck::cast::<[f32; CATEGORIES], _>(from_fn(rate));
        self.patterns = by_rate.into_iter().map(|(_, pattern)| pattern).collect();
        let counts = |block: &[Pattern]| {
            Block(from_fn(|site| block.get(site).map_or(0.0, |own| own.count as f32)))
        };
        self.weights = self.patterns.chunks(LANES).map(counts).collect();
        self
    }

    /// The partial likelihood of one sequence.
    pub fn of_leaf(&self, leaf: usize) -> Partial<K> {
        let row = self.alignment.row(leaf);
        let of_block = |patterns: &[Pattern]| {
            let letter = |site: usize| patterns.get(site).map_or(b'-', |own| row[own.column]);
            let sets: [_; LANES] = from_fn(|site| self.alignment.set(letter(site)) as i32);
            from_fn(|state| Block(sets.map(|set| (set >> state & 1) as f32)))
        };
        self.patterns.chunks(LANES).map(of_block).collect()
    }

    /// The bytes of one partial likelihood.
    pub fn partial_size(&self) -> usize {
        self.weights.len() * size_of::<[Block; K]>()
    }
}

/// Columns are told apart by a hash, since the rows can then be read in their order.
fn patterns_of(alignment: &Alignment) -> Vec<Pattern> {
    let mut columns = vec![(0u64, 0usize); alignment.sites()];
    for row in 0..alignment.sequences() {
        for ((hash, letters), &letter) in columns.iter_mut().zip(alignment.row(row)) {
            *hash =
                (*hash ^ *hash >> 29 ^ alignment.set(letter)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            *letters += usize::from(alignment.set(letter) != alignment.set(b'-'));
        }
    }
    let (mut patterns, mut places) = (Vec::new(), FxHashMap::default());
    for (column, (hash, letters)) in columns.into_iter().enumerate().filter(|own| own.1.1 > 0) {
        let place = *places.entry(hash).or_insert_with(|| {
            patterns.push(Pattern { column, count: 0.0, letters });
            patterns.len() - 1
        });
        patterns[place].count += 1.0;
    }
    patterns
}
