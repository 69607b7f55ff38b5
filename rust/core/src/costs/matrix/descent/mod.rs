//! Local search (*descent*) to a tree that no SPR (subtree prune and regraft) improves.
//!
//! The pruned subtree is the *mover*. A *sweep* offers each clade its best regraft position. After
//! one over all clades, only the *unsettled* are offered again, until none is left, as with
//! don't-look bits. A move unsettles the clades along its path, and those that nearly gained by
//! crossing an internal node on it.
//!
//! Few offers are taken, so `cells` and `climb` first screen eight clades at a time, by SIMD in
//! single precision. Only those that might gain get an exact `placement`.
//!
//! A large tree is seen through its `buckets`, which is quick and misses a few moves. Only a sweep
//! of all clades over all leaves, in O(n²), ends a descent.

mod buckets;
mod cells;
mod climb;
mod placement;
mod rows;
mod sweep;
mod view;

use self::buckets::Buckets;
use self::sweep::{Mark, Sweeper};
use super::tally::Tally;
use super::weighting::{Formulas, Weighting};
use crate::control::Halt;
use crate::costs::{Costed, Descender};
use crate::tree::{ANCHOR, Tree};
use crate::tuning;

/// Neighbouring buckets are opened together until they have so many movers, or leaves.
const MOVERS_PER_VIEW: usize = 48;
const LEAVES_PER_VIEW: usize = 96;
/// Buckets have done their part once a sweep leads to less than one move for so many leaves.
const LEAVES_PER_MOVE: u32 = 300;
/// A larger clade's row is slow to sum, so it is offered a move only now and then.
const SMALL: f64 = 16.0;
const SWEEPS_PER_LARGE: usize = 4;

pub(super) struct Descent<'a, W: Weighting> {
    weighting: &'a W,
    least_in_buckets: usize,
}

impl<'a, W: Weighting> Descent<'a, W> {
    pub fn new(weighting: &'a W) -> Self {
        Self { weighting, least_in_buckets: tuning::LEAST_LEAVES_IN_BUCKETS }
    }

    fn begin<'b>(&self, tree: Tree, halt: Halt<'b>) -> Run<'b, W::Formulas>
    where
        'a: 'b,
    {
        let tally = Tally::new(self.weighting, tree);
        Run { sweeper: Sweeper::new(self.weighting, &tally), tally, halt, has_view_of_all: false }
    }
}

struct Run<'a, F: Formulas> {
    sweeper: Sweeper<'a, F>,
    tally: Tally,
    halt: Halt<'a>,
    has_view_of_all: bool,
}

