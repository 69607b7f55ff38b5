//! Finds the violated quintets of a tile, 64 at a time in the bits of a word.

use std::array::from_fn;
use std::ops::Range;

use pulp::Simd;

use super::index::QuartetIndex;
use super::quintet;
use super::tile::{Quintet, Reparametrised};
use crate::block::{Block, LANES, Registers, Wide};

/// For the first two leaves of a quartet, and a topology: a byte for each third leaf, with a bit for
/// each last leaf that makes the topology cheap.
type Cheap = [[[u64; 3]; LANES]; LANES];

const LOWEST_OF_EACH_BYTE: u64 = u64::MAX / 0xff;

/// The quintets of these groups, other than the active ones, that have no tree made of *cheap*
/// topologies, which are within `slack` of their quartets' cheapest.
pub fn violated(
    index: &QuartetIndex,
    groups: [usize; 5],
    costs: &[Reparametrised],
    slack: f32,
    active: impl Iterator<Item = Quintet>,
) -> Vec<Quintet> {
    let cheap: [Cheap; 5] = from_fn(|omitted| {
        let leaves = from_fn(|i| index.group(groups[i + usize::from(i >= omitted)]));
        cheap_topologies(index, leaves, costs, slack)
    });
    let mut known = [0u64; LANES.pow(3)];
    active.for_each(|quintet| known[usize::from(quintet / 64)] |= 1 << (quintet % 64));

    let (mut found, any) = (Vec::new(), |[x, y, z]: [u64; 3]| x | y | z);
    for (abc, known) in known.into_iter().enumerate() {
        let [a, b, c] = [abc / LANES / LANES, abc / LANES % LANES, abc % LANES];
        // Bit 8d + e stands for the quintet abcde.
        let in_all_bytes = |word: u64| (word >> (8 * c) & 0xff) * LOWEST_OF_EACH_BYTE;
        let abce = cheap[3][a][b].map(in_all_bytes);
        let abcd = cheap[4][a][b].map(|word| bits_to_bytes(in_all_bytes(word)));
        let fit = quintet::fit_a_tree([cheap[0][b][c], cheap[1][a][c], cheap[2][a][b], abce, abcd]);
        let mut new = any(abcd) & any(cheap[0][b][c]) & !fit & !known;
        while new != 0 {
            found.push(abc as Quintet * 64 + new.trailing_zeros() as Quintet);
            new &= new - 1;
        }
    }
    found
}

/// Fills byte k with ones if it has bit k, and clears it otherwise.
#[inline(always)]
fn bits_to_bytes(word: u64) -> u64 {
    let own_bits = word & 0x8040_2010_0804_0201;
    ((own_bits + 0x7f * LOWEST_OF_EACH_BYTE) >> 7 & LOWEST_OF_EACH_BYTE) * 0xff
}

#[pulp::with_simd(cheap_topologies = Registers)]
#[inline(always)]
fn cheap_topologies_with<'a, S: Simd>(
    simd: S,
    index: &'a QuartetIndex,
    leaves: [Range<usize>; 4],
    costs: &'a [Reparametrised],
    slack: f32,
) -> Cheap {
    let (mut cheap, [first, second, third, last]) = (Cheap::default(), leaves);
    let zero = Wide::splat(simd, 0.0);
    for c in third.start..third.end.min(last.end - 1) {
        // Each lane and topology has its own power of two, and 24 of those add up exactly.
        let is_quartet = |lane: usize| (c + 1..last.end).contains(&(last.start + lane));
        let bits = Wide(simd, Block(from_fn(|lane| f32::from(u8::from(is_quartet(lane)) << lane))));
        for b in second.start..second.end.min(c) {
            for a in first.start..first.end.min(b) {
                let row = &costs[index.place([a, b, c, last.start])..][..LANES];
                let (mut one, mut two) = (zero, zero);
                for (lane, costs) in row.iter().enumerate() {
                    [one.1.0[lane], two.1.0[lane]] = costs.get();
                }
                let limit = one.min(two).min(zero) + slack;
                let flags = limit.if_below(zero, zero, bits)
                    + limit.if_below(one, zero, bits * 256.0)
                    + limit.if_below(two, zero, bits * 65536.0);
                let bytes = (flags.1.0.iter().sum::<f32>() as u32).to_le_bytes();
                for (word, byte) in cheap[a % LANES][b % LANES].iter_mut().zip(bytes) {
                    *word |= u64::from(byte) << (8 * (c % LANES));
                }
            }
        }
    }
    cheap
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::proof::shared::Shared;
    use crate::tree::Tree;
    use crate::{Random, reference};

    #[test]
    fn the_violated_quintets_are_those_that_no_tree_of_five_leaves_fits() {
        let (index, mut random) = (QuartetIndex::new(21), Random::seed_from_u64(0));
        let mut draw = |_| Shared::new([(); 2].map(|()| random.random_range(-1f32..1.0)));
        let costs: Vec<_> = (0..index.places()).map(&mut draw).collect();
        let without = |omitted: usize| from_fn(|i| i + usize::from(i >= omitted));
        let topologies = |tree| from_fn(|omitted| reference::topology(&tree, without(omitted)));
        let trees: Vec<[usize; 5]> =
            (0..200).map(|_| topologies(Tree::random(5, &mut random))).collect();
        for groups in [[0, 0, 0, 0, 0], [0, 0, 1, 1, 2], [0, 1, 2, 2, 2], [1, 1, 1, 1, 2]] {
            let is_violated = |&quintet: &Quintet| {
                let leaves: [usize; 5] =
                    from_fn(|i| LANES * groups[i] + usize::from(quintet >> (12 - 3 * i) & 7));
                let is_cheap = |(omitted, &topology): (usize, &usize)| {
                    let [one, two] = costs[index.place(without(omitted).map(|i| leaves[i]))].get();
                    [0.0, one, two][topology] <= one.min(two).min(0.0) + 0.1
                };
                let exists = leaves.is_sorted_by(|a, b| a < b) && leaves[4] < index.leaves();
                exists && !trees.iter().any(|tree| tree.iter().enumerate().all(is_cheap))
            };
            let all: Vec<_> = (0..1 << 15).filter(is_violated).collect();
            let (active, others) = all.split_at(5);
            assert_eq!(violated(&index, groups, &costs, 0.1, active.iter().copied()), others);
        }
    }
}
