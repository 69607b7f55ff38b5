//! Offers clades their best places among the tips in view, eight at a time, and makes the moves.

use std::array::from_fn;

use super::buckets::Buckets;
use super::cells::Cells;
use super::placement::{Misses, Placement};
use super::rows::{Row, Rows};
use crate::control::Halt;
use crate::costs::lanes::LANES;
use crate::costs::matrix::Entries;
use crate::costs::matrix::tally::{Tally, Touched};
use crate::costs::matrix::weighting::Formulas;
use crate::tree::{Move, NONE};
use crate::tuning;

/// A move must gain this much per quartet that it can affect, so that rounding cannot loop.
const LEAST_GAIN: f64 = 1e-12;
/// Few walks of a tree need a deeper stack, and growing one is much of a short pass.
const STACK_ROOM: usize = 32;

/// What a descent knows of one clade.
#[derive(Clone, Copy, Default)]
pub(super) struct Mark {
    /// Whether this sweep offers it a move, and whether a later one should.
    pub is_offered: bool,
    pub is_unsettled: bool,
    /// The highest fork that it nearly gained by crossing.
    pub border: Option<u32>,
    /// A closed bucket that might hold a better place, and should be open the next time.
    pub wish: Option<u32>,
    /// The last pass in which its leaves changed. For the rest of that one, its row is wrong.
    pub changed: u32,
    /// The moves made when it was last priced over all leaves.
    pub priced: Option<u32>,
}

pub(super) struct Sweeper<'a, F: Formulas> {
    pub entries: Entries<'a>,
    /// Without any, all leaves are in view.
    pub buckets: Option<Buckets<'a>>,
    pub cells: Cells<F>,
    pub marks: Vec<Mark>,
    pub passes: u32,
    pub moves: u32,
    rows: Rows,
    /// The nodes whose rows a pass needs, children before parents, and whether the parent does.
    schedule: Vec<(usize, bool)>,
    batch: Vec<(usize, Row<'a>)>,
    touched: Vec<Touched>,
    pending: Vec<(usize, f64)>,
    /// The least gain of a single leaf's move.
    least_gain: f64,
}

impl<'a, F: Formulas> Sweeper<'a, F> {
    pub fn new(entries: Entries<'a>, tally: &Tally) -> Self {
        Self {
            entries,
            buckets: None,
            cells: Cells::new(tally),
            marks: vec![Mark::default(); 2 * entries.order() - 2],
            passes: 0,
            moves: 0,
            rows: Rows::default(),
            schedule: Vec::new(),
            batch: Vec::new(),
            touched: Vec::new(),
            pending: Vec::new(),
            least_gain: LEAST_GAIN * tally.objects.powi(F::DEGREE - 1),
        }
    }

    /// Lists the offered clades and all below them, the larger child first, which keeps the
    /// stack of rows within log n.
    fn plan(&mut self, tally: &Tally, tops: &[usize]) {
        self.schedule.clear();
        let mut pending = Vec::with_capacity(STACK_ROOM);
        pending.extend(tops.iter().map(|&top| (top, false)));
        while let Some((node, is_part)) = pending.pop() {
            let is_needed = is_part || self.marks[node].is_offered;
            if is_needed {
                self.schedule.push((node, is_part));
            }
            if !self.cells.is_tip[node] {
                let [left, right] = tally.tree.children(node);
                let is_left_larger = tally.size[left] >= tally.size[right];
                let order = if is_left_larger { [left, right] } else { [right, left] };
                pending.extend(order.map(|child| (child, is_needed)));
            }
        }
        self.schedule.reverse();
    }

