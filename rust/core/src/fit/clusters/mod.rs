//! Flat clusters: the connected parts of a tree with a low normalised cut (Shi and Malik 2000) in
//! the k-nearest-neighbour graph.
//!
//! Each object is linked to its m neighbours, with weights from m for the nearest down to 1. With
//! vol(C) for the weight of the ends of links in a cluster, and cut(C) for that of those whose
//! other end is outside, k − 1 edges are cut to make Σ cut(C)/vol(C) least: greedily, and then
//! choosing each cut again until none changes.

mod links;
mod rooted;

use std::collections::BTreeSet;

use self::links::Link;
use self::rooted::Rooted;
use crate::control::Halt;

/// What cutting the edge above a node adds to the sum. The bits of a positive number sort as it
/// does.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Offer {
    loss: u64,
    node: usize,
}

struct Parts {
    tree: Rooted,
    links: Vec<Vec<Link>>,
    /// The ends of links at each node.
    volumes: Vec<i64>,
    /// The top node of each node's part.
    tops: Vec<usize>,
    /// By its top: each part's nodes in rising order, and its best cut.
    members: Vec<Vec<usize>>,
    best: Vec<Option<Offer>>,
    offers: BTreeSet<Offer>,
    /// Below each node, within its part: the volume, the ends of links that stay in the part, and
    /// those that stay below the node.
    sums: Vec<[i64; 3]>,
}

impl Parts {
    /// Makes these nodes one part.
    fn form(&mut self, members: Vec<usize>) {
        let top = members[0];
        for &node in &members {
            (self.tops[node], self.sums[node]) = (top, [self.volumes[node], 0, 0]);
        }
        for &node in members.iter().rev() {
            for &Link { other, lca, weight } in &self.links[node] {
                if self.tops[other as usize] == top {
                    self.sums[node][1] += i64::from(weight);
                    self.sums[other as usize][1] += i64::from(weight);
                    self.sums[lca as usize][2] += 2 * i64::from(weight);
                }
            }
            if node != top {
                let (parent, own) = (self.tree.parents[node], self.sums[node]);
                self.sums[parent] = std::array::from_fn(|i| self.sums[parent][i] + own[i]);
            }
        }
        self.best[top] = members[1..].iter().filter_map(|&node| self.offer(node)).min();
        self.offers.extend(self.best[top]);
        self.members[top] = members;
    }

    fn offer(&self, node: usize) -> Option<Offer> {
        let ([volume, in_part, below], [whole, kept, _]) =
            (self.sums[node], self.sums[self.tops[node]]);
        let above = kept - below - 2 * (in_part - below);
        // One unit is taken to leave every part, so that the most even wins among cuts that
        // separate no neighbours.
        let share = |part: i64, of: i64| (part - 1) as f64 / of as f64;
        let loss = 2.0 + share(kept, whole) - share(below, volume) - share(above, whole - volume);
        (0 < volume && volume < whole).then_some(Offer { loss: loss.to_bits(), node })
    }

    fn dissolve(&mut self, top: usize) -> Vec<usize> {
        if let Some(offer) = self.best[top].take() {
            self.offers.remove(&offer);
        }
        std::mem::take(&mut self.members[top])
    }

    fn cut(&mut self, node: usize) {
        let (span, members) = (node..self.tree.ends[node], self.dissolve(self.tops[node]));
        let (below, above) = members.into_iter().partition(|member| span.contains(member));
        self.form(below);
        self.form(above);
    }

    fn uncut(&mut self, node: usize) {
        let mut members = self.dissolve(self.tops[self.tree.parents[node]]);
        members.extend(self.dissolve(node));
        members.sort();
        self.form(members);
    }
}

/// The cluster of each leaf, numbered in the order of their first leaves, unless halted first. In
/// the tree every node comes before its parent, and the leaves first. `neighbours` holds equally
/// many for each leaf in turn, the nearest first.
pub fn cut(
    leaves: usize,
    parents: &[usize],
    lengths: &[f64],
    neighbours: &[u32],
    count: usize,
    halt: Halt,
) -> Option<Vec<usize>> {
    crate::memory::reserve(2 * size_of::<Link>() * neighbours.len());
    let (tree, nodes) = (Rooted::new(parents, lengths), parents.len() + 1);
    let links = links::links(&tree, leaves, neighbours);
    let mut volumes = vec![0; nodes];
    for (node, link) in (0..nodes).flat_map(|node| links[node].iter().map(move |l| (node, l))) {
        volumes[node] += i64::from(link.weight);
        volumes[link.other as usize] += i64::from(link.weight);
    }
    let mut parts = Parts {
        links,
        tree,
        volumes,
        tops: vec![0; nodes],
        members: vec![Vec::new(); nodes],
        best: vec![None; nodes],
        offers: BTreeSet::new(),
        sums: vec![[0; 3]; nodes],
    };
    parts.form((0..nodes).collect());
    let mut cuts = Vec::new();
    while cuts.len() + 1 < count {
        let Offer { node, .. } = *parts.offers.first().filter(|_| !halt.is_due())?;
        parts.cut(node);
        cuts.push(node);
    }
    let (mut step, mut unchanged) = (0, 0);
    while unchanged < cuts.len() {
        let node = &mut cuts[step % (count - 1)];
        parts.uncut(*node);
        let (old, new) = (parts.offer(*node)?, *parts.offers.first().filter(|_| !halt.is_due())?);
        let is_better = f64::from_bits(new.loss) < f64::from_bits(old.loss) - 1e-12;
        (*node, unchanged) = if is_better { (new.node, 1) } else { (*node, unchanged + 1) };
        parts.cut(*node);
        step += 1;
    }
    let (mut numbers, mut used) = (vec![None; nodes], 0..);
    let number = |leaf: usize| {
        let number = &mut numbers[parts.tops[parts.tree.places[leaf]]];
        *number = number.or_else(|| used.next());
        *number
    };
    (0..leaves).map(number).collect()
}
