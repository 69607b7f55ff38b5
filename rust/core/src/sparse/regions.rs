//! One pass over a large tree, in which each region is searched as a small matrix of its own.
//!
//! The *tips* of a region are the leaves and subtrees attached to it. The similarity of two tips is
//! the sum over all pairs between them that are measured: those of their representatives, and those
//! of the graph. The representatives tell how far groups are related, which sequences need, and the
//! graph where near groups touch, which tables need.

use rand::RngExt;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::batches::{Measured, all_among, in_batches};
use super::graph::Graph;
use super::representatives::Representatives;
use crate::control::Halt;
use crate::costs::matrix::Near;
use crate::costs::{Costs, Descender};
use crate::distances::{Measure, fill_unknown};
use crate::tree::Tree;
use crate::tree::rooted::{Rooted, with_parents};
use crate::{Random, Square};

/// How a pass partitions the tree.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    /// The most internal nodes of a region.
    internal_nodes: usize,
    /// A clade of fewer leaves moves as a whole.
    least_leaves: usize,
    /// The representatives of each tip. Where most tips are clades, the pairs grow as the square of
    /// this.
    representatives: usize,
}

/// From fine to coarse and back, so that a stray leaf can rise out of its clade, cross the tree
/// and sink into another. Sizes differ, so that the borders fall elsewhere each time.
pub(super) const SCALES: [Scale; 6] = [
    Scale { internal_nodes: 100, least_leaves: 0, representatives: 8 },
    Scale { internal_nodes: 150, least_leaves: 20, representatives: 3 },
    Scale { internal_nodes: 250, least_leaves: 400, representatives: 4 },
    Scale { internal_nodes: 150, least_leaves: 20, representatives: 3 },
    Scale { internal_nodes: 130, least_leaves: 0, representatives: 8 },
    Scale { internal_nodes: 200, least_leaves: 0, representatives: 8 },
];

/// A refinement finds what the others would, but not the misplaced clades that these do.
pub(super) const SCALES_BEFORE_REFINING: [Scale; 3] = [SCALES[1], SCALES[2], SCALES[4]];

/// Subtrees that are this many times the rest of a region lie far apart, as in a caterpillar tree,
/// and the links between them are not worth looking for.
const DWARFING: usize = 8;

/// The search of one region. It needs nothing else, and so can be done anywhere.
pub struct Task {
    /// The square of the distances between its tips.
    pub distances: Vec<f64>,
    /// The edges by which they are joined so far. The tips are the first nodes.
    pub edges: Vec<[usize; 2]>,
}

impl Task {
    /// The parent of each node in the best tree that is found before a halt. The first tip has
    /// none. `None` for a damaged task.
    pub fn solve(&self, halt: Halt) -> Option<Parents> {
        let mut tree = Tree::from_edges(&self.edges).ok()?;
        (self.distances.len() == tree.leaves().pow(2) && tree.leaves() > 3).then_some(())?;
        if let Some(near) = Near::new(Square::new(&self.distances, tree.leaves()), halt) {
            tree = near.descender().descend(tree, halt).tree;
        }
        Some((0..tree.nodes()).map(|node| tree.parent(node)).collect())
    }
}

/// The answer to a task.
pub type Parents = Vec<usize>;

/// Whatever gets tasks solved. It gives no answers if halted before it has all.
pub type Solver<'a> = dyn Fn(&[Task], Halt) -> Option<Vec<Parents>> + Sync + 'a;

/// Solves them on this pool.
pub fn locally(tasks: &[Task], halt: Halt) -> Option<Vec<Parents>> {
    tasks.par_iter().map(|task| task.solve(halt)).collect()
}

/// A connected set of internal nodes.
struct Region {
    /// The node above its top, the roots of the clades below it, and its internal nodes from the
    /// top down.
    nodes: Vec<usize>,
    /// The representatives of all tips, one tip after another.
    representatives: Vec<u32>,
    /// The tip that each stands for.
    owners: Vec<usize>,
}