    /// Takes the offered clades at and below these nodes.
    pub fn pass(&mut self, tally: &mut Tally, tops: &[usize], halt: Halt) {
        self.plan(tally, tops);
        self.rows.release_all();
        self.passes += 1;
        let mut stack = Vec::with_capacity(STACK_ROOM);
        for index in 0..self.schedule.len() {
            let (node, is_part) = self.schedule[index];
            let row = if self.cells.is_tip[node] {
                self.row_of(tally, node)
            } else {
                let pair = [stack.pop(), stack.pop()];
                self.rows.join(pair.map(|row| row.expect("children come first")))
            };
            if std::mem::take(&mut self.marks[node].is_offered) && !self.is_outdated(node) {
                self.rows.hold(row);
                self.batch.push((node, row));
            }
            if is_part {
                stack.push(row)
            } else {
                self.rows.release(row)
            }
            if self.batch.len() == LANES || index + 1 == self.schedule.len() {
                self.move_batch(tally);
            }
            if index % 64 == 63 && halt.is_due() {
                return self.batch.clear();
            }
        }
    }

    fn is_outdated(&self, node: usize) -> bool {
        self.marks[node].changed == self.passes
    }

    fn row_of(&mut self, tally: &Tally, tip: usize) -> Row<'a> {
        if let Some(buckets) = &self.buckets {
            return self.rows.written(|_, row| buckets.write_row(&tally.tree, tip, row));
        }
        let stored = self.entries.stored(tip).map(Row::Stored);
        stored.unwrap_or_else(|| self.rows.written(|_, row| _ = self.entries.row(tip, row)))
    }

    fn move_batch(&mut self, tally: &mut Tally) {
        let Some(&first) = self.batch.first() else { return };
        let batch: [_; LANES] = from_fn(|lane| *self.batch.get(lane).unwrap_or(&first));
        self.cells.movers.size.0 = batch.map(|(clade, _)| tally.size[clade]);
        self.cells.movers.cut.0 = batch.map(|(clade, _)| tally.cut[clade]);
        self.cells.fill(tally, batch.map(|(_, row)| self.rows.get(row)));
        for (lane, &(clade, row)) in batch[..self.batch.len()].iter().enumerate() {
            self.rows.release(row);
            if !self.is_outdated(clade)
                && let Some(step) = self.price(tally, clade, lane)
            {
                self.make(tally, step, lane);
            }
        }
        self.batch.clear();
    }

    fn price(&mut self, tally: &Tally, clade: usize, lane: usize) -> Option<Move> {
        let (buckets, mark) = (self.buckets.as_ref(), &mut self.marks[clade]);
        let home = buckets.and_then(|buckets| buckets.root(buckets.owner(clade)?)).unwrap_or(NONE);
        let placement = Placement { tally, cells: &self.cells, lane, clade, home };
        let limit = -self.least_gain * F::stake(tally.below(clade));
        let mut misses = Misses::default();
        let step = if tally.tree.leaves() >= tuning::LEAST_LEAVES_DRIFTING {
            placement.best_transfer(limit, Some(&mut misses))
        } else {
            placement.best_transfer(limit, None)
        };
        mark.priced = buckets.is_none().then_some(self.moves);
        // A wish that was just granted is not followed by another, or two could take turns for ever.
        let wish = || {
            let bucket = buckets?.owner(placement.nearest_tip(misses.rival?))?;
            (!buckets?.is_open(bucket)).then_some(bucket as u32)
        };
        mark.wish = if mark.wish.is_some() || step.is_some() { None } else { wish() };
        (mark.is_unsettled, mark.border) =
            (mark.wish.is_some(), misses.border.map(|fork| fork as u32));
        step.or_else(|| placement.best_reroot(limit, &mut self.pending))
    }

    fn make(&mut self, tally: &mut Tally, step: Move, lane: usize) {
        if let Some(buckets) = &mut self.buckets {
            buckets.follow(&tally.tree, step);
        }
        self.touched.clear();
        tally.apply(step, |node| self.cells.cells[node].link.0[lane], &mut self.touched);
        for &Touched { fork, has_other_leaves, .. } in &self.touched {
            if has_other_leaves {
                self.marks[fork].changed = self.passes;
            }
            let [left, right] = tally.tree.children(fork);
            for node in [fork, left, right] {
                self.marks[node].is_unsettled = true;
            }
        }
        self.cells.mend(tally, self.touched.iter().rev().map(|touched| touched.fork));
        self.moves += 1;
    }
}
