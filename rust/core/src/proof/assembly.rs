//! The cheapest tree that is made of given clades, by dynamic programming (Bryant and Steel 2001).

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::table::Table;
use super::{Set, members};
use crate::control::Halt;
use crate::costs::Costs;
use crate::tree::Tree;
use crate::tree::layout::Layout;

/// The cheapest subtree on a clade.
#[derive(Clone, Copy)]
struct Subtree {
    cost: f64,
    /// One of the two clades at its root.
    part: Set,
}

/// The cheapest tree whose clades are among these or those of `known`. `None` if halted, or if more
/// than `most_nodes` internal nodes would have to be priced.
pub fn cheapest_tree(
    problem: &impl Costs,
    table: &Table,
    mut clades: Vec<Set>,
    known: &Tree,
    mut most_nodes: usize,
    halt: Halt,
) -> Option<Tree> {
    let leaves = table.leaves.len();
    let whole = Set::MAX >> (Set::BITS as usize - leaves) ^ 1;
    clades.extend(clades_of(known, table));
    clades.retain(|clade| clade.count_ones() > 1);
    clades.par_sort_unstable_by_key(|&clade| (clade.count_ones(), clade));
    clades.dedup();

    let mut best: FxHashMap<_, _> =
        (1..leaves).map(|leaf| (1 << leaf, Subtree { cost: 0.0, part: 0 })).collect();
    // The clades that have a subtree, by their first leaf.
    let mut by_first: Vec<Vec<Set>> = (0..leaves).map(|leaf| vec![1 << leaf]).collect();
    for alike in clades.chunk_by(|a, b| a.count_ones() == b.count_ones()) {
        let parts_of = |&clade: &Set| {
            let fits = |&part: &Set| part & !clade == 0 && best.contains_key(&(clade ^ part));
            let parts = by_first[clade.trailing_zeros() as usize].iter().copied().filter(fits);
            (!halt.is_due()).then(|| parts.collect())
        };
        let parts: Vec<Vec<Set>> = alike.par_iter().map(parts_of).collect::<Option<_>>()?;
        most_nodes = most_nodes.checked_sub(parts.iter().map(Vec::len).sum())?;

        let cheapest = |(&clade, parts): (&Set, Vec<Set>)| {
            let subtrees = parts.into_iter().take_while(|_| !halt.is_due()).map(|part| {
                let node = share(problem, table, [part, clade ^ part, whole ^ clade | 1]);
                Subtree { cost: best[&part].cost + best[&(clade ^ part)].cost + node, part }
            });
            Some((clade, subtrees.min_by(|a, b| a.cost.total_cmp(&b.cost))?))
        };
        let found: Vec<_> = alike.par_iter().zip(parts).filter_map(cheapest).collect();
        (!halt.is_due()).then_some(())?;
        for (clade, subtree) in found {
            best.insert(clade, subtree);
            by_first[clade.trailing_zeros() as usize].push(clade);
        }
    }
    let leaf = |clade: Set| clade.is_power_of_two().then(|| table.leaves[clade.ilog2() as usize]);
    Tree::unfold(leaves, whole, leaf, |clade| [best[&clade].part, clade ^ best[&clade].part])
}

/// The share of the cost of an internal node, by the problem's formula if it has one.
fn share(problem: &impl Costs, table: &Table, sides: [Set; 3]) -> f64 {
    let [a, b, c] = sides.map(|side| members(side).map(|v| table.leaves[v]).collect::<Vec<_>>());
    problem.share([&a, &b, &c]).unwrap_or_else(|| {
        let [a, b, c] = sides.map(|side| members(side).collect::<Vec<_>>());
        table.share([&a, &b, &c])
    })
}

fn clades_of(tree: &Tree, table: &Table) -> impl Iterator<Item = Set> {
    let layout = Layout::new(tree);
    tree.internal_nodes().map(move |node| {
        let is_below =
            |&(_, &leaf): &(usize, &usize)| layout.span(node).contains(&layout.position(leaf));
        table.leaves.iter().enumerate().filter(is_below).map(|(bit, _)| 1 << bit).sum()
    })
}