pub(super) struct Pass<'a> {
    pub measure: &'a dyn Measure,
    pub graph: &'a Graph,
    /// The group of each object. No region reaches across the border of one.
    pub groups: &'a [usize],
    pub solver: &'a Solver<'a>,
    pub scale: Scale,
    /// Its share of the progress.
    pub share: f64,
}

impl Pass<'_> {
    /// The tree with its regions improved, as far as the halt allows.
    pub fn over(&self, tree: &Tree, random: &mut Random, halt: Halt) -> Tree {
        let rooted = Rooted::new(tree, random.random_range(0..tree.leaves()));
        let representatives = Representatives::new(&rooted, self.scale.representatives);
        let (mut above, mut reported) = (rooted.parents.clone(), 0.0);
        let regions = partitioned(&rooted, self.groups, self.scale)
            .into_iter()
            .filter(|internal_nodes| internal_nodes.len() > 1);
        let regions =
            regions.map(|internal_nodes| Region::new(&rooted, internal_nodes, &representatives));
        let list = |region: &Region, pairs: &mut _| all_among(&region.representatives, pairs);
        in_batches(self.measure, regions, list, halt, |batch| {
            let tasks: Vec<_> = batch.par_iter().map(|own| self.task(&rooted, own, halt)).collect();
            for (own, better) in batch.iter().zip((self.solver)(&tasks, halt).unwrap_or_default()) {
                own.item.rejoin(&better, &mut above);
                let done = self.share * (own.item.tips() - 2) as f64 / tree.leaves() as f64;
                halt.advance(done);
                reported += done;
            }
        });
        halt.advance(self.share - reported);
        with_parents(above)
    }

    fn task(&self, rooted: &Rooted, measured: &Measured<Region>, halt: Halt) -> Task {
        let (region, graph, tips) = (&measured.item, self.graph, measured.item.tips());
        let mut square = vec![f64::NAN; tips * tips];
        let mut add = |one: usize, other: usize, distance: f64| {
            let known = square[one * tips + other];
            let sum = if known.is_nan() { distance } else { graph.together(known, distance) };
            (square[one * tips + other], square[other * tips + one]) = (sum, sum);
        };
        let places = (0..region.owners.len()).flat_map(|a| (0..a).map(move |b| [a, b]));
        for (places, &distance) in places.zip(measured.distances) {
            let [one, other] = places.map(|place| region.owners[place]);
            if one != other && !distance.is_nan() {
                add(one, other, distance);
            }
        }
        region.for_each_link(rooted, graph, add);
        (0..tips).for_each(|tip| square[tip * tips + tip] = 0.0);
        fill_unknown(&mut square, tips, |_, _| None, halt);
        Task { distances: square, edges: region.edges(rooted) }
    }
}

/// The internal nodes of regions that cover the tree, each from its top down.
fn partitioned(rooted: &Rooted, groups: &[usize], scale: Scale) -> Vec<Vec<usize>> {
    let spanning = rooted.spanning(groups);
    let is_in_group =
        |node: usize| rooted.children[node].iter().any(|&own| spanning[own].is_some());
    let (mut counts, mut tops) = (vec![0; rooted.parents.len()], vec![rooted.internal_nodes[0]]);
    for &node in
        rooted.internal_nodes.iter().rev().filter(|&&node| rooted.sizes[node] >= scale.least_leaves)
    {
        let mut children = rooted.children[node];
        children.sort_by_key(|&child| counts[child]);
        for child in children.into_iter().rev() {
            let is_border = counts[child] > 0
                && spanning[child].is_none()
                && (is_in_group(child) || is_in_group(node));
            if is_border || counts[children[0]] + counts[children[1]] >= scale.internal_nodes {
                counts[child] = 0;
                tops.push(child);
            }
        }
        counts[node] = 1 + counts[children[0]] + counts[children[1]];
    }
    let nodes_below = |top: usize| {
        let (mut internal_nodes, mut next) = (vec![top], 0);
        while let Some(&node) = internal_nodes.get(next) {
            internal_nodes
                .extend(rooted.children[node].into_iter().filter(|&child| counts[child] > 0));
            next += 1;
        }
        internal_nodes
    };
    tops.into_iter().map(nodes_below).collect()
}

