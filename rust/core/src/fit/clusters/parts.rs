//! A tree that is cut into parts, each of which knows its best further cut.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use super::cost::Terms;
use super::links::{self, Link};
use super::rooted::Rooted;

/// The cost of cutting the edge above a node.
#[derive(Clone, Copy)]
pub(super) struct Offer {
    pub loss: f64,
    pub node: usize,
}

impl Ord for Offer {
    fn cmp(&self, other: &Self) -> Ordering {
        self.loss.total_cmp(&other.loss).then(self.node.cmp(&other.node))
    }
}

impl PartialOrd for Offer {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Offer {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Offer {}

/// Sums over the leaves below a node, within its part.
#[derive(Clone, Copy, Default)]
struct Below {
    leaves: f64,
    /// The ends of links: all, those that stay in the part, and those that stay below the node.
    volume: i64,
    in_part: i64,
    kept: i64,
    /// The paths: between all pairs of them, to them from the node, and from it to the whole part.
    pairs: f64,
    depths: f64,
    to_part: f64,
}

pub(super) struct Parts<'a> {
    tree: &'a Rooted,
    links: Vec<Vec<Link>>,
    /// For each node, the sums without its children.
    own: Vec<Below>,
    /// The sums of the whole tree.
    whole: Below,
    /// The sums around which the cost is linear.
    around: Terms,
    /// The top node of each node's part.
    tops: Vec<usize>,
    /// By its top: each part's nodes in rising order, and its best cut.
    members: Vec<Vec<usize>>,
    best: Vec<Option<Offer>>,
    offers: BTreeSet<Offer>,
    below: Vec<Below>,
}

impl<'a> Parts<'a> {
    pub fn new(tree: &'a Rooted, leaves: usize, neighbours: &[u32]) -> Self {
        let (links, nodes) = (links::links(tree, leaves, neighbours), tree.parents.len());
        let mut own = vec![Below::default(); nodes];
        tree.places[..leaves].iter().for_each(|&leaf| own[leaf].leaves = 1.0);
        for (node, links) in links.iter().enumerate() {
            for link in links {
                own[node].volume += i64::from(link.weight);
                own[link.other as usize].volume += i64::from(link.weight);
            }
        }
        let mut parts = Self {
            tree,
            links,
            whole: Below::default(),
            around: Terms::default(),
            tops: vec![0; nodes],
            members: vec![Vec::new(); nodes],
            best: vec![None; nodes],
            offers: BTreeSet::new(),
            below: own.clone(),
            own,
        };
        parts.sum_up(&(0..nodes).collect::<Vec<_>>());
        parts.whole = parts.below[0];
        parts
    }

    /// Begins anew, with these cuts and a cost that is linear around these sums.
    pub fn restart(&mut self, cuts: &[usize], around: Terms) {
        self.around = around;
        self.offers.clear();
        self.best.fill(None);
        self.members.fill(Vec::new());
        self.tops = self.tree.tops(cuts);
        (0..).zip(&self.tops).for_each(|(node, &top)| self.members[top].push(node));
        for &top in cuts.iter().chain(&[0]) {
            let members = std::mem::take(&mut self.members[top]);
            self.form(members);
        }
    }

    /// Over all parts.
    pub fn sums(&self) -> Terms {
        let tops = (0..self.tops.len()).filter(|&node| self.tops[node] == node);
        tops.fold(Terms::default(), |sum, top| sum + self.terms(self.below[top]))
    }

    pub fn best_offer(&self) -> Option<Offer> {
        self.offers.first().copied()
    }

    pub fn offer(&self, node: usize) -> Option<Offer> {
        Some(Offer { loss: self.around.linear_cost(self.change(node)?), node })
    }

    /// What cutting above a node adds to the sums. `None` if one side would have no leaves.
    pub fn change(&self, node: usize) -> Option<Terms> {
        let (below, part) = (self.below[node], self.below[self.tops[node]]);
        let leaves = part.leaves - below.leaves;
        let across = leaves * below.depths + below.leaves * (below.to_part - below.depths);
        let above = Below {
            leaves,
            volume: part.volume - below.volume,
            kept: part.kept - below.kept - 2 * (below.in_part - below.kept),
            pairs: part.pairs - below.pairs - across,
            ..part
        };
        (below.leaves > 0.0 && leaves > 0.0)
            .then(|| self.terms(below) + self.terms(above) - self.terms(part))
    }

    pub fn cut(&mut self, node: usize) {
        let (span, members) = (node..self.tree.ends[node], self.dissolve(self.tops[node]));
        let (below, above) = members.into_iter().partition(|member| span.contains(member));
        self.form(below);
        self.form(above);
    }

    pub fn uncut(&mut self, node: usize) {
        let mut members = self.dissolve(self.tops[self.tree.parents[node]]);
        members.extend(self.dissolve(node));
        members.sort();
        self.form(members);
    }

    /// The paths of a tree are squared distances in some space, so their sum gives the variance.
    fn terms(&self, cluster: Below) -> Terms {
        let leaves = cluster.leaves / self.whole.leaves;
        let leaving = (cluster.volume - cluster.kept) as f64 / cluster.volume as f64;
        Terms::of_cluster(leaving, cluster.pairs / self.whole.pairs / leaves, leaves)
    }

    /// Makes these nodes one part.
    fn form(&mut self, members: Vec<usize>) {
        let top = members[0];
        self.sum_up(&members);
        self.best[top] = members[1..].iter().filter_map(|&node| self.offer(node)).min();
        self.offers.extend(self.best[top]);
        self.members[top] = members;
    }

    fn sum_up(&mut self, members: &[usize]) {
        let (top, Self { tree, links, own, below, tops, .. }) = (members[0], self);
        for &node in members {
            (tops[node], below[node]) = (top, own[node]);
        }
        for &node in members.iter().rev() {
            for &Link { other, lca, weight } in &links[node] {
                if tops[other as usize] == top {
                    below[node].in_part += i64::from(weight);
                    below[other as usize].in_part += i64::from(weight);
                    below[lca as usize].kept += 2 * i64::from(weight);
                }
            }
            if node != top {
                let child = below[node];
                below[tree.parents[node]].add(child, tree.lengths[node]);
            }
        }
        below[top].to_part = below[top].depths;
        for &node in &members[1..] {
            let further = below[top].leaves - 2.0 * below[node].leaves;
            below[node].to_part = below[tree.parents[node]].to_part + further * tree.lengths[node];
        }
    }

    fn dissolve(&mut self, top: usize) -> Vec<usize> {
        if let Some(offer) = self.best[top].take() {
            self.offers.remove(&offer);
        }
        std::mem::take(&mut self.members[top])
    }
}

impl Below {
    fn add(&mut self, child: Self, length: f64) {
        let depths = child.depths + child.leaves * length;
        self.pairs += child.pairs + depths * self.leaves + self.depths * child.leaves;
        self.depths += depths;
        self.leaves += child.leaves;
        self.volume += child.volume;
        self.in_part += child.in_part;
        self.kept += child.kept;
    }
}
