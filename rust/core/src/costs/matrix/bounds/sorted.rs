//! The lightest and heaviest edge of every triangle, without visiting the triangles.
//!
//! Add the edges to a graph from light to heavy: an edge is the heaviest of one triangle for each
//! neighbour that its ends already share, and the lightest for each vertex joined to neither.
//! Adjacency bit sets count these 64 to 512 at a time.

use multiversion::multiversion;

use crate::Square;
use crate::control::Halt;

/// Bit sets are padded to whole blocks, so that counting needs no remainder loop.
type Block = [u64; 4];
const BLOCK_BITS: usize = 256;
const RADIX_BITS: u32 = 11;

/// Each edge is one integer: its weight in fixed point, then the numbers of its two ends.
#[derive(Default)]
pub(super) struct Edges {
    packed: Vec<u64>,
    spare: Vec<u64>,
    neighbours: Vec<Block>,
    degrees: Vec<u32>,
}

impl Edges {
    /// Sums both over the triangles of the leaves that `to_last` reaches.
    pub fn sum_extremes(
        &mut self,
        matrix: Square,
        to_last: &[f64],
        halt: Halt,
    ) -> Option<[f64; 2]> {
        let last = to_last.len();
        let end_bits = last.next_power_of_two().ilog2();
        let reach = weight_reach(matrix, to_last).max(f64::MIN_POSITIVE.sqrt());
        let weight_bits = (64 - 2 * end_bits).min(51);
        let step = 2.000_001 * reach / (1u64 << weight_bits) as f64;
        let middle = (1u64 << (weight_bits - 1)) as f64;
        let shift = 64 - weight_bits;
        self.packed.resize(last * (last - 1) / 2, 0);
        pack(matrix, to_last, [1.0 / step, middle], [shift, end_bits], &mut self.packed);
        self.sort();

        let blocks = last.div_ceil(BLOCK_BITS);
        self.neighbours.clear();
        self.neighbours.resize(last * blocks, Block::default());
        self.degrees.clear();
        self.degrees.resize(last, 0);
        let mut sums = [0.0; 2];
        for edges in self.packed.chunks(1 << 14) {
            if halt.is_due() {
                return None;
            }
            let part = add_edges(edges, [shift, end_bits], &mut self.neighbours, &mut self.degrees);
            sums = [sums[0] + part[0], sums[1] + part[1]];
        }
        Some(sums.map(|sum| sum * step))
    }

    /// Orders by the leading bits in two radix passes, which leaves little to compare.
    fn sort(&mut self) {
        self.spare.resize(self.packed.len(), 0);
        let shifts = [64 - 2 * RADIX_BITS, 64 - RADIX_BITS];
        let digit = |edge: u64, shift: u32| (edge >> shift) as usize % (1 << RADIX_BITS);
        let mut counts = [[0u32; 1 << RADIX_BITS]; 2];
        for &edge in &self.packed {
            counts[0][digit(edge, shifts[0])] += 1;
            counts[1][digit(edge, shifts[1])] += 1;
        }
        for (next, shift) in counts.iter_mut().zip(shifts) {
            let mut total = 0;
            for slot in next.iter_mut() {
                total += std::mem::replace(slot, total);
            }
            for &edge in &self.packed {
                let slot = &mut next[digit(edge, shift)];
                self.spare[*slot as usize] = edge;
                *slot += 1;
            }
            std::mem::swap(&mut self.packed, &mut self.spare);
        }
        for run in self.packed.chunk_by_mut(|a, b| a >> shifts[0] == b >> shifts[0]) {
            if run.len() > 1 {
                run.sort_unstable();
            }
        }
    }
}

/// The largest |g(u,v)|.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn weight_reach(matrix: Square<'_>, to_last: &[f64]) -> f64 {
    // The bits of numbers without a sign order as the numbers do, and compare faster.
    let mut reach = 0;
    for (u, to_u) in to_last.iter().enumerate() {
        for (between, to_v) in matrix.row(u)[..u].iter().zip(to_last) {
            reach = reach.max((between - to_u - to_v).abs().to_bits() as i64);
        }
    }
    f64::from_bits(reach as u64)
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn pack(
    matrix: Square<'_>,
    to_last: &[f64],
    scaling: [f64; 2],
    bits: [u32; 2],
    packed: &mut [u64],
) {
    let ([per_unit, middle], [shift, end_bits]) = (scaling, bits);
    // Adding 2⁵² rounds to an integer and leaves it in the low bits.
    let rounder = middle + (1u64 << 52) as f64;
    for (u, to_u) in to_last.iter().enumerate().skip(1) {
        let row = &mut packed[u * (u - 1) / 2..][..u];
        for (v, ((edge, between), to_v)) in
            row.iter_mut().zip(matrix.row(u)).zip(to_last).enumerate()
        {
            let weight = ((between - to_u - to_v) * per_unit + rounder).to_bits();
            *edge = weight << shift | (u << end_bits | v) as u64;
        }
    }
}

/// Adds edges to the graph. Sums their weights over the triangles that they are the lightest
/// edge of, and over those that they are the heaviest of.
#[multiversion(targets(
    "x86_64+avx512f+avx512vl+avx512vpopcntdq+popcnt",
    "x86_64+avx2+bmi2+popcnt",
    "x86_64+popcnt"
))]
fn add_edges(
    edges: &[u64],
    bits: [u32; 2],
    neighbours: &mut [Block],
    degrees: &mut [u32],
) -> [f64; 2] {
    let [shift, end_bits] = bits;
    let (others, blocks) = (degrees.len() as u32 - 2, neighbours.len() / degrees.len());
    let mask = (1 << end_bits) - 1;
    let mut sums = [0.0; 2];
    for &edge in edges {
        let (u, v) = ((edge >> end_bits) as usize & mask, edge as usize & mask);
        let rows = neighbours[u * blocks..][..blocks].iter().zip(&neighbours[v * blocks..]);
        let mut counts = [0u64; 4];
        for (of_u, of_v) in rows {
            for word in 0..4 {
                counts[word] += u64::from((of_u[word] & of_v[word]).count_ones());
            }
        }
        let shared = counts.iter().sum::<u64>() as u32;
        let neither = others + shared - degrees[u] - degrees[v];
        let weight = ((edge >> shift) as i64 - (1 << (63 - shift))) as f64;
        sums[0] += weight * f64::from(neither);
        sums[1] += weight * f64::from(shared);
        for (end, other) in [(u, v), (v, u)] {
            neighbours[end * blocks + other / BLOCK_BITS][other / 64 % 4] |= 1 << (other % 64);
            degrees[end] += 1;
        }
    }
    sums
}
