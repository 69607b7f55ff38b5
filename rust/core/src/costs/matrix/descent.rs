//! Descent to a tree that no subtree transfer improves.
//!
//! A *sweep* offers clades their best places, eight at a time, in O(n²). After a full sweep
//! only the clades near its moves are offered again, until they rest; then all are, once more.

use std::array::from_fn;

use multiversion::multiversion;

use super::placement::{Cell, Movers, Placement, Slope, fill_forks, fill_leaves};
use super::tally::{Tally, Touched};
use super::weighting::Weighting;
use crate::control::Halt;
use crate::costs::lanes::LANES;
use crate::costs::{Costed, Costs, Descender};
use crate::tree::{ANCHOR, Move, NONE, Tree};

/// A move must gain this much per quartet that it can affect, so that rounding cannot loop.
const LEAST_GAIN: f64 = 1e-12;

pub(super) struct Descent<'a, W: Weighting> {
    weighting: &'a W,
    slopes: Vec<Slope<W>>,
    cells: Vec<Cell>,
    /// The forks, each before those below it; empty when a move has outdated it.
    forks: Vec<usize>,
    /// The clades that this sweep offers a move, and those that the next one will.
    offered: Vec<bool>,
    unsettled: Vec<bool>,
    /// The forks whose leaves have changed in this sweep, so that their rows are wrong.
    outdated: Vec<bool>,
    /// The nodes whose rows this sweep needs, children before parents.
    schedule: Vec<usize>,
    /// The clades of the next batch, and the summed rows of those that are forks.
    batch: Vec<usize>,
    batch_rows: [Vec<f64>; LANES],
    /// Summed rows of the clades whose parents are still to come.
    row_stack: Vec<Vec<f64>>,
    touched: Vec<Touched>,
    path: Vec<usize>,
    pending: Vec<(usize, f64)>,
    moves: usize,
}

impl<'a, W: Weighting> Descent<'a, W> {
    pub fn new(weighting: &'a W) -> Self {
        let (leaves, nodes) = (weighting.leaves(), 2 * weighting.leaves() - 2);
        Self {
            weighting,
            slopes: (0..nodes).map(|_| Slope::blank()).collect(),
            cells: vec![Cell::default(); nodes],
            forks: Vec::new(),
            offered: vec![false; nodes],
            unsettled: vec![false; nodes],
            outdated: vec![false; nodes],
            schedule: Vec::new(),
            batch: Vec::new(),
            batch_rows: from_fn(|_| vec![0.0; leaves]),
            row_stack: Vec::new(),
            touched: Vec::new(),
            path: Vec::new(),
            pending: Vec::new(),
            moves: 0,
        }
    }

    fn load(&mut self, tree: Tree) -> Tally {
        let tally = Tally::new(self.weighting, tree);
        for fork in tally.tree.forks() {
            self.slopes[fork] = Slope::new(&tally, fork);
        }
        self.forks.clear();
        tally
    }

    /// Lists the offered clades and all below them, the larger child first, which keeps the
    /// stack of rows within log n.
    fn plan(&mut self, tally: &Tally) {
        let tree = &tally.tree;
        self.schedule.clear();
        let mut pending = vec![(tree.top(), false)];
        while let Some((node, is_needed)) = pending.pop() {
            let is_needed = is_needed || self.offered[node];
            if is_needed {
                self.schedule.push(node);
            }
            if !tree.is_leaf(node) {
                let [left, right] = tree.children(node);
                let is_left_larger = tally.size[left] >= tally.size[right];
                let order = if is_left_larger { [left, right] } else { [right, left] };
                pending.extend(order.map(|child| (child, is_needed)));
            }
        }
        self.schedule.reverse();
    }

    /// Offers the marked clades their best places. Returns whether any moved.
    fn sweep(&mut self, tally: &mut Tally, halt: Halt) -> bool {
        self.plan(tally);
        self.unsettled.fill(false);
        self.outdated.fill(false);
        self.moves = 0;
        let (square, leaves) = (self.weighting.entries(), tally.tree.leaves());
        // For each waiting clade: its leaf, or NONE if its row is on the stack.
        let mut waiting: Vec<usize> = Vec::new();
        let mut depth = 0;
        for index in 0..self.schedule.len() {
            let node = self.schedule[index];
            if node < leaves {
                waiting.push(node);
            } else {
                let pair = [waiting.pop(), waiting.pop()].map(|entry| entry.unwrap_or(NONE));
                waiting.push(NONE);
                depth = join_rows(&mut self.row_stack, depth, pair, |leaf| square.row(leaf));
            }
            if self.offered[node] && !self.outdated[node] {
                if node >= leaves {
                    self.batch_rows[self.batch.len()].copy_from_slice(&self.row_stack[depth - 1]);
                }
                self.batch.push(node);
            }
            if self.batch.len() == LANES || index + 1 == self.schedule.len() {
                self.move_batch(tally);
                if halt.is_due() {
                    return false;
                }
            }
        }
        self.moves > 0
    }

