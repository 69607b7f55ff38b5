//! A first tree, by average linkage on the similarities of the k-nearest-neighbour graph.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::graph::Graph;
use super::{Start, nearest};
use crate::Random;
use crate::control::Halt;
use crate::distances::{Measure, Pair};
use crate::tree::Tree;

/// In each round this part of the clusters, the best linked, join their best links. Joining only
/// the very best pair would be a little more accurate, but slow wherever one cluster has many
/// links.
const PART_PER_ROUND: usize = 8;
/// A cluster is separate if the next is so many times as far from its leader as most of its own are.
const SEPARATE: f64 = 10.0;

/// A union-find structure: a cluster is named by one of its objects.
struct Clusters {
    leaders: Vec<u32>,
    /// For each name, the top of its tree.
    tops: Vec<usize>,
    joins: Vec<[usize; 2]>,
}

pub fn joined(measure: &dyn Measure, graph: &Graph, random: &mut Random, halt: Halt) -> Start {
    let n = measure.objects();
    let mut names: Vec<u32> = (0..n as u32).collect();
    let mut clusters =
        Clusters { leaders: names.clone(), tops: (0..n).collect(), joins: Vec::new() };
    clusters.join_along(graph);
    let mut groups = None;
    // Groups with no neighbours in common are joined through one object of each.
    loop {
        let before = names.len();
        names.retain(|&name| clusters.leaders[name as usize] == name);
        if names.len() == 1 || names.len() == before {
            break;
        }
        let between = Graph::new(&nearest::find(measure, &names, random, halt));
        groups = groups.or_else(|| clusters.separate_groups(measure, &between, halt));
        clusters.join_along(&between);
    }
    let groups = groups.unwrap_or_else(|| (0..n).collect());
    // Joining from the front and adding at the back keeps what is left shallow.
    let mut rest = names.clone();
    for first in (0..2 * names.len() - 2).step_by(2) {
        clusters.join(rest[first], rest[first + 1]);
        rest.push(rest[first]);
    }
    let (root, internal_nodes) = clusters.joins.split_last().expect("there are several objects");
    let edges =
        (n..).zip(internal_nodes).flat_map(|(node, below)| below.map(|child| [child, node]));
    let tree = Tree::from_edges(&edges.chain([*root]).collect::<Vec<_>>());
    Start { tree: tree.expect("each join has two clusters"), groups, loose: names.split_off(1) }
}

impl Clusters {
    fn leader(&mut self, mut name: u32) -> u32 {
        while self.leaders[name as usize] != name {
            let next = self.leaders[name as usize];
            self.leaders[name as usize] = self.leaders[next as usize];
            name = next;
        }
        name
    }

    /// For each object, its cluster if all of those are separate, and else itself. A short piece of
    /// a chain seems separate too, but the long piece beside it does not.
    fn separate_groups(
        &mut self,
        measure: &dyn Measure,
        between: &Graph,
        halt: Halt,
    ) -> Option<Vec<usize>> {
        let objects = 0..measure.objects() as u32;
        let pairs: Vec<Pair> = objects.map(|object| [object, self.leader(object)]).collect();
        let gap =
            |name: u32| between.links[name as usize].iter().map(|link| link.0).reduce(f64::min);
        // A majority decides, since outliers belong to a cluster too.
        let mut votes = vec![0; pairs.len()];
        for (&[_, name], distance) in pairs.iter().zip(measure.of_pairs(&pairs, halt)?) {
            let is_near = gap(name).is_some_and(|gap| gap > SEPARATE * distance);
            votes[name as usize] += if is_near { 1 } else { -1 };
        }
        let are_separate = pairs.iter().all(|pair| votes[pair[1] as usize] > 0);
        Some(pairs.iter().map(|pair| pair[usize::from(are_separate)] as usize).collect())
    }

    fn join(&mut self, kept: u32, other: u32) {
        self.joins.push([self.tops[kept as usize], self.tops[other as usize]]);
        self.tops[kept as usize] = self.tops.len() + self.joins.len() - 1;
        self.leaders[other as usize] = kept;
    }

    /// Joins until no link is left between two clusters.
    fn join_along(&mut self, graph: &Graph) {
        let mut sizes = vec![1.0f64; graph.links.len()];
        let mut links: Vec<(Pair, f64)> = Vec::new();
        for (u, own) in (0..).zip(&graph.links) {
            for &(distance, v) in own.iter().filter(|link| link.1 > u) {
                links.push(([u, v], distance));
            }
        }
        while !links.is_empty() {
            let mut best = FxHashMap::default();
            for &([u, v], distance) in &links {
                let mean = distance + (sizes[u as usize] * sizes[v as usize]).ln() / graph.beta;
                for end in [u, v] {
                    let known = best.entry(end).or_insert((mean, [u, v]));
                    *known = if mean < known.0 { (mean, [u, v]) } else { *known };
                }
            }
            let mut best: Vec<(f64, Pair)> = best.into_values().collect();
            best.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
            for &(_, pair) in &best[..best.len().div_ceil(PART_PER_ROUND)] {
                let [u, v] = pair.map(|end| self.leader(end));
                if u != v {
                    let is_larger = sizes[u as usize] >= sizes[v as usize];
                    let [kept, other] = if is_larger { [u, v] } else { [v, u] };
                    sizes[kept as usize] += sizes[other as usize];
                    self.join(kept, other);
                }
            }
            links.retain_mut(|(pair, _)| {
                let [u, v] = pair.map(|end| self.leader(end));
                *pair = [u.min(v), u.max(v)];
                u != v
            });
            links.par_sort_by_key(|link| link.0);
            links.dedup_by(|later, kept| {
                (later.0 == kept.0).then(|| kept.1 = graph.together(kept.1, later.1)).is_some()
            });
        }
    }
}
