//! Eight clades climb to the top together, one in each SIMD lane, to see which of them might gain
//! by an SPR (subtree prune and regraft).
//!
//! At each internal node a climber sees the place above the node, and through `cells` all places in
//! the sibling. Their paths soon meet, and then they share each step.

use pulp::Simd;

use super::cells::Cells;
use super::placement::cross;
use crate::block::{Block, LANES, Registers, Wide};
use crate::costs::matrix::tally::Tally;
use crate::costs::matrix::weighting::Formulas;
use crate::tree::ANCHOR;

/// A clade nearly gains by crossing an internal node if it wins back all but this share of the
/// climb there.
const NEARLY: f32 = 0.2;
/// Within a closed bucket a clade is hoped to save up to this many times what it does in its own.
const HOPE: f32 = 2.0;

/// A clade that is about to climb.
#[derive(Clone, Copy)]
pub(super) struct Climber {
    pub clade: usize,
    /// The root of its bucket, or the anchor if it lies in none.
    pub home: usize,
    /// A move must change the cost by less than this, which is below zero.
    pub limit: f64,
}

/// What a climber has seen.
pub(super) struct Prospect {
    /// The size of the largest clade about it that it might gain by crossing.
    pub reach: Option<f64>,
    /// The highest internal node that it nearly gains by crossing.
    pub border: Option<usize>,
    /// A clade in which it would gain, if a tip there held what is hoped.
    pub rival: Option<usize>,
}

/// The same for all lanes. Nodes are held as numbers, and zero is none.
pub(super) struct Prospects {
    reach: Block,
    border: Block,
    rival: Block,
}

impl Prospects {
    #[inline]
    pub fn of(&self, lane: usize) -> Prospect {
        let some = |block: Block| Some(block.0[lane]).filter(|&number| number > 0.0);
        let node = |block: Block| some(block).map(|number| number as usize);
        Prospect {
            reach: some(self.reach).map(f64::from),
            border: node(self.border),
            rival: node(self.rival),
        }
    }
}

/// The climbers' paths to the top, with what they share listed once.
pub(super) struct Ways {
    /// The nodes that are left for their parents, each before those below it.
    steps: Vec<usize>,
    is_listed: Vec<bool>,
}

impl Ways {
    pub fn new(nodes: usize) -> Self {
        Self { steps: Vec::new(), is_listed: vec![false; nodes] }
    }

    /// The cells are those of these clades.
    pub fn climb<F: Formulas>(
        &mut self,
        tally: &Tally,
        cells: &Cells<F>,
        climbers: &[Climber; LANES],
    ) -> Prospects {
        let (tree, top) = (&tally.tree, tally.tree.top());
        self.steps.clear();
        for climber in climbers {
            let (first, mut node) = (self.steps.len(), tree.parent(climber.clade));
            while node != ANCHOR && node != top && !self.is_listed[node] {
                self.steps.push(node);
                self.is_listed[node] = true;
                node = tree.parent(node);
            }
            self.steps[first..].reverse();
        }
        self.steps.iter().for_each(|&node| self.is_listed[node] = false);
        take_steps(&self.steps, tally, cells, &Start::new(tally, cells, climbers))
    }
}

/// The climbers after their first step, which leads nowhere new but into the sibling.
#[derive(Default)]
struct Start {
    /// The node that each has come to, and D(X,·) for what it has left behind in there.
    at: Block,
    behind: Block,
    reach: Block,
    home: Block,
    limit: Block,
}

impl Start {
    fn new<F>(tally: &Tally, cells: &Cells<F>, climbers: &[Climber; LANES]) -> Self {
        let (tree, mut start) = (&tally.tree, Self::default());
        for (lane, &Climber { clade, home, limit }) in climbers.iter().enumerate() {
            if clade != tree.top() {
                let (parent, sibling) = (tree.parent(clade), &cells.cells[tree.sibling(clade)]);
                let might_gain = sibling.saving.0[lane] < limit as f32;
                (start.at.0[lane], start.behind.0[lane]) = (number(parent), sibling.link.0[lane]);
                start.reach.0[lane] = if might_gain { tally.size[parent] as f32 } else { 0.0 };
                (start.home.0[lane], start.limit.0[lane]) = (number(home), limit as f32);
            }
        }
        start
    }
}

#[inline(always)]
fn number(node: usize) -> f32 {
    node as i32 as f32
}

#[pulp::with_simd(take_steps = Registers)]
#[inline(always)]
fn take_steps_with<'a, S: Simd, F: Formulas>(
    simd: S,
    steps: &'a [usize],
    tally: &'a Tally,
    cells: &'a Cells<F>,
    start: &'a Start,
) -> Prospects {
    let (wide, all) = (|block: Block| Wide(simd, block), |value: f32| Wide::splat(simd, value));
    let (mut at, mut behind, mut reach) = (wide(start.at), wide(start.behind), wide(start.reach));
    let (home, limit, never) = (wide(start.home), wide(start.limit), all(f32::INFINITY));
    let (mover, stake) =
        ([wide(cells.movers.size), wide(cells.movers.cut)], wide(cells.movers.stake));
    let [mut climbed, mut border, mut rival] = [all(0.0); 3];
    let mut hope = at.if_equal(home, all(0.0), all(f32::NEG_INFINITY));
    for &node in steps.iter().rev() {
        let (parent, sibling) = (tally.tree.parent(node), tally.tree.sibling(node));
        let (here, above, cell) = (all(number(node)), all(number(parent)), &cells.cells[sibling]);
        let [to_sibling, to_above] = cross::<F, _>(tally, node, mover, [behind, wide(cell.link)]);
        let so_far = climbed - stake * cells.slopes[parent].credit;
        // Only the lanes that have come to this node take the step.
        let within = at.if_equal(here, so_far + to_sibling + cell.saving, never);
        let least = at.if_equal(here, within.min(so_far + to_above), never);
        let crossed = at.if_equal(here, above, never);
        climbed = at.if_equal(here, so_far + to_above, climbed);
        behind = at.if_equal(here, behind + cell.link, behind);
        at = at.if_equal(here, above, at);

        reach = least.if_below(limit, all(tally.size[parent] as f32), reach);
        border = within.if_below(climbed * NEARLY, above, border);
        rival = within.if_below(hope, all(number(sibling)), rival);
        hope = crossed.if_equal(home, climbed * HOPE, hope.min(within));
    }
    Prospects { reach: reach.1, border: border.1, rival: rival.1 }
}