    fn move_batch(&mut self, tally: &mut Tally) {
        let Some(&first) = self.batch.first() else { return };
        let clades: [usize; LANES] = from_fn(|lane| *self.batch.get(lane).unwrap_or(&first));
        let mut movers = Movers::default();
        movers.size.0 = clades.map(|clade| tally.size[clade]);
        movers.cut.0 = clades.map(|clade| tally.cut[clade]);
        let rows = from_fn(|lane| match clades[lane] {
            leaf if tally.tree.is_leaf(leaf) => self.weighting.entries().row(leaf),
            _ => &self.batch_rows[lane][..],
        });
        if self.forks.is_empty() {
            tally.tree.forks_below(tally.tree.top(), &mut self.forks);
        }
        fill_leaves(rows, &mut self.cells);
        fill_forks(&self.forks, &self.slopes, &movers, &mut self.cells);

        let per_object = -LEAST_GAIN * tally.objects.powi(W::DEGREE - 1);
        for (lane, &clade) in clades[..self.batch.len()].iter().enumerate() {
            if self.outdated[clade] {
                continue;
            }
            let (slopes, cells) = (&self.slopes, &self.cells);
            let placement = Placement { tally, slopes, cells, lane, clade };
            let limit = per_object * W::stake(tally.below(clade));
            let mut step = placement.best_transfer(limit);
            if step.is_none() {
                step = placement.best_reroot(limit, &mut self.pending);
            }
            if let Some(step) = step {
                self.make(tally, step, lane, &movers);
            }
        }
        self.batch.clear();
    }

    /// Makes a move and mends the cells on its path, so that the other lanes can go on.
    fn make(&mut self, tally: &mut Tally, step: Move, lane: usize, movers: &Movers) {
        self.touched.clear();
        tally.apply(step, |node| self.cells[node].link.0[lane], &mut self.touched);
        self.path.clear();
        for touched in self.touched.iter().rev() {
            let fork = touched.fork;
            self.path.push(fork);
            self.slopes[fork] = Slope::new(tally, fork);
            self.outdated[fork] |= touched.has_other_leaves;
            let [left, right] = tally.tree.children(fork);
            for node in [fork, left, right] {
                self.unsettled[node] = true;
            }
        }
        fill_forks(&self.path, &self.slopes, movers, &mut self.cells);
        self.forks.clear();
        self.moves += 1;
    }
}

/// Puts the sum of two clades' rows on top of the stack in place of theirs; returns the depth.
fn join_rows<'a>(
    stack: &mut Vec<Vec<f64>>,
    depth: usize,
    pair: [usize; 2],
    row: impl Fn(usize) -> &'a [f64],
) -> usize {
    match pair {
        [NONE, NONE] => {
            let (lower, upper) = stack.split_at_mut(depth - 1);
            add_row(&mut lower[depth - 2], &upper[0]);
            depth - 1
        }
        [NONE, leaf] | [leaf, NONE] => {
            add_row(&mut stack[depth - 1], row(leaf));
            depth
        }
        [one, other] => {
            if depth == stack.len() {
                stack.push(Vec::new());
            }
            row(one).clone_into(&mut stack[depth]);
            add_row(&mut stack[depth], row(other));
            depth + 1
        }
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn add_row(sum: &mut [f64], row: &[f64]) {
    sum.iter_mut().zip(row).for_each(|(sum, value)| *sum += value);
}

impl<W: Weighting> Descender for Descent<'_, W> {
    fn descend(&mut self, tree: Tree, halt: Halt) -> Costed {
        let mut tally = self.load(tree);
        loop {
            self.offered.fill(true);
            if !self.sweep(&mut tally, halt) {
                return tally.into_costed::<W>();
            }
            loop {
                std::mem::swap(&mut self.offered, &mut self.unsettled);
                if !self.sweep(&mut tally, halt) {
                    break;
                }
            }
        }
    }

    fn place(&mut self, tree: Tree, leaves: &[usize], halt: Halt) -> Costed {
        let mut tally = self.load(tree);
        self.offered.fill(false);
        for &leaf in leaves {
            self.offered[leaf] = true;
        }
        // The anchor moves when the clade next to it is rerooted.
        loop {
            let top = tally.tree.top();
            self.offered[top] = self.offered[ANCHOR];
            let moved = self.sweep(&mut tally, halt);
            self.offered[top] = false;
            if !moved {
                return tally.into_costed::<W>();
            }
        }
    }
}
