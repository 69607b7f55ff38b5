//! One pass over the nodes of the gene trees, which answers many queries about one species tree.
//!
//! A query partitions the taxa into sides A, B, C and perhaps a pruned subtree X, the *mover*. A
//! quartet xa|bc is counted at the one node where b and c lie in two parts, and x and a together in
//! a third. With small letters for the leaves of a set in part k, and capitals for those in the
//! gene, a node holds
//!
//! ```text
//! Σ_k  x_k·a_k · [(B − b_k)(C − c_k) + b_k·c_k − Σ_i b_i·c_i]
//! ```
//!
//! of them, and likewise of aa'|bc, with a_k(a_k − 1)/2 in front. So a polytomy costs its degree.
//! Of three parts at least two are small, so a node counts only if its small leaves meet two sides.
//!
//! All counts are whole numbers below 2⁵³, and their sums are exact in any order.

use std::array::from_fn;

use multiversion::multiversion;
use rayon::prelude::*;

use super::blocks::{BLOCKS_PER_GROUP, Block, Group};
use crate::control::Halt;
use crate::costs::lanes::{LANES, Lanes, Narrow, Whole};

/// Among n slots a node holds at most n⁴/64 of anything, which up to here fits 31 bits.
const MOST_SLOTS_NARROW: usize = 600;
/// A block with fewer is not worth a look at the clock.
const MANY_QUERIES: usize = 1000;

/// A cyclic range of positions in the row of slots, which wraps if it ends before it begins.
pub(super) type Arc = [u16; 2];

/// What the slots outside a query's three arcs are.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rest {
    /// The mover, to the arcs A, B and C.
    Mover,
    /// Side C, to the arcs A, B and the mover.
    Side,
    /// Side C of an internal node, which has no mover. The third arc is empty.
    OfNode,
}

#[derive(Clone, Copy)]
pub(super) struct Query {
    pub arcs: [Arc; 3],
    pub rest: Rest,
}

/// What one quartet counts for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Unit {
    Quartet,
    /// Its share of those that its gene has for the query.
    Gene,
}

/// For each query, the quartets that have the mover, or a pair, with side A, B and C. They are too
/// few if halted.
pub(super) fn answers(
    groups: &[Group],
    row: &[u16],
    queries: &[Query],
    unit: Unit,
    halt: Option<Halt>,
) -> Vec<[f64; 3]> {
    // Shares are not whole, so they are added in one order.
    let threads = if unit == Unit::Gene { 1 } else { rayon::current_num_threads() };
    let threads = threads.min(groups.len().div_ceil(4)).max(1);
    let count_share = |thread: usize| {
        let mut scan = Scan::new(row, queries, unit);
        let own = groups.iter().skip(thread).step_by(threads);
        own.take_while(|_| !halt.is_some_and(Halt::is_due))
            .for_each(|group| visit(&mut scan, group, halt));
        scan.sums
            .iter()
            .map(|sums| sums.map(|lanes| lanes.0.iter().sum()))
            .collect::<Vec<[f64; 3]>>()
    };
    let sums = (0..threads).into_par_iter().map(count_share).reduce_with(|mut one, other| {
        one.as_flattened_mut().iter_mut().zip(other.as_flattened()).for_each(|(a, b)| *a += b);
        one
    });
    sums.unwrap_or_default()
}

#[derive(Clone, Copy)]
struct Counts<const N: usize>([u16; N]);

impl<const N: usize> Counts<N> {
    const NONE: Self = Self([0; N]);

    #[inline(always)]
    fn with(mut self, other: Self, combine: impl Fn(u16, u16) -> u16) -> Self {
        for lane in 0..N {
            self.0[lane] = combine(self.0[lane], other.0[lane]);
        }
        self
    }

    /// The leaves in an arc, from their prefix sums and their total.
    #[inline(always)]
    fn within(before: &[Self], all: Self, [start, end]: Arc) -> Self {
        let around = 0u16.wrapping_sub((end < start).into());
        let plain = before[end as usize].with(before[start as usize], u16::wrapping_sub);
        plain.with(all, |count, all| count.wrapping_add(all & around))
    }
}

/// The bits of each byte.
static BITS: [[u16; 8]; 256] = {
    let (mut bits, mut place) = ([[0; 8]; 256], 0);
    while place < 8 * 256 {
        bits[place / 8][place % 8] = (place as u16 / 8) >> (place % 8) & 1;
        place += 1;
    }
    bits
};

struct Scan<'a> {
    /// The slots, as the species tree orders them.
    row: &'a [u16],
    queries: &'a [Query],
    unit: Unit,
    sums: Vec<[Lanes; 3]>,
    /// Prefix sums of the small leaves of each block, and the queries that the block affects.
    small_before: Vec<Counts<BLOCKS_PER_GROUP>>,
    asked: [Vec<u32>; BLOCKS_PER_GROUP],
    /// For each row of one block, the prefix sums of its leaves.
    before: Vec<Counts<LANES>>,
}

