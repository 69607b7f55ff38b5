//! Evaluating every SPR (subtree prune and regraft) of a subtree from the listed quartets.
//!
//! Only a quartet with exactly one leaf in the pruned subtree can change. Its other three leaves
//! meet at one internal node, and its cost depends on the side of that node where the subtree ends
//! up. So each quartet charges two edges, and a regraft position costs the charges on the way down
//! to it.

use super::{Quartet, Quartets};
use crate::control::Halt;
use crate::costs::{Costed, Costs, Descender, Incremental};
use crate::tree::layout::LcaIndex;
use crate::tree::{ANCHOR, Spr, Tree};

#[derive(Clone)]
pub(super) struct Placer<'a> {
    quartets: &'a Quartets,
    /// For each node, the change in cost if the clade, or its outside, moves to the edge above.
    changes: Vec<f64>,
}

impl<'a> Placer<'a> {
    pub fn new(quartets: &'a Quartets) -> Self {
        Self { quartets, changes: vec![0.0; 2 * quartets.leaves() - 2] }
    }

    /// Evaluates all SPR moves that cut the edge above `clade`: regrafts for the nodes outside it,
    /// and reroots for those inside. The two kinds charge different edges, so one pass does both.
    fn evaluate_moves(&mut self, tree: &Tree, lca_index: &LcaIndex, clade: usize) {
        let layout = &lca_index.layout;
        let span = layout.span(clade);
        let is_small = 2 * span.len() <= tree.leaves();
        self.changes.fill(0.0);
        let mut visit = |leaf: usize| {
            for &index in &self.quartets.places_by_leaf[leaf] {
                let quartet = &self.quartets.list[index as usize];
                let leaves = quartet.leaves();
                let mut near = 0u32;
                for (bit, &other) in leaves.iter().enumerate() {
                    near |= u32::from(span.contains(&layout.position(other)) == is_small) << bit;
                }
                // A quartet with three leaves on this side is met three times; take the first.
                let alone = match near {
                    0b0001 | 0b0010 | 0b0100 | 0b1000 => near,
                    0b1110 | 0b1101 | 0b1011 | 0b0111
                        if leaves[near.trailing_zeros() as usize] == leaf =>
                    {
                        !near
                    }
                    _ => continue,
                };
                charge(
                    tree,
                    lca_index,
                    quartet,
                    alone.trailing_zeros() as usize,
                    &mut self.changes,
                );
            }
        };
        if is_small {
            layout.clade(clade).iter().copied().for_each(&mut visit);
        } else {
            layout.outside(clade).for_each(&mut visit);
        }
        for &node in &layout.internal_nodes {
            for child in tree.children(node) {
                self.changes[child] += self.changes[node];
            }
        }
        let here = self.changes[clade];
        self.changes.iter_mut().for_each(|change| *change -= here);
    }

    /// Makes the best move across the edge above `clade`, if any gains.
    fn improve(&mut self, tree: &mut Tree, lca_index: &mut LcaIndex, clade: usize) -> bool {
        self.evaluate_moves(tree, lca_index, clade);
        let by_change = |&a: &usize, &b: &usize| self.changes[a].total_cmp(&self.changes[b]);
        let best = (1..tree.nodes()).min_by(by_change);
        let Some(onto) = best.filter(|&onto| self.changes[onto] < -self.quartets.tolerance) else {
            return false;
        };
        match tree.child_towards(clade, onto) {
            Some(_) => tree.apply(Spr::Reroot { clade, onto }),
            None => tree.apply(Spr::Regraft { clade, onto }),
        };
        *lca_index = LcaIndex::new(tree);
        true
    }

    /// Offers the edges their moves in turn, until a whole round of them has not gained.
    fn settle(&mut self, mut tree: Tree, edges: &[usize], halt: Halt) -> Costed {
        let mut lca_index = LcaIndex::new(&tree);
        let mut resting = 0;
        for &edge in edges.iter().cycle() {
            if resting == edges.len() || halt.is_due() {
                break;
            }
            let clade = if edge == ANCHOR { tree.top() } else { edge };
            resting = if self.improve(&mut tree, &mut lca_index, clade) { 0 } else { resting + 1 };
        }
        self.quartets.evaluate(tree)
    }
}

/// Charges the edges below the median node of the three leaves other than number `mover`.
#[inline]
fn charge(tree: &Tree, lca_index: &LcaIndex, quartet: &Quartet, mover: usize, charges: &mut [f64]) {
    // The leaf at `mover ^ k` is the mover's partner in topology `k - 1`.
    let others = [1, 2, 3].map(|k| quartet.leaves()[mover ^ k]);
    let lcas = [(1, 2), (0, 2), (0, 1)].map(|(i, j)| lca_index.lca(others[i], others[j]));
    let above = usize::from(lcas[1] > lcas[0]) + 2 * usize::from(lcas[2] > lcas[0]);
    let (one, other) = ((above + 1) % 3, (above + 2) % 3);
    let position = |index: usize| lca_index.layout.position(others[index]);
    let side = usize::from(position(one) > position(other));
    let children = tree.children(lcas[above].node());
    charges[children[side]] += quartet.costs[one] - quartet.costs[above];
    charges[children[1 - side]] += quartet.costs[other] - quartet.costs[above];
}

impl Descender for Placer<'_> {
    fn descend_knowing(&mut self, tree: Tree, _: Option<&Tree>, halt: Halt) -> Costed {
        let edges: Vec<usize> = (1..tree.nodes()).collect();
        self.settle(tree, &edges, halt)
    }

    fn place(&mut self, tree: Tree, leaves: &[usize], halt: Halt) -> Costed {
        self.settle(tree, leaves, halt)
    }
}

#[derive(Clone)]
pub(super) struct IncrementalTree<'a> {
    placer: Placer<'a>,
    tree: Tree,
    cost: f64,
    kept_cost: f64,
    inverses: Vec<Spr>,
}

impl<'a> IncrementalTree<'a> {
    pub fn new(quartets: &'a Quartets, tree: Tree) -> Self {
        let Costed { tree, cost, .. } = quartets.evaluate(tree);
        Self { placer: Placer::new(quartets), tree, cost, kept_cost: cost, inverses: Vec::new() }
    }
}

impl Incremental for IncrementalTree<'_> {
    fn tree(&self) -> &Tree {
        &self.tree
    }

    fn cost(&self) -> f64 {
        self.cost
    }

    fn apply(&mut self, step: Spr) {
        let (Spr::Regraft { clade, onto } | Spr::Reroot { clade, onto }) = step;
        self.placer.evaluate_moves(&self.tree, &LcaIndex::new(&self.tree), clade);
        self.cost += self.placer.changes[onto];
        self.inverses.push(self.tree.apply(step));
    }

    fn keep(&mut self) {
        self.inverses.clear();
        self.kept_cost = self.cost;
    }

    fn undo(&mut self) {
        while let Some(inverse) = self.inverses.pop() {
            self.tree.apply(inverse);
        }
        self.cost = self.kept_cost;
    }
}
