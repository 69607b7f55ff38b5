//! One pass over a large tree, in which each region is searched as a small matrix of its own.
//!
//! The *tips* of a region are the subtrees that hang from it, most of them single leaves. The
//! similarity of two tips is the sum over all pairs between them that are measured: those of
//! their delegates, and those of the graph. The delegates tell how far groups are related, which
//! sequences need, and the graph where near groups touch, which tables need.

use rand::RngExt;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::batches::{Measured, all_among, in_batches};
use super::delegates::Delegates;
use super::graph::Graph;
use crate::control::Halt;
use crate::costs::matrix::Near;
use crate::costs::{Costs, Descender};
use crate::distances::{Measure, fill_unknown};
use crate::tree::Tree;
use crate::tree::hung::{Hung, with_parents};
use crate::{Random, Square};

const DELEGATES: usize = 8;
/// Subtrees that are this many times the rest of a region lie far apart, as on a ladder, and the
/// links between them are not worth looking for.
const DWARFING: usize = 8;

/// The search of one region. It needs nothing else, and so can be done anywhere.
pub struct Task {
    /// The square of the distances between its tips.
    pub distances: Vec<f64>,
    /// How they are joined so far.
    pub start: Tree,
}

impl Task {
    /// The best way to join the tips that is found before the halt falls due.
    pub fn solve(&self, halt: Halt) -> Tree {
        let square = Square::new(&self.distances, self.start.leaves());
        let Some(near) = Near::new(square, halt) else { return self.start.clone() };
        near.descender().descend(self.start.clone(), halt).tree
    }
}

/// Whatever gets tasks solved. It may give fewer trees than tasks if the halt falls due.
pub type Solver<'a> = dyn Fn(&[Task], Halt) -> Vec<Tree> + Sync + 'a;

/// Solves them on this pool.
pub fn locally(tasks: &[Task], halt: Halt) -> Vec<Tree> {
    tasks.par_iter().map(|task| task.solve(halt)).collect()
}

/// A connected set of forks.
struct Region {
    /// The node above its top, the roots of the clades below it, and its forks from the top down.
    nodes: Vec<usize>,
    /// Those of all tips, one tip after another.
    delegates: Vec<u32>,
    /// The tip that each stands for.
    owners: Vec<usize>,
}

pub(super) struct Pass<'a> {
    pub measure: &'a dyn Measure,
    pub graph: &'a Graph,
    pub solver: &'a Solver<'a>,
    /// The most forks of a region.
    pub size: usize,
    /// Its share of the progress.
    pub share: f64,
}

impl Pass<'_> {
    /// The tree with its regions improved, as far as the halt allows.
    pub fn over(&self, tree: &Tree, random: &mut Random, halt: Halt) -> Tree {
        let hung = Hung::new(tree, random.random_range(0..tree.leaves()));
        let delegates = Delegates::new(&hung, DELEGATES);
        let mut above = hung.parents.clone();
        let regions = parted(&hung, self.size).into_iter().filter(|forks| forks.len() > 1);
        let regions = regions.map(|forks| Region::new(&hung, forks, &delegates));
        let list = |region: &Region, pairs: &mut _| all_among(&region.delegates, pairs);
        in_batches(self.measure, regions, list, halt, |batch| {
            let tasks: Vec<_> = batch.par_iter().map(|own| self.task(&hung, own, halt)).collect();
            for (own, better) in batch.iter().zip((self.solver)(&tasks, halt)) {
                own.item.rejoin(&better, &mut above);
                halt.advance(self.share * (better.leaves() - 2) as f64 / tree.leaves() as f64);
            }
        });
        with_parents(above)
    }

    fn task(&self, hung: &Hung, measured: &Measured<Region>, halt: Halt) -> Task {
        let (region, graph, tips) = (&measured.item, self.graph, measured.item.tips());
        let mut square = vec![f64::NAN; tips * tips];
        let mut add = |one: usize, other: usize, distance: f64| {
            let known = square[one * tips + other];
            let sum = if known.is_nan() { distance } else { graph.together(known, distance) };
            (square[one * tips + other], square[other * tips + one]) = (sum, sum);
        };
        let places = (0..region.owners.len()).flat_map(|a| (0..a).map(move |b| [a, b]));
        for ((places, &pair), &distance) in places.zip(measured.pairs).zip(measured.distances) {
            let [one, other] = places.map(|place| region.owners[place]);
            if one != other && !distance.is_nan() {
                add(one, other, graph.raised(pair, distance));
            }
        }
        region.for_each_link(hung, graph, add);
        (0..tips).for_each(|tip| square[tip * tips + tip] = 0.0);
        fill_unknown(&mut square, tips, |_, _| None, halt);
        Task { distances: square, start: region.tree(hung) }
    }
}

