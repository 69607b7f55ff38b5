//! What is read from a finished tree, from a few pairs for each object.

use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use super::Sparse;
use super::batches::{Measured, all_among, among, in_batches};
use super::representatives::Representatives;
use crate::control::Halt;
use crate::costs::estimate::{Moments, any_quartet, are_distinct};
use crate::costs::{all_quartets, choose};
use crate::distances::{Measure, Pair};
use crate::fit::Edges;
use crate::fit::support::vote;
use crate::tree::layout::LcaIndex;
use crate::tree::rooted::Rooted;
use crate::tree::{ANCHOR, Tree};
use crate::{Random, extremes};

/// An edge is scored on the quartets of so many representatives of each subtree around it.
const REPRESENTATIVES: usize = 3;
/// A leaf is scored on its quartets with so many of its nearest neighbours.
const NEAREST: usize = 8;

/// S(T) and the cost, as a sample tells them.
#[derive(Clone, Copy)]
pub struct Estimate {
    /// The cost.
    pub cost: f64,
    /// S(T).
    pub score: f64,
    /// Its standard error.
    pub error: f64,
}

/// The sums of `ab|cd`, `ac|bd` and `ad|bc`, unless a distance is unknown.
fn sums(distances: &[f64], [a, b, c, d]: [usize; 4]) -> Option<[f64; 3]> {
    let at = |one, other| among(distances, one, other);
    let sums = [at(a, b) + at(c, d), at(a, c) + at(b, d), at(a, d) + at(b, c)];
    (!sums.iter().any(|sum| sum.is_nan())).then_some(sums)
}

/// The length and the support of each edge, as the mean of what its quartets say. Unknown for
/// those that the halt cuts off.
pub fn edges(measure: &dyn Measure, tree: &Tree, halt: Halt) -> Edges {
    some_edges(measure, tree, 1..tree.nodes(), halt)
}

/// The same for only the edges above some nodes.
pub(super) fn some_edges(
    measure: &dyn Measure,
    tree: &Tree,
    nodes: impl Iterator<Item = usize>,
    halt: Halt,
) -> Edges {
    let rooted = Rooted::new(tree, ANCHOR);
    let all = Representatives::new(&rooted, REPRESENTATIVES);
    // A leaf's edge has one subtree at that end, and so its sides are three.
    let sides_of = |node: usize| {
        let (parent, mut sides) = (tree.parent(node), Vec::<Vec<u32>>::new());
        if parent == ANCHOR {
            sides.push(vec![ANCHOR as u32]);
        }
        let lower = if tree.is_leaf(node) { vec![node] } else { tree.children(node).to_vec() };
        sides.extend(lower.into_iter().map(|clade| all.of_clade(clade).collect()));
        if parent != ANCHOR {
            sides.extend([
                all.of_clade(tree.sibling(node)).collect(),
                all.outside(parent).collect(),
            ]);
        }
        (node, sides)
    };
    let (mut lengths, mut support) = (vec![f64::NAN; tree.nodes()], vec![f64::NAN; tree.nodes()]);
    let list = |(_, sides): &(_, Vec<Vec<u32>>), pairs: &mut _| all_among(&sides.concat(), pairs);
    in_batches(measure, nodes.map(sides_of), list, halt, |batch| {
        let found: Vec<_> =
            batch.par_iter().map(|own| of_edge(&own.item.1, own.distances)).collect();
        for (own, [length, share]) in batch.iter().zip(found) {
            (lengths[own.item.0], support[own.item.0]) = (length, share);
        }
        halt.advance(0.5 * batch.len() as f64 / tree.nodes() as f64);
    });
    Edges { lengths: Some(lengths), values: vec![("quartets", support)], neighbours: None }
}

fn of_edge(sides: &[Vec<u32>], distances: &[f64]) -> [f64; 2] {
    let span = |side: usize| {
        let start: usize = sides[..side].iter().map(Vec::len).sum();
        start..start + sides[side].len()
    };
    let both = |one, other| span(one).flat_map(move |u| span(other).map(move |v| [u, v]));
    let (mut length, mut votes, mut count) = (0.0, 0.0, 0.0);
    if sides.len() == 3 {
        let at = |one, other| among(distances, one, other);
        for own in
            both(1, 2).map(|[b, c]| at(0, b) + at(0, c) - at(b, c)).filter(|own| !own.is_nan())
        {
            (length, votes, count) = (length + own / 2.0, f64::NAN, count + 1.0);
        }
    } else {
        let quartets = both(0, 1).flat_map(|[a, b]| both(2, 3).map(move |[c, d]| [a, b, c, d]));
        for own in quartets.filter_map(|quartet| sums(distances, quartet)) {
            length += (own[1] + own[2]) / 4.0 - own[0] / 2.0;
            (votes, count) = (votes + vote(own, 0), count + 1.0);
        }
    }
    [(length / count).max(0.0), votes / count]
}

