//! The best SPR (subtree prune and regraft) of one clade, evaluated exactly and in O(1) per
//! internal node passed.
//!
//! Sliding a clade X past a node changes only the quartets with one leaf in each of X and the
//! node's three sides A, B, C. Their cost beside A follows from D(X,A) and D(B,C), and likewise
//! beside B and C. A climb from X compares the clades that it passes, and looks into those in which
//! `cells` leaves room for a gain.

use super::cells::Cells;
use crate::costs::lanes::Number;
use crate::costs::matrix::tally::Tally;
use crate::costs::matrix::weighting::{Formulas, Side, Slide};
use crate::tree::{ANCHOR, Spr};

/// X sits beside A, which is the rest of `node`. B is the sibling and C the outside. Gives the
/// changes in cost if X goes beside B and beside C, from its size and cut, and D(X,A) and D(X,B).
#[inline(always)]
pub(super) fn cross<F: Formulas, T: Number>(
    tally: &Tally,
    node: usize,
    [x, cut]: [T; 2],
    [to_a, to_b]: [T; 2],
) -> [T; 2] {
    let parent = tally.tree.parent(node);
    let (own, other) = (tally.below(node), tally.below(tally.tree.sibling(node)));
    let between = tally.between(parent);
    let (a, b, c) = (x.splat(own.size) - x, x.splat(other.size), x.splat(tally.above(parent).size));
    let to_c = cut - to_a - to_b;
    let beside_a = F::beside(to_a, x.splat(other.cut - between), [x, a, b, c]);
    let beside_b = F::beside(to_b, x.splat(own.cut - between) - to_c, [x, b, a, c]);
    let beside_c = F::beside(to_c, x.splat(between) - to_b, [x, c, a, b]);
    [beside_b - beside_a, beside_c - beside_a]
}

/// The edge above a node, the change in cost on moving there, and the least on moving further down.
#[derive(Clone, Copy)]
struct Place {
    node: usize,
    change: f64,
    least: f64,
}

impl Place {
    #[inline]
    fn new(node: usize, change: f64, saving: f64) -> Self {
        Self { node, change, least: change + saving }
    }
}

pub(super) struct Scratch {
    /// D(X,S) for the clades S about the last mover X.
    pub links: Vec<f64>,
    pending: Vec<Place>,
}

impl Scratch {
    pub fn new(nodes: usize) -> Self {
        Self { links: vec![0.0; nodes], pending: Vec::new() }
    }
}

/// One mover, with its row and its lane of the filled cells.
pub(super) struct Placement<'a, F> {
    pub tally: &'a Tally,
    pub cells: &'a Cells<F>,
    pub scratch: &'a mut Scratch,
    pub clade: usize,
    pub row: &'a [f64],
    pub lane: usize,
    /// A move must change the cost by less than this, which is below zero.
    pub limit: f64,
}

impl<F: Formulas> Placement<'_, F> {
    /// The best regraft within the smallest clade that holds the mover and has this size.
    pub fn best_regraft(&mut self, reach: f64) -> Option<Spr> {
        let (tally, tree, cells, lane) = (self.tally, &self.tally.tree, self.cells, self.lane);
        let saving = |node: usize| f64::from(cells.cells[node].saving.0[lane]);
        let mover = tally.below(self.clade);
        let (mut node, mut climbed, mut to_a) = (self.clade, 0.0, 0.0);
        while tally.size[node] < reach && tree.parent(node) != ANCHOR {
            let (parent, sibling) = (tree.parent(node), tree.sibling(node));
            let to_b = self.link(sibling);
            let changes = cross::<F, _>(tally, node, [mover.size, mover.cut], [to_a, to_b]);
            self.note(sibling, climbed + changes[0], saving(sibling));
            (node, climbed, to_a) = (parent, climbed + changes[1], to_a + to_b);
            self.scratch.links[parent] = to_a - mover.cut;
            self.note(parent, climbed, 0.0);
        }
        let onto = self.best_noted(mover, 1.0, saving)?;
        let is_new = onto != tree.parent(self.clade) && onto != tree.sibling(self.clade);
        is_new.then_some(Spr::Regraft { clade: self.clade, onto })
    }

    /// The best regraft of the clade's complement onto an edge within it.
    pub fn best_reroot(&mut self) -> Option<Spr> {
        let (tally, cells, lane) = (self.tally, self.cells, self.lane);
        let saving = |node: usize| f64::from(cells.inward[node].0[lane]);
        (!cells.view.is_tip(self.clade)).then_some(())?;
        for child in tally.tree.children(self.clade) {
            if saving(child) < self.limit {
                self.link(child);
                self.note(child, 0.0, saving(child));
            }
        }
        let onto = self.best_noted(tally.above(self.clade), -1.0, saving)?;
        Some(Spr::Reroot { clade: self.clade, onto })
    }

    /// D(X,S) for a clade S.
    #[inline]
    fn link(&mut self, node: usize) -> f64 {
        self.scratch.links[node] = self.cells.view.sum(self.row, node);
        self.scratch.links[node]
    }

    /// Keeps a place, if there might be a gain at it or below it.
    #[inline]
    fn note(&mut self, node: usize, change: f64, saving: f64) {
        if change + saving < self.limit {
            self.scratch.pending.push(Place::new(node, change, saving));
        }
    }

    /// The best place at or below those noted. This is branch and bound: the most promising are
    /// searched first, which mostly rules out the rest. The mover's links are those of the clade,
    /// times `sign`.
    fn best_noted(
        &mut self,
        mover: Side,
        sign: f64,
        saving: impl Fn(usize) -> f64,
    ) -> Option<usize> {
        let (tally, Scratch { links, pending }) = (self.tally, &mut *self.scratch);
        let likeliest =
            (0..pending.len()).min_by(|&a, &b| pending[a].least.total_cmp(&pending[b].least))?;
        let last = pending.len() - 1;
        pending.swap(likeliest, last);
        let mut best = (self.limit, None);
        while let Some(Place { node, change, least }) = pending.pop() {
            if change < best.0 {
                best = (change, Some(node));
            }
            if least < best.0 && least < change {
                let [left, right] = tally.tree.children(node);
                // The larger child has what the smaller leaves.
                let smaller = if tally.size[left] <= tally.size[right] { left } else { right };
                links[smaller] = self.cells.view.sum(self.row, smaller);
                links[left ^ right ^ smaller] = links[node] - links[smaller];
                let sides = [tally.below(left), tally.below(right)];
                let terms = F::terms(sides, tally.between(node), tally.above(node).size, 0.0);
                let links = [sign * links[left], sign * links[right]];
                let Slide { shared, own } = F::slide(terms, mover.size, mover.cut, links);
                let place = |node, own| Place::new(node, change + shared + own, saving(node));
                let places = [place(left, own[0]), place(right, own[1])];
                let better = usize::from(places[1].least < places[0].least);
                pending.extend([places[1 - better], places[better]]);
            }
        }
        best.1
    }
}