/// The forks of regions that cover the tree, each from its top down.
fn parted(hung: &Hung, size: usize) -> Vec<Vec<usize>> {
    let (mut counts, mut tops) = (vec![0; hung.parents.len()], vec![hung.forks[0]]);
    for &fork in hung.forks.iter().rev() {
        let mut children = hung.children[fork];
        children.sort_by_key(|&child| counts[child]);
        for child in children.into_iter().rev() {
            if counts[children[0]] + counts[children[1]] >= size {
                counts[child] = 0;
                tops.push(child);
            }
        }
        counts[fork] = 1 + counts[children[0]] + counts[children[1]];
    }
    let forks_below = |top: usize| {
        let (mut forks, mut next) = (vec![top], 0);
        while let Some(&fork) = forks.get(next) {
            forks.extend(hung.children[fork].into_iter().filter(|&child| counts[child] > 0));
            next += 1;
        }
        forks
    };
    tops.into_iter().map(forks_below).collect()
}

impl Region {
    fn new(hung: &Hung, forks: Vec<usize>, all: &Delegates) -> Self {
        let is_inside: FxHashSet<_> = forks.iter().collect();
        let below = forks.iter().flat_map(|&fork| hung.children[fork]);
        let mut clades: Vec<_> = below.filter(|node| !is_inside.contains(node)).collect();
        clades.sort_by_key(|&clade| hung.starts[clade]);
        let inner = (1..)
            .zip(&clades)
            .flat_map(|(tip, &clade)| all.of_clade(clade).map(move |leaf| (leaf, tip)));
        let (delegates, owners) = all.outside(forks[0]).map(|leaf| (leaf, 0)).chain(inner).unzip();
        Self { nodes: [&[hung.parents[forks[0]]], &clades[..], &forks].concat(), delegates, owners }
    }

    fn tips(&self) -> usize {
        self.nodes.len() / 2 + 1
    }

    fn tree(&self, hung: &Hung) -> Tree {
        let numbers: rustc_hash::FxHashMap<_, _> = self.nodes.iter().zip(0..).collect();
        let edges = (1..self.nodes.len()).map(|own| [own, numbers[&hung.parents[self.nodes[own]]]]);
        Tree::from_edges(&edges.collect::<Vec<_>>()).expect("a region is connected")
    }

    /// Sets the parents of its nodes. Its top keeps its number, by which the region above knows it.
    fn rejoin(&self, better: &Tree, above: &mut [usize]) {
        let mut nodes = self.nodes.clone();
        nodes.swap(self.tips(), better.top());
        for own in (1..nodes.len()).filter(|&own| own != better.top()) {
            above[nodes[own]] = nodes[better.parent(own)];
        }
    }

    /// Gives `add` the tips and the distance of each link between two tips, unless it is
    /// one between delegates.
    fn for_each_link(&self, hung: &Hung, graph: &Graph, mut add: impl FnMut(usize, usize, f64)) {
        let (clades, top) = (&self.nodes[1..self.tips()], self.nodes[self.tips()]);
        let span = hung.starts[top]..hung.starts[top] + hung.sizes[top];
        let starts: Vec<_> = clades.iter().map(|&clade| hung.starts[clade]).collect();
        let tip_of = |leaf: usize| match hung.starts[leaf] {
            place if span.contains(&place) && hung.sizes[leaf] == 1 => {
                starts.partition_point(|&own| own <= place)
            }
            _ => 0,
        };
        let outside = [&hung.row[..span.start], &hung.row[span.end..]];
        let leaves =
            |tip: usize| if tip == 0 { outside } else { [hung.clade(clades[tip - 1]), &[]] };
        let size = |tip: usize| leaves(tip).iter().map(|own| own.len()).sum::<usize>();

        // A link is met from the smaller of its tips.
        let mut order: Vec<_> = (0..self.tips()).collect();
        order.sort_by_key(|&tip| size(tip));
        let is_delegate: FxHashSet<_> = self.delegates.iter().map(|&leaf| leaf as usize).collect();
        let (mut is_done, mut smaller) = (vec![false; order.len()], 0);
        for (place, &tip) in order[..order.len() - 1].iter().enumerate() {
            if place + 2 == order.len() && size(tip) > DWARFING * smaller {
                break;
            }
            (is_done[tip], smaller) = (true, smaller + size(tip));
            for &leaf in leaves(tip).into_iter().flatten() {
                for &(distance, other) in &graph.links[leaf] {
                    let other = other as usize;
                    let is_new = || !is_delegate.contains(&leaf) || !is_delegate.contains(&other);
                    if !is_done[tip_of(other)] && is_new() {
                        add(
                            tip,
                            tip_of(other),
                            graph.raised([leaf as u32, other as u32], distance),
                        );
                    }
                }
            }
        }
    }
}