impl<F: Formulas> Run<'_, F> {
    /// Offers the chosen clades a move, and gives the number made.
    fn sweep(&mut self, is_chosen: impl Fn(usize, &Mark) -> bool) -> u32 {
        for (node, mark) in self.sweeper.marks.iter_mut().enumerate().skip(1) {
            mark.is_offered = is_chosen(node, mark);
        }
        self.sweep_offered()
    }

    fn sweep_offered(&mut self) -> u32 {
        let (passes, moves) = (self.sweeper.passes, self.sweeper.moves);
        if self.sweeper.buckets.is_some() {
            self.visit_buckets();
        } else {
            if !std::mem::replace(&mut self.has_view_of_all, true) {
                self.sweeper.cells.look(&self.tally.tree, (0..self.tally.tree.leaves()).collect());
            }
            let top = self.tally.tree.top();
            self.sweeper.pass(&mut self.tally, &[top], self.halt);
        }
        let (marks, tree) = (&mut self.sweeper.marks, &self.tally.tree);
        let can_drift =
            self.sweeper.moves > moves && tree.leaves() >= tuning::LEAST_LEAVES_DRIFTING;
        for node in 0..if can_drift { marks.len() } else { 0 } {
            let sides = marks[node].border.map(|border| tree.children(border as usize));
            let has_changed = |side: &usize| marks[*side].changed > passes;
            marks[node].is_unsettled |= sides.is_some_and(|sides| sides.iter().any(has_changed));
        }
        self.sweeper.moves - moves
    }

    /// Takes the buckets from left to right, a few at a time, and then the skeleton.
    fn visit_buckets(&mut self) -> Option<()> {
        let buckets = self.sweeper.buckets.as_ref()?;
        let (mut movers, mut wishes) =
            (vec![0; buckets.count()], vec![Vec::new(); buckets.count()]);
        let mut has_skeleton = false;
        for (node, mark) in
            self.sweeper.marks.iter().enumerate().filter(|(_, mark)| mark.is_offered)
        {
            has_skeleton |= buckets.owner(node).is_none();
            if let Some(bucket) = buckets.owner(node) {
                movers[bucket] += 1;
                wishes[bucket].extend(mark.wish.map(|wish| wish as usize));
            }
        }
        let mut waiting = buckets.in_order(&self.tally.tree);
        waiting.retain(|&bucket| movers[bucket] > 0);
        while !waiting.is_empty() {
            (!self.halt.is_due()).then_some(())?;
            let buckets = self.sweeper.buckets.as_ref()?;
            let (mut open, mut tops, mut count, mut leaves) = (Vec::new(), Vec::new(), 0, 0);
            while let Some(bucket) =
                waiting.pop_if(|_| count < MOVERS_PER_VIEW && leaves < LEAVES_PER_VIEW)
            {
                tops.extend(buckets.root(bucket));
                count += movers[bucket];
                for &bucket in wishes[bucket].iter().chain(&[bucket]) {
                    if !open.contains(&bucket) {
                        open.push(bucket);
                        leaves += buckets.leaves(bucket);
                    }
                }
            }
            self.visit(&open, &tops);
        }
        if has_skeleton {
            let buckets = self.sweeper.buckets.as_ref()?;
            for (node, mark) in self.sweeper.marks.iter_mut().enumerate() {
                mark.is_offered &= buckets.owner(node).is_none();
            }
            self.visit(&[], &[self.tally.tree.top()]);
        }
        Some(())
    }

    fn visit(&mut self, open: &[usize], tops: &[usize]) {
        if let Some(buckets) = &mut self.sweeper.buckets {
            self.sweeper.cells.look(&self.tally.tree, buckets.view(&self.tally.tree, open));
            self.has_view_of_all = false;
            self.sweeper.pass(&mut self.tally, tops, self.halt);
        }
    }

    fn cut_buckets(&mut self) {
        // The old ones go first, so that there are never two sets in memory.
        self.sweeper.buckets = None;
        self.sweeper.buckets = Buckets::cut(self.sweeper.entries, &self.tally.tree, self.halt);
        self.sweeper.marks.iter_mut().for_each(|mark| mark.wish = None);
    }

    /// Sweeps the unsettled clades until none is left.
    fn settle(&mut self) {
        let leaves = self.tally.tree.leaves();
        let share =
            if leaves >= tuning::LEAST_LEAVES_DRIFTING { SMALL / leaves as f64 } else { 1.0 };
        let small = share * self.tally.objects;
        let mut small_sweeps = 0;
        while !self.halt.is_due() {
            if self.sweeper.buckets.as_ref().is_some_and(Buckets::is_worn) {
                self.cut_buckets();
            }
            let Sweeper { marks, buckets, .. } = &mut self.sweeper;
            let is_small = |node: usize| match &*buckets {
                Some(buckets) => buckets.owner(node).is_some(),
                None => self.tally.size[node] <= small,
            };
            let (mut has_any, mut has_small) = (false, false);
            for (node, mark) in marks.iter_mut().enumerate() {
                mark.is_offered = mark.is_unsettled && is_small(node);
                (has_any, has_small) = (has_any | mark.is_unsettled, has_small | mark.is_offered);
            }
            if has_small && small_sweeps < SWEEPS_PER_LARGE {
                small_sweeps += 1;
                self.sweep_offered();
            } else if has_any {
                small_sweeps = 0;
                self.sweep(|_, mark| mark.is_unsettled);
            } else {
                return;
            }
        }
    }

    /// Makes the moves that buckets show, until they are few. `moves` is how many are expected.
    fn descend_in_buckets(&mut self, mut moves: u32) {
        self.cut_buckets();
        self.settle();
        let few = self.tally.tree.leaves() as u32 / LEAVES_PER_MOVE;
        while self.sweeper.buckets.is_some() && moves > few {
            let before = self.sweeper.moves;
            self.sweep(|_, _| true);
            self.settle();
            moves = self.sweeper.moves - before;
        }
        self.sweeper.buckets = None;
    }
}

