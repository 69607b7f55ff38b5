//! One pass over a gene, which sums its weighted quartets for each edge of an [`EdgeTally`].

use bytemuck::Zeroable;
use pulp::{Simd, WithSimd};

use super::edge_tally::{EdgeTally, MOST_GROUPS};
use super::genes::{Gene, InternalNode};
use crate::block::{Block, LANES, Registers, Wide};

/// The pairs of sides. Pair `p` lies opposite pair `5 - p`, and the first three name the
/// resolutions.
const PAIRS: [[usize; 2]; 6] = [[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]];
/// In place of a group, for a clade that has leaves of several.
const MIXED: u8 = u8::MAX;
/// Keeps a side that a gene lacks from being divided by zero.
const TINY: f32 = 1e-30;

/// For each edge, the votes for its three resolutions.
pub(super) type Votes = [[f64; 3]; LANES];

pub(super) fn votes(tally: &EdgeTally, genes: &[Gene]) -> Votes {
    Registers.dispatch(Scan { tally, genes })
}

/// Sums over the leaves of a clade, each with its share and decayed on its way up.
#[derive(Clone, Copy)]
struct Sums<S> {
    /// Single leaves, by side.
    one: [Wide<S>; 4],
    /// Pairs, which decay no further above their lowest common ancestor.
    pair: [Wide<S>; 6],
    /// The same, times the probability that no edge above that ancestor is there.
    doubted: [Wide<S>; 6],
    /// Pairs that an edge separates from a leaf of either side of the opposite pair.
    triple: [[Wide<S>; 2]; 6],
}

impl<S: Simd> Sums<S> {
    /// Those of a clade within one group.
    #[inline(always)]
    fn plain(simd: S, [a, b, c, d]: [Wide<S>; 4], sum: f32) -> Self {
        let zero = Wide::splat(simd, 0.0);
        let one = [a * sum, b * sum, c * sum, d * sum];
        Self { one, pair: [zero; 6], doubted: [zero; 6], triple: [[zero; 2]; 6] }
    }

    /// Takes in its sibling, and adds the quartets that the two complete to the votes.
    #[inline(always)]
    fn join<const IS_PLAIN: bool>(
        &mut self,
        other: &Self,
        node: &InternalNode,
        votes: &mut [Wide<S>; 3],
    ) {
        for (own, opposite) in [(0, 5), (1, 4), (2, 3), (3, 2), (4, 1), (5, 0)] {
            let [c, d] = PAIRS[opposite];
            let mut found = self.triple[own][0] * other.one[d] + self.triple[own][1] * other.one[c];
            if !IS_PLAIN {
                found += other.triple[own][0] * self.one[d] + other.triple[own][1] * self.one[c];
                found += self.pair[own] * other.pair[opposite]
                    - self.doubted[own] * other.doubted[opposite];
            }
            votes[own.min(opposite)] += found;
        }
        for (own, [a, b]) in PAIRS.into_iter().enumerate() {
            for (place, third) in PAIRS[5 - own].into_iter().enumerate() {
                let mut triple = self.triple[own][place]
                    + (self.pair[own] - self.doubted[own]) * other.one[third];
                if !IS_PLAIN {
                    triple += other.triple[own][place]
                        + (other.pair[own] - other.doubted[own]) * self.one[third];
                }
                self.triple[own][place] = triple * node.decay;
            }
            let met = self.one[a] * other.one[b] + self.one[b] * other.one[a];
            if !IS_PLAIN {
                self.pair[own] += other.pair[own];
                self.doubted[own] += other.doubted[own];
            }
            self.pair[own] += met;
            self.doubted[own] = (self.doubted[own] + met) * node.doubt;
        }
        for side in 0..4 {
            self.one[side] = (self.one[side] + other.one[side]) * node.decay;
        }
    }
}

struct Scan<'a> {
    tally: &'a EdgeTally,
    genes: &'a [Gene],
}

impl WithSimd for Scan<'_> {
    type Output = Votes;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Votes {
        // For each node its group and its sum, and the sums of the mixed ones that await a parent.
        let (mut nodes, mut mixed) = (Vec::<(u8, f32)>::new(), Vec::<Sums<S>>::new());
        let mut totals = Votes::default();
        for gene in self.genes {
            let mut held = [0.0; MOST_GROUPS];
            nodes.clear();
            nodes.extend(gene.leaves.iter().map(|leaf| {
                let (group, share) = self.tally.taxa[leaf.taxon as usize];
                held[usize::from(group)] += share * leaf.share;
                (group, share * leaf.share * leaf.decay)
            }));
            let shares = rescaled(simd, &self.tally.groups, &held);
            let mut votes = [Wide::splat(simd, 0.0); 3];
            mixed.clear();
            for internal in &gene.internal_nodes {
                let [left, right] = [
                    nodes[usize::from(internal.children[0])],
                    nodes[usize::from(internal.children[1])],
                ];
                if left.0 == right.0 && left.0 != MIXED {
                    nodes.push((left.0, (left.1 + right.1) * internal.decay));
                    continue;
                }
                nodes.push((MIXED, 0.0));
                let [first, second] = if right.0 == MIXED { [right, left] } else { [left, right] };
                if first.0 != MIXED {
                    mixed.push(Sums::plain(simd, shares[usize::from(first.0)], first.1));
                }
                match &mut mixed[..] {
                    [.., one, other] if second.0 == MIXED => {
                        one.join::<false>(other, internal, &mut votes);
                        mixed.pop();
                    }
                    [.., one] => {
                        let other = Sums::plain(simd, shares[usize::from(second.0)], second.1);
                        one.join::<true>(&other, internal, &mut votes);
                    }
                    [] => unreachable!("a mixed node has sums"),
                }
            }
            for (lane, totals) in totals.iter_mut().enumerate() {
                for (total, own) in totals.iter_mut().zip(votes) {
                    *total += gene.weight * f64::from(own.1.0[lane]);
                }
            }
        }
        totals
    }
}

/// The groups' shares of the sides, such that the taxa which a gene has make up each side.
#[inline(always)]
fn rescaled<S: Simd>(simd: S, groups: &[[Block; 4]], held: &[f32]) -> [[Wide<S>; 4]; MOST_GROUPS] {
    let mut shares = [[Wide(simd, Block::zeroed()); 4]; MOST_GROUPS];
    for side in 0..4 {
        let mut whole = Wide::splat(simd, TINY);
        for (group, &held) in groups.iter().zip(held) {
            whole += Wide(simd, group[side]) * held;
        }
        let scale = whole.inverse();
        for (share, group) in shares.iter_mut().zip(groups) {
            share[side] = scale * group[side];
        }
    }
    shares
}