impl Region {
    fn new(rooted: &Rooted, internal_nodes: Vec<usize>, all: &Representatives) -> Self {
        let is_inside: FxHashSet<_> = internal_nodes.iter().collect();
        let below = internal_nodes.iter().flat_map(|&internal| rooted.children[internal]);
        let mut clades: Vec<_> = below.filter(|node| !is_inside.contains(node)).collect();
        clades.sort_by_key(|&clade| rooted.starts[clade]);
        let inner = (1..)
            .zip(&clades)
            .flat_map(|(tip, &clade)| all.of_clade(clade).map(move |leaf| (leaf, tip)));
        let (representatives, owners) =
            all.outside(internal_nodes[0]).map(|leaf| (leaf, 0)).chain(inner).unzip();
        Self {
            nodes: [&[rooted.parents[internal_nodes[0]]], &clades[..], &internal_nodes].concat(),
            representatives,
            owners,
        }
    }

    fn tips(&self) -> usize {
        self.nodes.len() / 2 + 1
    }

    fn edges(&self, rooted: &Rooted) -> Vec<[usize; 2]> {
        let numbers: FxHashMap<_, _> = self.nodes.iter().zip(0..).collect();
        let edges =
            (1..self.nodes.len()).map(|own| [own, numbers[&rooted.parents[self.nodes[own]]]]);
        edges.collect()
    }

    /// Sets the parents of its nodes. Its top keeps its number, by which the region above knows it.
    fn rejoin(&self, better: &Parents, above: &mut [usize]) {
        let mut nodes = self.nodes.clone();
        let top = better
            .iter()
            .position(|&parent| parent == 0)
            .expect("an internal node is next to tip 0");
        nodes.swap(self.tips(), top);
        for own in (1..nodes.len()).filter(|&own| own != top) {
            above[nodes[own]] = nodes[better[own]];
        }
    }

    /// Gives `add` the tips and the distance of each link between two tips, unless it is one
    /// between representatives.
    fn for_each_link(
        &self,
        rooted: &Rooted,
        graph: &Graph,
        mut add: impl FnMut(usize, usize, f64),
    ) {
        let (clades, top) = (&self.nodes[1..self.tips()], self.nodes[self.tips()]);
        let span = rooted.starts[top]..rooted.starts[top] + rooted.sizes[top];
        let starts: Vec<_> = clades.iter().map(|&clade| rooted.starts[clade]).collect();
        let tip_of = |leaf: usize| match rooted.starts[leaf] {
            place if span.contains(&place) && rooted.sizes[leaf] == 1 => {
                starts.partition_point(|&own| own <= place)
            }
            _ => 0,
        };
        let outside = [&rooted.row[..span.start], &rooted.row[span.end..]];
        let leaves =
            |tip: usize| if tip == 0 { outside } else { [rooted.clade(clades[tip - 1]), &[]] };
        let size = |tip: usize| leaves(tip).iter().map(|own| own.len()).sum::<usize>();

        // A link is met from the smaller of its tips.
        let mut order: Vec<_> = (0..self.tips()).collect();
        order.sort_by_key(|&tip| size(tip));
        let is_representative: FxHashSet<_> =
            self.representatives.iter().map(|&leaf| leaf as usize).collect();
        let (mut is_done, mut smaller) = (vec![false; order.len()], 0);
        for (place, &tip) in order[..order.len() - 1].iter().enumerate() {
            if place + 2 == order.len() && size(tip) > DWARFING * smaller {
                break;
            }
            (is_done[tip], smaller) = (true, smaller + size(tip));
            for &leaf in leaves(tip).into_iter().flatten() {
                for &(distance, other) in &graph.links[leaf] {
                    let other = other as usize;
                    let is_new = || {
                        !is_representative.contains(&leaf) || !is_representative.contains(&other)
                    };
                    if !is_done[tip_of(other)] && is_new() {
                        add(tip, tip_of(other), distance);
                    }
                }
            }
        }
    }
}