impl<W: Weighting> Descender for Descent<'_, W> {
    fn descend_knowing(&mut self, tree: Tree, known: Option<&Tree>, halt: Halt) -> Costed {
        let (mut run, mut moves) = (self.begin(tree, halt), u32::MAX);
        while moves > 0 && !halt.is_due() {
            if run.tally.tree.leaves() >= self.least_in_buckets {
                run.descend_in_buckets(moves);
            }
            run.settle();
            if known.is_some_and(|known| run.tally.tree.has_splits_of(known)) {
                break;
            }
            let so_far = Some(run.sweeper.moves);
            moves = run.sweep(|_, mark| mark.evaluated != so_far);
        }
        run.tally.into_costed::<W::Formulas>()
    }

    fn place(&mut self, tree: Tree, leaves: &[usize], halt: Halt) -> Costed {
        let mut run = self.begin(tree, halt);
        let mut is_chosen = vec![false; run.tally.tree.nodes()];
        leaves.iter().for_each(|&leaf| is_chosen[leaf] = true);
        loop {
            // The anchor moves when the clade next to it is rerooted.
            let top = run.tally.tree.top();
            let moves = run.sweep(|node, _| is_chosen[if node == top { ANCHOR } else { node }]);
            if moves == 0 || halt.is_due() {
                return run.tally.into_costed::<W::Formulas>();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::Square;
    use crate::control::Control;
    use crate::costs::Costs;
    use crate::costs::matrix::{Distances, Near};
    use crate::{Random, reference};

    fn check<W: Weighting>(weighting: &W, random: &mut Random) -> Tree {
        let control = Control::default();
        let start = weighting.start(random);
        let mut descent = Descent { weighting, least_in_buckets: 0 };
        let mut run = descent.begin(start.clone(), control.until(None));
        run.descend_in_buckets(u32::MAX);
        assert!(run.tally.tree.is_valid() && 4 * run.sweeper.moves as usize > weighting.leaves());
        let optimum = descent.descend(start, control.until(None));
        for tallied in [&run.tally.into_costed::<W::Formulas>(), &optimum] {
            let afresh = weighting.evaluate(tallied.tree.clone()).cost;
            assert!((tallied.cost - afresh).abs() <= weighting.tolerance());
        }
        optimum.tree
    }

    /// Buckets are for trees too large for the plain descent, so here they are forced on small
    /// ones.
    #[test]
    fn descents_through_buckets_keep_their_sums_and_end_at_local_optima() {
        for (seed, n) in [(0, 360), (1, 430), (2, 500), (3, 570)] {
            let mut random = Random::seed_from_u64(seed);
            let points: Vec<[f64; 3]> = (0..n).map(|_| random.random()).collect();
            let apart = |u: &[f64; 3], v: &[f64; 3]| (0..3).map(|i| (u[i] - v[i]).abs()).sum();
            let values: Vec<f64> =
                points.iter().flat_map(|u| points.iter().map(|v| apart(u, v))).collect();
            let square = Square::new(&values, n);
            let tree = check(&Distances::unstored(square), &mut random);
            assert_eq!(reference::descend(tree.clone(), square).shape(), tree.shape());
            check(&Near::new(square, Control::default().until(None)).unwrap(), &mut random);
        }
    }
}
