//! How the exhaustive search walks its tables.
//!
//! They outgrow the cache, so a family of sets goes through each pair of their blocks together,
//! eight pairs at a time.

use std::array::from_fn;

use crate::Square;
use crate::costs::lanes::{LANES, Lanes};
use crate::costs::subsets::{LOW_BITS, subsets_of};

pub(super) const BLOCK: usize = 1 << LOW_BITS;

/// Eight blocks of a table, one in each lane.
pub(super) type Panel = [Lanes; BLOCK];

/// For each set, the sum of the entries between its members. There is at least a block of them.
pub(super) fn inner_sums(matrix: Square) -> Vec<f64> {
    let members = matrix.order() - 1;
    let mut sums = vec![0.0; BLOCK.max(1 << members)];
    for member in 0..members {
        let (row, (lower, own)) = (&matrix.row(member + 1)[1..], sums.split_at_mut(1 << member));
        for set in 1..lower.len() {
            own[set] = own[set & (set - 1)] + row[set.trailing_zeros() as usize];
        }
        own.iter_mut().zip(lower).for_each(|(link, sum)| *link += *sum);
    }
    sums
}

/// For each set of low bits, its subsets with their sizes.
pub(super) fn low_parts(leaves: usize) -> Vec<Vec<(u8, u8)>> {
    let with_size = |part: usize| (part as u8, part.count_ones() as u8);
    (0..BLOCK.min(1 << (leaves - 1))).map(|low| subsets_of(low).map(with_size).collect()).collect()
}

/// The least of the costs that `lower` offers each set of a family. It is given eight ways at a
/// time to split the family's high bits: the first parts, and the second.
pub(super) fn least_over(
    family: &[usize],
    mut lower: impl FnMut([[usize; LANES]; 2], &mut [Lanes]),
) -> Vec<f64> {
    let high = family[0] >> LOW_BITS;
    let high_parts: Vec<_> = subsets_of(high & high.wrapping_sub(1)).collect();
    let mut least = vec![Lanes([f64::INFINITY; LANES]); family.len()];
    for eight in high_parts.chunks(LANES) {
        let firsts: [usize; LANES] = from_fn(|lane| eight[lane % eight.len()]);
        lower([firsts, firsts.map(|part| high ^ part)], &mut least);
    }
    least.iter().map(|lanes| lanes.0.into_iter().fold(f64::INFINITY, f64::min)).collect()
}

pub(super) fn load(panels: &mut [Panel; 2], table: &[f64], parts: [[usize; LANES]; 2]) {
    let blocks = table.as_chunks::<BLOCK>().0;
    for (panel, parts) in panels.iter_mut().zip(parts) {
        let rows = parts.map(|part| &blocks[part]);
        for (low, lanes) in panel.iter_mut().enumerate() {
            *lanes = Lanes(from_fn(|lane| rows[lane][low]));
        }
    }
}

/// The cheapest way to split a set, and one of the parts.
pub(super) fn cheapest_split(set: usize, cost: impl Fn(usize, usize) -> f64) -> (f64, usize) {
    // The highest member stays in the second part, so that each split is met once.
    let parts = subsets_of(set ^ 1 << set.ilog2()).skip(1);
    let splits = parts.map(|part| (cost(part, set ^ part), part));
    splits.fold((f64::INFINITY, 0), |best, split| if split.0 < best.0 { split } else { best })
}