#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl", "x86_64+avx2"))]
fn visit(scan: &mut Scan, group: &Group, halt: Option<Halt>) {
    scan.choose_queries(group);
    for (place, block) in group.blocks.iter().enumerate() {
        // A group of large nodes affects every query, and can take seconds.
        if scan.asked[place].len() > MANY_QUERIES && halt.is_some_and(Halt::is_due) {
            return;
        }
        if !scan.asked[place].is_empty() {
            scan.load(block);
            if scan.row.len() <= MOST_SLOTS_NARROW {
                scan.answer::<Narrow>(place, block.weights);
            } else {
                scan.answer::<Lanes>(place, block.weights);
            }
        }
    }
}

impl<'a> Scan<'a> {
    fn new(row: &'a [u16], queries: &'a [Query], unit: Unit) -> Self {
        Self {
            row,
            queries,
            unit,
            sums: vec![Default::default(); queries.len()],
            small_before: vec![Counts::NONE; row.len() + 1],
            asked: from_fn(|_| Vec::new()),
            before: Vec::new(),
        }
    }

    #[inline(always)]
    fn choose_queries(&mut self, group: &Group) {
        let mut all = Counts::NONE;
        for (&slot, before) in self.row.iter().zip(&mut self.small_before[1..]) {
            let bytes = group.small[slot as usize].to_le_bytes();
            let bits = |byte: usize| BITS[bytes[byte] as usize];
            let small = Counts(bytemuck::cast([bits(0), bits(1), bits(2), bits(3)]));
            all = all.with(small, u16::wrapping_add);
            *before = all;
        }
        self.asked.iter_mut().for_each(Vec::clear);
        for (index, Query { arcs, rest }) in self.queries.iter().enumerate() {
            let a = Counts::within(&self.small_before, all, arcs[0]);
            let b = Counts::within(&self.small_before, all, arcs[1]);
            let mut c = Counts::within(&self.small_before, all, arcs[2]);
            if *rest != Rest::Mover {
                c = all.with(
                    a.with(b, u16::wrapping_add).with(c, u16::wrapping_add),
                    u16::wrapping_sub,
                );
            }
            let median = a.with(b, u16::min).with(a.with(b, u16::max).with(c, u16::min), u16::max);
            let mut blocks = 0u32;
            for (place, &count) in median.0.iter().enumerate() {
                blocks |= u32::from(count > 0) << place;
            }
            while blocks != 0 {
                self.asked[blocks.trailing_zeros() as usize].push(index as u32);
                blocks &= blocks - 1;
            }
        }
    }

    #[inline(always)]
    fn load(&mut self, block: &Block) {
        let slots = self.row.len();
        self.before.resize(block.masks.len() / slots * (slots + 1), Counts::NONE);
        for (masks, before) in block.masks.chunks(slots).zip(self.before.chunks_mut(slots + 1)) {
            let mut all = Counts::NONE;
            for (&slot, before) in self.row.iter().zip(&mut before[1..]) {
                all = all.with(Counts(BITS[masks[slot as usize] as usize]), u16::wrapping_add);
                *before = all;
            }
        }
    }

    #[inline(always)]
    fn answer<T: Whole>(&mut self, place: usize, weights: Lanes) {
        let (whole, parts) = self.before.split_at(self.row.len() + 1);
        for &index in &self.asked[place] {
            let query = &self.queries[index as usize];
            let is_internal = query.rest == Rest::OfNode;
            let [a, b, c, x] = sets::<T>(whole, query);
            let (zero, one) = (T::of([0; LANES]), T::of([1; LANES]));
            let (mut met, mut together, mut within) = ([zero; 3], [zero; 3], [zero; 3]);
            let mut parts = parts;
            while let Some((part, later)) = parts.split_at_checked(whole.len()) {
                let own = sets::<T>(part, query);
                let others = [a - own[0], b - own[1], c - own[2]];
                for (side, second, third) in [(0, 1, 2), (1, 0, 2), (2, 0, 1)] {
                    let pairs = if is_internal { own[side] - one } else { own[3] } * own[side];
                    let inside = own[second] * own[third];
                    met[side] = met[side] + pairs * (others[second] * others[third] + inside);
                    together[side] = together[side] + pairs;
                    within[side] = within[side] + inside;
                }
                parts = later;
            }
            // An internal node's pairs were counted in both orders.
            let mut weights = weights * Lanes([if is_internal { 0.5 } else { 1.0 }; LANES]);
            if self.unit == Unit::Gene {
                let quartets = (a * b * c * x).wide();
                weights = Lanes(from_fn(|lane| weights.0[lane] / quartets.0[lane].max(1.0)));
            }
            for (side, sum) in self.sums[index as usize].iter_mut().enumerate() {
                *sum = *sum + weights * (met[side] - together[side] * within[side]).wide();
            }
        }
    }
}

/// The leaves of A, B, C and X in one row of a block.
#[inline(always)]
fn sets<T: Whole>(before: &[Counts<LANES>], Query { arcs, rest }: &Query) -> [T; 4] {
    let all = before[before.len() - 1];
    let a = T::of(Counts::within(before, all, arcs[0]).0);
    let b = T::of(Counts::within(before, all, arcs[1]).0);
    let third = T::of(Counts::within(before, all, arcs[2]).0);
    let others = T::of(all.0) - a - b - third;
    if *rest == Rest::Mover { [a, b, third, others] } else { [a, b, others, third] }
}
