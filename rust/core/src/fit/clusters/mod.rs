//! Flat clusters: the connected parts that are left once some edges of a tree are cut.
//!
//! In the trees given here every node comes before its parent, and the leaves first. Clusters are
//! numbered in the order of their first leaves.

mod cost;
mod links;
mod parts;
mod rooted;

use self::cost::Terms;
use self::links::Link;
use self::parts::{Offer, Parts};
use self::rooted::Rooted;
use crate::control::Halt;
use crate::tuning;

/// A smaller gain in the logarithm of the cost may be an error of rounding.
const LEAST_GAIN: f64 = 1e-9;

/// So many clusters with a low `cost`, unless halted first. `neighbours` holds equally many for
/// each leaf in turn, the nearest first.
///
/// The cost is no sum over the clusters, but it is nearly one around a given clustering. So edges
/// are cut greedily and chosen again under such a sum, which is then taken anew around the result.
/// Where it takes little time, each is last chosen again under the cost itself.
pub fn by_count(
    leaves: usize,
    parents: &[usize],
    lengths: &[f64],
    neighbours: &[u32],
    count: usize,
    halt: Halt,
) -> Option<Vec<usize>> {
    crate::memory::reserve(2 * size_of::<Link>() * neighbours.len());
    let tree = Rooted::new(parents, lengths);
    let mut parts = Parts::new(&tree, leaves, neighbours);
    let mut best = (f64::INFINITY, Vec::new());
    for start in Terms::extremes(count) {
        let (mut cuts, mut last) = (Vec::new(), f64::INFINITY);
        parts.restart(&cuts, start);
        while cuts.len() + 1 < count {
            let node = parts.best_offer().filter(|_| !halt.is_due())?.node;
            parts.cut(node);
            cuts.push(node);
        }
        loop {
            choose_again(&mut parts, &mut cuts, halt, |parts, old| {
                Some([parts.offer(old)?, parts.best_offer()?])
            })?;
            let sums = parts.sums();
            let cost = sums.log_cost();
            if cost < best.0 - LEAST_GAIN || best.1.is_empty() {
                best = (cost, cuts.clone());
            }
            if cost < last - LEAST_GAIN {
                last = cost;
                parts.restart(&cuts, sums);
            } else {
                break;
            }
        }
    }
    let mut cuts = best.1;
    if count * leaves <= tuning::MOST_CLUSTERS_TIMES_LEAVES_CUT_EXACTLY {
        parts.restart(&cuts, Terms::extremes(count)[0]);
        choose_again(&mut parts, &mut cuts, halt, |parts, old| {
            let sums = parts.sums();
            let offer = |node| Some(Offer { loss: (sums + parts.change(node)?).log_cost(), node });
            let others = (1..tree.parents.len()).filter(|&node| node != old).filter_map(offer);
            Some([offer(old)?, others.min().or(offer(old))?])
        })?;
    }
    Some(numbered(&tree, leaves, &cuts))
}

/// Chooses each cut in turn again, until none changes. `offers` gives the old cut's, and the best.
fn choose_again(
    parts: &mut Parts,
    cuts: &mut [usize],
    halt: Halt,
    offers: impl Fn(&Parts, usize) -> Option<[Offer; 2]>,
) -> Option<()> {
    let (mut step, mut unchanged) = (0, 0);
    while unchanged < cuts.len() {
        let node = &mut cuts[step % cuts.len()];
        parts.uncut(*node);
        let [old, new] = offers(parts, *node).filter(|_| !halt.is_due())?;
        let gain = (old.loss - new.loss) / old.loss.abs().max(1.0);
        // Where three clusters meet, an equal cut lets another two of them be joined next.
        *node = if gain > -LEAST_GAIN * 1e-3 { new.node } else { *node };
        unchanged = if gain > LEAST_GAIN { 1 } else { unchanged + 1 };
        parts.cut(*node);
        step += 1;
    }
    Some(())
}

/// The fewest clusters in which no path between two leaves is longer than `most` (Balaban et al.
/// 2019). From the leaves up, the deeper of two subtrees is cut off if they are too far apart.
pub fn by_diameter(leaves: usize, parents: &[usize], lengths: &[f64], most: f64) -> Vec<usize> {
    // Lengths of 0.1 and 0.2 are to fit in 0.3.
    let (tree, most) = (Rooted::new(parents, lengths), most * (1.0 + 1e-12));
    // For each node, the depth of its deepest leaf, and the child that leads there.
    let mut deepest = vec![(f64::NEG_INFINITY, 0); tree.parents.len()];
    tree.places[..leaves].iter().for_each(|&leaf| deepest[leaf].0 = 0.0);
    let mut cuts = Vec::new();
    for node in (1..tree.parents.len()).rev() {
        let own = (deepest[node].0 + tree.lengths[node], node);
        let known = &mut deepest[tree.parents[node]];
        let [low, high] = if own.0 >= known.0 { [*known, own] } else { [own, *known] };
        let is_too_far = low.0 + high.0 > most;
        cuts.extend(is_too_far.then_some(high.1));
        *known = if is_too_far { low } else { high };
    }
    numbered(&tree, leaves, &cuts)
}

fn numbered(tree: &Rooted, leaves: usize, cuts: &[usize]) -> Vec<usize> {
    let (tops, mut used) = (tree.tops(cuts), 0);
    let mut numbers = vec![None; tops.len()];
    let number = |&leaf: &usize| {
        *numbers[tops[leaf]].get_or_insert_with(|| {
            used += 1;
            used - 1
        })
    };
    tree.places[..leaves].iter().map(number).collect()
}
