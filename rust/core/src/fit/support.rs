//! How well the quartets agree with each edge and each leaf of a tree.

use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use crate::Square;
use crate::control::Halt;
use crate::costs::estimate::Sampler;
use crate::costs::quartets::Quartet;
use crate::costs::{all_quartets, choose};
use crate::tree::layout::{Layout, LcaIndex};
use crate::tree::{ANCHOR, Tree};
use crate::tuning;
use crate::{Random, extremes};

/// An edge with more quartets than this is scored on a sample of this many.
pub const QUARTETS_PER_EDGE: usize = 1000;
/// A leaf in more quartets than this is scored on a sample of about this many.
pub const QUARTETS_PER_LEAF: usize = 40_000;

/// Whether the cost at `topology` is the least, or ties with it but for rounding.
#[inline]
fn is_cheapest(costs: [f64; 3], topology: usize) -> bool {
    let own = costs[topology] - 1e-12 * costs[topology].abs();
    (own <= costs[0]) & (own <= costs[1]) & (own <= costs[2])
}

/// What a quartet gives the topology: 1 if it is the cheapest, shared among any that tie.
#[inline]
pub(crate) fn vote(costs: [f64; 3], topology: usize) -> f64 {
    let wins = |topology| usize::from(is_cheapest(costs, topology));
    let others = wins((topology + 1) % 3) + wins((topology + 2) % 3);
    [[0.0; 3], [1.0, 0.5, 1.0 / 3.0]][wins(topology)][others]
}

/// For the edge above each node: of the quartets with one leaf in each of the four subtrees around
/// it, the share whose cheapest topology is the tree's. NaN for the edges of leaves, and for all
/// once halted.
pub fn of_edges(tree: &Tree, matrix: Square, halt: Halt) -> Vec<f64> {
    let layout = Layout::new(tree);
    let n = tree.leaves();
    // The outside of a clade is one span too, if the row of leaves is read cyclically.
    let circle = layout.leaves.repeat(2);
    // Every edge uses the same random points, as drawing them costs more than scoring a quartet.
    let mut random = Random::seed_from_u64(0);
    let sample: Vec<[u32; 4]> = (0..QUARTETS_PER_EDGE).map(|_| random.random()).collect();
    let support = |node: usize| {
        if tree.is_leaf(node) || tree.parent(node) == ANCHOR || halt.is_due() {
            return f64::NAN;
        }
        let ([left, right], parent) = (tree.children(node), layout.span(tree.parent(node)));
        let [a, b, c] = [left, right, tree.sibling(node)].map(|clade| layout.clade(clade));
        let sides = [a, b, c, &circle[parent.end..parent.start + n]];
        let agrees = |quartet| vote(matrix.quartet(quartet), 0);
        let count = sides.iter().fold(1usize, |count, side| count.saturating_mul(side.len()));
        let mut agreeing = 0.0;
        if count <= QUARTETS_PER_EDGE {
            for (&u, &v) in a.iter().flat_map(|u| b.iter().map(move |v| (u, v))) {
                for &w in c {
                    agreeing += sides[3].iter().map(|&x| agrees([u, v, w, x])).sum::<f64>();
                }
            }
        } else {
            let pick = |side: &[usize], point: u32| {
                side[((u64::from(point) * side.len() as u64) >> 32) as usize]
            };
            let draw =
                |&[u, v, w, x]: &[u32; 4]| [pick(a, u), pick(b, v), pick(c, w), pick(sides[3], x)];
            agreeing = sample.iter().map(|points| agrees(draw(points))).sum();
        }
        agreeing / count.min(QUARTETS_PER_EDGE) as f64
    };
    let values = (0..tree.nodes()).into_par_iter().with_min_len(8).map(support).collect();
    if halt.is_due() { vec![f64::NAN; tree.nodes()] } else { values }
}

/// The same over listed quartets alone. NaN also for an edge that none of them spans.
pub fn of_edges_listed(tree: &Tree, list: &[Quartet]) -> Vec<f64> {
    let lca_index = LcaIndex::new(tree);
    let mut counts = vec![[0.0; 2]; tree.nodes()];
    for quartet in list {
        let embedding = lca_index.embedding(quartet.leaves());
        let [one, other] = embedding.ends;
        for (node, parent) in [(one, other), (other, one)] {
            if tree.parent(node) == parent {
                counts[node][0] += vote(quartet.costs, embedding.topology);
                counts[node][1] += 1.0;
            }
        }
    }
    counts.into_iter().map(|[agreeing, all]| agreeing / all).collect()
}

/// For each leaf, what its quartets cost above their cheapest topologies, and at most could.
struct LeafSums(Vec<[f64; 2]>);

impl LeafSums {
    fn add(&mut self, lca_index: &LcaIndex, leaves: [usize; 4], costs: [f64; 3]) {
        let (least, most) = extremes(costs);
        let topology = lca_index.topology(leaves);
        let excess = if is_cheapest(costs, topology) { 0.0 } else { costs[topology] - least };
        for leaf in leaves {
            self.0[leaf] = [self.0[leaf][0] + excess, self.0[leaf][1] + most - least];
        }
    }

    fn scores(self) -> Vec<f64> {
        let score = |[excess, gap]: [f64; 2]| if gap > 0.0 { 1.0 - excess / gap } else { 1.0 };
        self.0.into_iter().map(score).collect()
    }
}

/// S(T) over the quartets that hold each leaf, unless halted first.
pub fn of_leaves(tree: &Tree, sampler: &impl Sampler, halt: Halt) -> Option<Vec<f64>> {
    const PARTS: usize = 16;
    let (n, lca_index) = (tree.leaves(), LcaIndex::new(tree));
    let empty = || LeafSums(vec![[0.0; 2]; n]);
    let mut sums = empty();
    if choose(n - 1, 3) <= QUARTETS_PER_LEAF as f64 {
        all_quartets(n).for_each(|quartet| sums.add(&lca_index, quartet, sampler.costs(quartet)));
        return Some(sums.scores());
    }
    let sample = |part: usize| {
        let (mut sums, mut random) = (empty(), Random::seed_from_u64(part as u64));
        for _ in 0..n.min(tuning::MOST_LEAVES_FITTED_IN_FULL).max(n / 10) {
            // Looking up many quartets before using any lets their cache misses overlap.
            let quartets = [(); QUARTETS_PER_LEAF / 4 / PARTS].map(|()| sampler.draw(&mut random));
            for (quartet, costs) in quartets.into_iter().zip(quartets.map(|q| sampler.weighted(q)))
            {
                sums.add(&lca_index, quartet, costs);
            }
            (!halt.is_due()).then_some(())?;
        }
        Some(sums)
    };
    for part in (0..PARTS).into_par_iter().map(sample).collect::<Option<Vec<_>>>()? {
        for (sum, more) in sums.0.iter_mut().zip(part.0) {
            *sum = [sum[0] + more[0], sum[1] + more[1]];
        }
    }
    Some(sums.scores())
}

/// The same over listed quartets.
pub fn of_leaves_listed(tree: &Tree, list: &[Quartet]) -> Vec<f64> {
    let lca_index = LcaIndex::new(tree);
    let mut sums = LeafSums(vec![[0.0; 2]; tree.leaves()]);
    list.iter().for_each(|quartet| sums.add(&lca_index, quartet.leaves(), quartet.costs));
    sums.scores()
}
