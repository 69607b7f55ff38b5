//! One sweep: finds each clade's best SPR (subtree prune and regraft) among the tips in view, eight
//! clades at a time, and makes those that gain.

use std::array::from_fn;

use super::buckets::Buckets;
use super::cells::Cells;
use super::climb::{Climber, Prospect, Ways};
use super::placement::{Placement, Scratch};
use super::rows::{Row, Rows};
use crate::block::LANES;
use crate::control::Halt;
use crate::costs::matrix::Entries;
use crate::costs::matrix::tally::{Tally, Touched};
use crate::costs::matrix::weighting::{Formulas, Weighting};
use crate::tree::{ANCHOR, Spr};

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
    /// The highest internal node that it nearly gained by crossing.
    pub border: Option<u32>,
    /// A closed bucket that might hold a better place, and should be open the next time.
    pub wish: Option<u32>,
    /// The last pass in which its leaves changed. For the rest of that one, its row is wrong.
    pub changed: u32,
    /// The moves made when it was last evaluated over all leaves.
    pub evaluated: Option<u32>,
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
    path: Vec<usize>,
    ways: Ways,
    scratch: Scratch,
    /// The least gain of a single leaf's move.
    least_gain: f64,
}

impl<'a, F: Formulas> Sweeper<'a, F> {
    pub fn new(weighting: &'a impl Weighting<Formulas = F>, tally: &Tally) -> Self {
        let nodes = tally.tree.nodes();
        Self {
            entries: weighting.entries(),
            buckets: None,
            cells: Cells::new(tally, weighting.largest()),
            marks: vec![Mark::default(); nodes],
            passes: 0,
            moves: 0,
            rows: Rows::default(),
            schedule: Vec::new(),
            batch: Vec::new(),
            touched: Vec::new(),
            path: Vec::new(),
            ways: Ways::new(nodes),
            scratch: Scratch::new(nodes),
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
            if !self.cells.view.is_tip(node) {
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
            let row = if self.cells.view.is_tip(node) {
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

    /// Finds out in single precision which clades of the batch might gain, and evaluates those
    /// exactly.
    fn move_batch(&mut self, tally: &mut Tally) {
        let Some(&first) = self.batch.first() else { return };
        let batch: [_; LANES] = from_fn(|lane| *self.batch.get(lane).unwrap_or(&first));
        let climbers = batch.map(|(clade, _)| self.climber(tally, clade));
        let rows = batch.map(|(_, row)| self.rows.get(row));
        self.cells.fill(tally, batch.map(|(clade, _)| clade), rows);
        let prospects = self.ways.climb(tally, &self.cells, &climbers);
        let lanes = 0..self.batch.len();
        lanes.clone().for_each(|lane| self.mark(batch[lane].0, lane, prospects.of(lane)));
        for lane in lanes {
            let (Climber { clade, limit, .. }, row) = (climbers[lane], batch[lane].1);
            if !self.is_outdated(clade) {
                let (cells, scratch, row) = (&self.cells, &mut self.scratch, self.rows.get(row));
                let mut placement = Placement { tally, cells, scratch, clade, row, lane, limit };
                let reach = prospects.of(lane).reach;
                let regraft = reach.and_then(|reach| placement.best_regraft(reach));
                if let Some(step) = regraft.or_else(|| placement.best_reroot()) {
                    self.make(tally, step);
                }
            }
            self.rows.release(row);
        }
        self.batch.clear();
    }

    fn climber(&self, tally: &Tally, clade: usize) -> Climber {
        let home = self.buckets.as_ref().and_then(|buckets| buckets.root(buckets.owner(clade)?));
        let limit = -self.least_gain * F::stake(tally.below(clade)).max(1.0);
        Climber { clade, home: home.unwrap_or(ANCHOR), limit }
    }

    fn mark(&mut self, clade: usize, lane: usize, prospect: Prospect) {
        let (buckets, mark) = (self.buckets.as_ref(), &mut self.marks[clade]);
        mark.evaluated = buckets.is_none().then_some(self.moves);
        // A wish that was just granted is not followed by another, or two could take turns for
        // ever.
        let wish = || {
            let bucket = buckets?.owner(self.cells.nearest_tip(lane, prospect.rival?))?;
            (!buckets?.is_open(bucket)).then_some(bucket as u32)
        };
        mark.wish = if mark.wish.is_some() || prospect.reach.is_some() { None } else { wish() };
        mark.is_unsettled = mark.wish.is_some();
        mark.border = prospect.border.map(|node| node as u32);
    }

    fn make(&mut self, tally: &mut Tally, step: Spr) {
        if let Some(buckets) = &mut self.buckets {
            buckets.follow(&tally.tree, step);
        }
        self.touched.clear();
        tally.apply(step, |clade| self.scratch.links[clade], &mut self.touched);
        for &Touched { node, has_other_leaves, .. } in &self.touched {
            if has_other_leaves {
                self.marks[node].changed = self.passes;
            }
            let [left, right] = tally.tree.children(node);
            for near in [node, left, right] {
                self.marks[near].is_unsettled = true;
            }
        }
        self.path.clear();
        self.path.extend(self.touched.iter().map(|touched| touched.node));
        self.cells.update(tally, &mut self.path);
        self.moves += 1;
    }
}
