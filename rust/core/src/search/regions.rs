//! Sectorial search: the parts of a large tree as small problems of their own.
//!
//! A *region* is a connected set of internal nodes. Whatever is done within it leaves every other
//! node its share, so the gains of all regions add up. One mutation of the whole tree would try one
//! place at the cost of a sweep over all.

use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use super::fusion::Pool;
use crate::Random;
use crate::control::Halt;
use crate::costs::{Costs, Descender};
use crate::tree::Tree;
use crate::tree::rooted::{Rooted, with_parents};
use crate::tuning;

/// Each level's regions span this many times the leaves of those below.
const GROWTH: usize = 4;
const DESCENTS: usize = 4;

pub(super) fn suit<C: Costs>(costs: &C) -> bool {
    C::HAS_REGIONS && costs.leaves() > tuning::MOST_LEAVES_WITHOUT_REGIONS
}

/// The tree with its regions improved, from the smallest clades up to the whole.
pub(super) fn rework(costs: &impl Costs, mut tree: Tree, random: &mut Random, halt: Halt) -> Tree {
    let leaves = random.random_range(tuning::LEAVES_OF_A_REGION);
    let mut span = leaves;
    loop {
        let rooted = Rooted::new(&tree, random.random_range(0..tree.leaves()));
        let mut above = rooted.parents.clone();
        for top in rooted.largest_within(span).take_while(|_| !halt.is_due()) {
            improve(costs, &rooted, top, leaves, &mut above, random, halt);
        }
        tree = with_parents(above);
        if span >= tree.leaves() || halt.is_due() {
            return tree;
        }
        span *= GROWTH;
    }
}

/// Searches the region that reaches down from `top`, and sets the parents of its nodes.
fn improve(
    costs: &impl Costs,
    rooted: &Rooted,
    top: usize,
    leaves: usize,
    above: &mut [usize],
    random: &mut Random,
    halt: Halt,
) -> Option<()> {
    let (mut clades, mut internal_nodes) = (vec![top], Vec::new());
    while clades.len() < leaves.min(rooted.sizes[top]) {
        let largest = (0..clades.len()).max_by_key(|&place| rooted.sizes[clades[place]])?;
        internal_nodes.push(clades.swap_remove(largest));
        clades.extend(rooted.children[internal_nodes[internal_nodes.len() - 1]]);
    }
    // So few are rarely joined amiss, and a tree has many such clades.
    (clades.len() > 6).then_some(())?;
    let groups: Vec<_> = clades.iter().map(|&clade| rooted.clade(clade)).collect();
    let region = costs.region(&groups)?;
    let nodes = [&[rooted.parents[top]], &clades[..], &internal_nodes].concat();
    let number = |node: usize| nodes.iter().position(|&own| own == node);
    let edges = (1..nodes.len()).map(|own| Some([own, number(rooted.parents[nodes[own]])?]));
    let start = region.evaluate(Tree::from_edges(&edges.collect::<Option<Vec<_>>>()?).ok()?);
    let seeds: Vec<_> = (0..DESCENTS).map(|_| Random::from_rng(random)).collect();
    let descend = |mut random| region.descender().descend(region.fresh_tree(&mut random), halt);
    let optima: Vec<_> = seeds.into_par_iter().map(descend).collect();
    let mut pool = Pool::new(region.leaves());
    optima.iter().chain([&start]).for_each(|tree| pool.add(tree));
    let better = pool.fuse(start.cost - region.tolerance())?;
    for (own, &node) in nodes.iter().enumerate().skip(1) {
        above[node] = nodes[better.parent(own)];
    }
    Some(())
}
