//! The *links* of the k-nearest-neighbour graph. Each object is linked to its m neighbours, with
//! weights from m for the nearest down to 1. Links that are not mutual count less, and those that
//! leave a plainly separate group count little.
//!
//! A group of fewer objects than each has neighbours must link to strangers, however far off they
//! are. So a link that crosses an edge far longer than is usual between neighbours, and is far
//! longer than its target's own links too, is mostly turned into a self-loop.

use super::rooted::Rooted;

/// A mutual link weighs so many times as much as another.
const MUTUAL: u32 = 4;
/// How many times the usual path an edge or a link has to be, to count as far.
const FAR: f64 = 5.0;
/// The weight of a far link falls as this power of its length.
const STEEPNESS: i32 = 8;
/// The least share of its weight that a lone outlier's far link keeps. So it is also the cost of
/// cutting the outlier off: more than separating true groups, and less than halving a uniform one.
const KEPT_BY_AN_OUTLIER: f64 = 0.08;
/// Weights are whole numbers, so that their sums are exact.
const UNIT: u32 = 1 << 12;

#[derive(Clone, Copy)]
pub(super) struct Link {
    pub other: u32,
    /// The lowest common ancestor of its ends.
    pub lca: u32,
    pub weight: u32,
}

/// For each node, its links to earlier ones and to itself.
pub(super) fn links(tree: &Rooted, leaves: usize, neighbours: &[u32]) -> Vec<Vec<Link>> {
    let each = neighbours.len() / leaves;
    let nearest = |leaf: usize| neighbours[leaf * each..][..each].iter().map(|&v| v as usize);
    let paths = Paths::new(tree);
    let mean_path = |leaf: usize, count: usize| {
        nearest(leaf).take(count).map(|v| paths.between(leaf, v)).sum::<f64>() / count as f64
    };
    let usual = positive_median((0..leaves).map(|leaf| mean_path(leaf, each)).collect());
    let long_edges = (1..tree.parents.len()).filter(|&node| tree.lengths[node] > FAR * usual);
    let islands = tree.tops(&long_edges.collect::<Vec<_>>());
    let island = |leaf: usize| islands[tree.places[leaf]];
    // Where distances fit no tree, long edges also separate objects that are each other's
    // neighbours.
    let is_returned = |leaf: usize, other: usize| nearest(other).any(|v| island(v) == island(leaf));
    let own_paths: Vec<_> = (0..leaves).map(|leaf| mean_path(leaf, each.min(2))).collect();
    // Below 1 for a far link: the length from which it would count as far, over its own.
    let nearness = |leaf: usize, other: usize| {
        let nearness = FAR * own_paths[other].max(usual) / paths.between(leaf, other);
        let is_far = nearness < 1.0 && island(leaf) != island(other) && !is_returned(leaf, other);
        if is_far { nearness } else { 1.0 }
    };

    let mut links = vec![Vec::new(); tree.parents.len()];
    let mut add = |pair: [usize; 2], weight: u32| {
        let [a, b] = pair.map(|leaf| tree.places[leaf]);
        links[a.max(b)].push(Link { other: a.min(b) as u32, lca: tree.lca(a, b) as u32, weight });
    };
    for leaf in 0..leaves {
        let is_alone = nearest(leaf).all(|other| nearness(leaf, other) < 1.0)
            && mean_path(leaf, each) < FAR * mean_path(leaf, 1);
        let least_kept = if is_alone { KEPT_BY_AN_OUTLIER } else { 0.0 };
        let mut looped = 0u32;
        for (other, rank) in nearest(leaf).zip((1..=each as u32).rev()) {
            let rank = rank * if nearest(other).any(|v| v == leaf) { MUTUAL } else { 1 };
            let share = (f64::from(UNIT) * nearness(leaf, other).powi(STEEPNESS).max(least_kept))
                .ceil() as u32;
            add([leaf, other], rank * share);
            looped = looped.saturating_add(rank * (UNIT - share));
        }
        if looped > 0 {
            // Both ends of a loop lie at the leaf.
            add([leaf, leaf], looped / 2);
        }
    }
    links
}

struct Paths<'a> {
    tree: &'a Rooted,
    depths: Vec<f64>,
}

impl<'a> Paths<'a> {
    fn new(tree: &'a Rooted) -> Self {
        let mut depths = tree.lengths.clone();
        (1..depths.len()).for_each(|node| depths[node] += depths[tree.parents[node]]);
        Self { tree, depths }
    }

    fn between(&self, leaf: usize, other: usize) -> f64 {
        let [a, b] = [leaf, other].map(|leaf| self.tree.places[leaf]);
        self.depths[a] + self.depths[b] - 2.0 * self.depths[self.tree.lca(a, b)]
    }
}

/// Infinite if there is no positive value.
fn positive_median(mut values: Vec<f64>) -> f64 {
    values.retain(|&value| value > 0.0);
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(f64::INFINITY)
}
