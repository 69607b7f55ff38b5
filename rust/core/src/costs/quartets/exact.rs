//! The inner loop of the exhaustive search on listed quartets.
//!
//! Charge a topology pq|rs to the lowest common ancestor of p and q if r and s are both outside it.
//! A quartet that the rooted tree shows as two pairs is charged twice that way, so refund it at the
//! internal node that separates the pairs. For a fixed set, the cost of the node is then a
//! polynomial of degree four in the members of its first part, and one subset-sum (zeta) transform
//! evaluates it everywhere.

use super::{Quartet, Quartets};
use crate::costs::subsets::{Splitter, Subsets, subsets_of};
use crate::tuning;

/// A topology `pq|rs` as the bits of its leaves; the anchor has none.
struct Topology {
    pairs: [[usize; 2]; 2],
    sets: [usize; 2],
    cost: f64,
}

pub struct QuartetSplitter {
    topologies: Vec<Topology>,
}

/// The bit that stands for the anchor, which is in no set.
const ANCHOR_BIT: usize = 31;

impl Subsets for Quartets {
    const MOST_LEAVES: usize = tuning::MOST_LEAVES_PROVED_FROM_QUARTETS;
    const INSTANT_LEAVES: usize = tuning::MOST_LEAVES_ALWAYS_PROVED_FROM_QUARTETS;

    fn splitter(&self) -> impl Splitter {
        QuartetSplitter::new(&self.list)
    }
}

impl QuartetSplitter {
    pub fn new(list: &[Quartet]) -> Self {
        let mut topologies = Vec::new();
        for quartet in list {
            let [a, b, c, d] =
                quartet.leaves().map(|leaf| leaf.checked_sub(1).unwrap_or(ANCHOR_BIT));
            let resolutions = [[[a, b], [c, d]], [[a, c], [b, d]], [[a, d], [b, c]]];
            for (pairs, cost) in resolutions.into_iter().zip(quartet.costs) {
                if cost != 0.0 {
                    topologies.push(Topology {
                        pairs,
                        sets: pairs.map(|[p, q]| 1 << p | 1 << q),
                        cost,
                    });
                }
            }
        }
        Self { topologies }
    }
}

impl Splitter for QuartetSplitter {
    fn best_split(&self, set: usize, best: &[f64]) -> (f64, usize) {
        // Parts of the set are numbered by the set's own members, without gaps.
        let own: [usize; 32] =
            std::array::from_fn(|bit| 1 << (set & ((1 << bit) - 1)).count_ones());
        let mut node_costs = vec![0.0; 1 << set.count_ones()];
        for &Topology { pairs, sets, cost } in &self.topologies {
            let held = set & (sets[0] | sets[1]);
            let bits = |pair: usize| pairs[pair].map(|bit| own[bit]);
            if held == sets[0] || held == sets[1] {
                // x(p) + x(q) − 2·x(p)·x(q) is one when the node separates p from q.
                let [p, q] = bits(usize::from(held == sets[1]));
                node_costs[p] += cost;
                node_costs[q] += cost;
                node_costs[p | q] -= 2.0 * cost;
            } else if held == sets[0] | sets[1] {
                // x(p)·x(q)·(1 − x(r))·(1 − x(s)) is one when the first part holds p and q only.
                for ([p, q], [r, s]) in [(bits(0), bits(1)), (bits(1), bits(0))] {
                    node_costs[p | q] -= cost;
                    node_costs[p | q | r] += cost;
                    node_costs[p | q | s] += cost;
                    node_costs[p | q | r | s] -= cost;
                }
            }
        }
        // The highest member stays in the second part, so that each split is met once.
        node_costs.truncate(node_costs.len() / 2);
        for member in 0..set.count_ones() - 1 {
            for block in node_costs.chunks_exact_mut(2 << member) {
                let (without, with) = block.split_at_mut(1 << member);
                with.iter_mut().zip(without).for_each(|(with, without)| *with += *without);
            }
        }
        let splits = subsets_of(set).zip(node_costs).skip(1);
        let costs =
            splits.map(|(part, node_cost)| (best[part] + best[set ^ part] + node_cost, part));
        costs.fold((f64::INFINITY, 0), |best, split| if split.0 < best.0 { split } else { best })
    }
}