impl Sparse {
    /// For each leaf, the paper's S(T) over the quartets of it and three of its nearest.
    pub fn leaves(&self, measure: &dyn Measure, tree: &Tree, halt: Halt) -> Option<Vec<f64>> {
        let (lca_index, mut fit) = (LcaIndex::new(tree), Vec::new());
        let circles = (0..).zip(&self.nearest.lists).map(|(leaf, list)| {
            list.iter().take(NEAREST).map(|own| own.object).chain([leaf]).collect::<Vec<u32>>()
        });
        let of_leaf = |Measured { item: circle, distances, .. }: &Measured<Vec<u32>>| {
            let (mut excess, mut gap) = (0.0, 0.0);
            for quartet in all_quartets(circle.len()).filter(|own| own[3] == circle.len() - 1) {
                let Some(sums) = sums(distances, quartet) else { continue };
                let topology = lca_index.topology(quartet.map(|own| circle[own] as usize));
                let (least, most) = extremes(sums);
                (excess, gap) = (excess + sums[topology] - least, gap + most - least);
            }
            if gap > 0.0 { 1.0 - excess / gap } else { 1.0 }
        };
        in_batches(
            measure,
            circles,
            |circle, pairs| all_among(circle, pairs),
            halt,
            |batch| {
                fit.par_extend(batch.par_iter().map(of_leaf));
                halt.advance(0.3 * batch.len() as f64 / tree.leaves() as f64);
            },
        )?;
        Some(fit)
    }

    /// Under the near weighting, from so many quartets of two links that are each drawn in
    /// proportion to their similarity.
    pub fn near_score(
        &self,
        measure: &dyn Measure,
        tree: &Tree,
        draws: usize,
        halt: Halt,
    ) -> Option<Estimate> {
        let (graph, mut total) = (&self.graph, 0.0);
        let mut links: Vec<(f64, Pair)> = Vec::new();
        for u in 0..tree.leaves() as u32 {
            for (lowered, v) in graph.lowered(u as usize).filter(|link| link.1 > u) {
                total += graph.similarity(lowered);
                links.push((total, [u, v]));
            }
        }
        let link = |random: &mut Random| {
            let point = random.random::<f64>() * total;
            let found = links.get(links.partition_point(|own| own.0 < point));
            found.map_or([0, 0], |own| own.1.map(|end| end as usize))
        };
        let draw = |random: &mut Random| {
            let ([a, b], [c, d]) = (link(random), link(random));
            [a, b, c, d]
        };
        // Offsets add alike to a quartet's three sums, and so drop out of their shares.
        let shares = |sums: [f64; 3]| {
            let odds = sums.map(|sum| graph.similarity(sum - extremes(sums).0));
            odds.map(|own| -own / odds.iter().sum::<f64>())
        };
        sampled(measure, tree, draws, draw, shares, total * total / 2.0, halt)
    }
}

/// Under the paper's weighting, from so many quartets.
pub fn uniform_score(
    measure: &dyn Measure,
    tree: &Tree,
    draws: usize,
    halt: Halt,
) -> Option<Estimate> {
    let draw = |random: &mut Random| any_quartet(tree.leaves(), random);
    sampled(measure, tree, draws, draw, |sums| sums, choose(tree.leaves(), 4), halt)
}

fn sampled(
    measure: &dyn Measure,
    tree: &Tree,
    draws: usize,
    draw: impl Fn(&mut Random) -> [usize; 4],
    costs_of: impl Fn([f64; 3]) -> [f64; 3],
    total_odds: f64,
    halt: Halt,
) -> Option<Estimate> {
    let (lca_index, random) = (LcaIndex::new(tree), &mut Random::seed_from_u64(0));
    let quartets = (0..draws).map(|_| draw(random)).filter(|&own| are_distinct(own));
    let (mut moments, mut cost, mut count) = (Moments::default(), 0.0, 0.0);
    let list = |own: &[usize; 4], pairs: &mut _| all_among(&own.map(|leaf| leaf as u32), pairs);
    in_batches(measure, quartets, list, halt, |batch| {
        for &Measured { item, distances, .. } in batch {
            let Some(costs) = sums(distances, [0, 1, 2, 3]).map(&costs_of) else { continue };
            moments.add(&lca_index, item, costs);
            (cost, count) = (cost + costs[lca_index.topology(item)], count + 1.0);
        }
        halt.advance(0.1 * batch.len() as f64 / draws as f64);
    })?;
    if count == 0.0 {
        return Some(Estimate { cost: 0.0, score: 1.0, error: 1.0 });
    }
    let cost = cost / count * total_odds;
    let bounds = moments.bounds(cost, total_odds);
    Some(Estimate { cost, score: bounds.score(cost, 0.0), error: bounds.error? })
}
