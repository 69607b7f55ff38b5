//! The best new place of a clade, priced in O(1) per fork passed and for eight clades at once.
//!
//! Sliding a clade X past a fork changes only the quartets with one leaf in each of X and the
//! fork's three sides A, B, C. Their cost beside A follows from D(X,A) and D(B,C), and likewise
//! beside B and C. `cells` has D(X,S) for every clade S, and the most that X can save by sliding
//! down into S. A climb from X compares the clades that it passes.

use std::hint::select_unpredictable;

use super::cells::{Cells, Slope};
use crate::costs::lanes::LANES;
use crate::costs::matrix::tally::Tally;
use crate::costs::matrix::weighting::{Formulas, Side};
use crate::tree::{ANCHOR, Move, NONE};

/// A clade nearly gains by crossing a fork if it wins back all but this share of the climb there.
const NEARLY: f64 = 0.2;
/// Within a closed bucket a clade is hoped to save up to this many times what it does in its own.
const HOPE: f64 = 2.0;

/// One mover's view of the filled cells.
pub(super) struct Placement<'a, F: Formulas> {
    pub tally: &'a Tally,
    pub cells: &'a Cells<F>,
    pub lane: usize,
    pub clade: usize,
    /// The root of its bucket, if it lies in one.
    pub home: usize,
}

/// The places that a clade nearly gains by.
#[derive(Default)]
pub(super) struct Misses {
    /// The highest fork that it nearly gains by crossing.
    pub border: Option<usize>,
    /// A clade in which it would gain, if a tip there held what is hoped.
    pub rival: Option<usize>,
}

impl<F: Formulas> Placement<'_, F> {
    fn link(&self, node: usize) -> f64 {
        self.cells.cells[node].link.0[self.lane % LANES]
    }

    fn saving(&self, node: usize) -> f64 {
        self.cells.cells[node].saving.0[self.lane % LANES]
    }

    /// The best transfer of the clade, if it changes the cost by less than `limit` < 0.
    #[inline(always)]
    pub fn best_transfer(&self, limit: f64, mut misses: Option<&mut Misses>) -> Option<Move> {
        let Tally { tree, size, cut, objects } = self.tally;
        // Slices of one length share their bounds checks.
        let (nodes, lane) = (size.len(), self.lane % LANES);
        let (cut, cells, slopes) =
            (&cut[..nodes], &self.cells.cells[..nodes], &self.cells.slopes[..nodes]);
        let (x, cut_x) = (size[self.clade], cut[self.clade]);
        let mut best = (limit, None);
        let (mut node, mut climbed) = (self.clade, 0.0);
        let (mut hope, mut border) = (f64::NEG_INFINITY, NONE);
        let (mut own, mut own_link) = (self.tally.below(node), self.link(node));
        // X sits beside what is left of `node`, its side A. B is the sibling and C the outside.
        while let fork = tree.parent(node)
            && fork != ANCHOR
        {
            let Slope { children: [left, right], between, .. } = slopes[fork];
            let (sibling, above) = (left ^ right ^ node, Side { size: size[fork], cut: cut[fork] });
            let (to_b, saving) = (cells[sibling].link.0[lane], cells[sibling].saving.0[lane]);
            let (a, b, c) = (own.size - x, size[sibling], objects - above.size);
            let (to_a, to_c) = (own_link + cut_x, -(own_link + to_b));
            let beside_a = F::beside(to_a, cut[sibling] - between, [x, a, b, c]);
            let beside_b = F::beside(to_b, own.cut - between - to_c, [x, b, a, c]);
            let beside_c = F::beside(to_c, between - to_b, [x, c, a, b]);
            let at_sibling = climbed + beside_b - beside_a;
            climbed += beside_c - beside_a;
            let within = at_sibling + saving;
            if within < best.0 {
                best = (within, Some((sibling, Some(at_sibling))));
            }
            if let Some(misses) = &mut misses {
                border = select_unpredictable(within < NEARLY * climbed, fork, border);
                if within < hope {
                    (hope, misses.rival) = (within, Some(sibling));
                }
                if fork == self.home {
                    hope = HOPE * climbed;
                }
            }
            if climbed < best.0 {
                best = (climbed, Some((fork, None)));
            }
            (node, own, own_link) = (fork, above, -to_c);
        }
        if let Some(misses) = misses {
            misses.border = (border != NONE).then_some(border);
        }
        let onto = match best.1? {
            (sibling, Some(change)) => self.slide_into(sibling, change, limit)?,
            (fork, None) => fork,
        };
        let is_new = onto != tree.parent(self.clade) && onto != tree.sibling(self.clade);
        is_new.then_some(Move::Transfer { clade: self.clade, onto })
    }

    /// The child of a fork in which the clade does best, and the change on sliding to above it.
    fn better_child(&self, fork: usize) -> (usize, f64) {
        let (Side { size, cut }, children) =
            (self.tally.below(self.clade), self.tally.tree.children(fork));
        let slides =
            self.cells.slopes[fork].slide(size, cut, children.map(|child| self.link(child)));
        let [left, right] = children.map(|child| self.saving(child));
        let side = usize::from(slides[1] + right < slides[0] + left);
        (children[side], slides[side])
    }

    /// Follows the savings down from `node`. They may be out of date, so this adds up afresh.
    fn slide_into(&self, mut node: usize, mut change: f64, limit: f64) -> Option<usize> {
        let mut best = (change, node);
        while self.saving(node) < 0.0 {
            let (child, slide) = self.better_child(node);
            (node, change) = (child, change + slide);
            if change < best.0 {
                best = (change, node);
            }
        }
        (best.0 < limit).then_some(best.1)
    }

    /// The tip below `node` that the clade is most drawn to.
    pub fn nearest_tip(&self, mut node: usize) -> usize {
        while !self.cells.is_tip[node] {
            node = self.better_child(node).0;
        }
        node
    }

    /// The best move of the clade's outside into it, if it changes the cost by less than `limit`.
    pub fn best_reroot(&self, limit: f64, pending: &mut Vec<(usize, f64)>) -> Option<Move> {
        let tree = &self.tally.tree;
        let is_tip = |node: usize| self.cells.is_tip[node];
        if is_tip(self.clade) {
            return None;
        }
        let Side { size, cut } = self.tally.above(self.clade);
        let mut best = (limit, None);
        let forks = tree.children(self.clade).into_iter().filter(|&child| !is_tip(child));
        pending.extend(forks.map(|child| (child, 0.0)));
        while let Some((fork, change)) = pending.pop() {
            let slope @ &Slope { children, .. } = &self.cells.slopes[fork];
            let slides = slope.slide(size, cut, children.map(|child| -self.link(child)));
            for (child, slide) in children.into_iter().zip(slides) {
                if change + slide < best.0 {
                    best = (change + slide, Some(child));
                }
                if !is_tip(child) {
                    pending.push((child, change + slide));
                }
            }
        }
        best.1.map(|onto| Move::Reroot { clade: self.clade, onto })
    }
}
