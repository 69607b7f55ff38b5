//! The best new place of a clade, priced in O(1) per fork passed and for eight clades at once.
//!
//! Sliding a clade X past a fork changes only the quartets with one leaf in each of X and the
//! fork's three sides A, B, C. Their cost beside A follows from D(X,A) and D(B,C), and likewise
//! beside B and C. One pass up the tree sums D(X,S) for every clade S, together with the most that X
//! can save by sliding down into S. A climb from X then compares the clades that it passes.

use std::array::from_fn;

use pulp::Simd;

use super::tally::Tally;
use super::weighting::{Side, Weighting};
use crate::costs::lanes::{LANES, Lanes, Number};
use crate::tree::{ANCHOR, Move};

/// What sliding down past one fork costs, as far as it does not depend on the sliding clade.
pub(super) struct Slope<W: Weighting> {
    children: [usize; 2],
    /// D(A, B) for the two children.
    between: f64,
    terms: W::Terms,
}

impl<W: Weighting> Slope<W> {
    pub fn blank() -> Self {
        Self { children: [0; 2], between: 0.0, terms: W::Terms::default() }
    }

    #[inline]
    pub fn new(tally: &Tally, fork: usize) -> Self {
        let children = tally.tree.children(fork);
        let [a, b] = children.map(|child| tally.below(child));
        let between = 0.5 * (a.cut + b.cut - tally.cut[fork]);
        Self { children, between, terms: W::terms([a, b], between, tally.above(fork).size) }
    }

    #[inline(always)]
    fn slide<T: Number>(&self, size: T, cut: T, links: [T; 2]) -> [T; 2] {
        W::slide(&self.terms, self.between, size, cut, links)
    }
}

/// What eight moving clades X know of one clade S.
#[derive(Clone, Copy, Default)]
pub(super) struct Cell {
    /// D(X, S).
    pub link: Lanes,
    /// The least change in cost on sliding from above S down into it; at most zero.
    saving: Lanes,
}

/// Eight clades that are priced together.
#[derive(Default)]
pub(super) struct Movers {
    pub size: Lanes,
    pub cut: Lanes,
}

/// Fills the leaves' cells from the movers' summed rows.
pub(super) fn fill_leaves(rows: [&[f64]; LANES], cells: &mut [Cell]) {
    let leaves = rows[0].len();
    let rows = rows.map(|row| &row[..leaves]);
    for (leaf, cell) in cells[..leaves].iter_mut().enumerate() {
        cell.link = Lanes(from_fn(|lane| rows[lane][leaf]));
    }
}

/// Fills the cells of these forks, last to first.
#[pulp::with_simd(fill_forks = pulp::Arch::new())]
#[inline(always)]
pub(super) fn fill_forks_with<'a, S: Simd, W: Weighting>(
    simd: S,
    forks: &'a [usize],
    slopes: &'a [Slope<W>],
    movers: &'a Movers,
    cells: &'a mut [Cell],
) {
    for &fork in forks.iter().rev() {
        let slope = &slopes[fork];
        let (left, right) = (&cells[slope.children[0]], &cells[slope.children[1]]);
        let mut cell = Cell::default();
        for part in 0..Lanes::parts(simd) {
            let (size, cut) = (movers.size.get(simd, part), movers.cut.get(simd, part));
            let links = [left.link.get(simd, part), right.link.get(simd, part)];
            let [to_left, to_right] = slope.slide(size, cut, links);
            let by_left = to_left + left.saving.get(simd, part);
            let by_right = to_right + right.saving.get(simd, part);
            cell.link.set(part, links[0] + links[1]);
            cell.saving.set(part, by_left.min(by_right).min(size.splat(0.0)));
        }
        cells[fork] = cell;
    }
}

/// One mover's view of the filled cells.
pub(super) struct Placement<'a, W: Weighting> {
    pub tally: &'a Tally,
    pub slopes: &'a [Slope<W>],
    pub cells: &'a [Cell],
    pub lane: usize,
    pub clade: usize,
}

impl<W: Weighting> Placement<'_, W> {
    fn link(&self, node: usize) -> f64 {
        self.cells[node].link.0[self.lane]
    }

    fn saving(&self, node: usize) -> f64 {
        self.cells[node].saving.0[self.lane]
    }

    /// The best transfer of the clade, if it changes the cost by less than `limit` < 0.
    pub fn best_transfer(&self, limit: f64) -> Option<Move> {
        let Tally { tree, size, cut, objects } = self.tally;
        let (x, cut_x) = (size[self.clade], cut[self.clade]);
        let mut best = (limit, None);
        let (mut node, mut climbed) = (self.clade, 0.0);
        // X sits beside what is left of `node`, its side A. B is the sibling and C the outside.
        while tree.parent(node) != ANCHOR {
            let (fork, sibling) = (tree.parent(node), tree.sibling(node));
            let (a, b, c) = (size[node] - x, size[sibling], objects - size[fork]);
            let (to_a, to_b, to_c) =
                (self.link(node) + cut_x, self.link(sibling), -self.link(fork));
            let between = self.slopes[fork].between;
            let beside_a = W::beside(to_a, cut[sibling] - between, [x, a, b, c]);
            let beside_b = W::beside(to_b, cut[node] - between - to_c, [x, b, a, c]);
            let beside_c = W::beside(to_c, between - to_b, [x, c, a, b]);
            let at_sibling = climbed + beside_b - beside_a;
            climbed += beside_c - beside_a;
            if at_sibling + self.saving(sibling) < best.0 {
                best = (at_sibling + self.saving(sibling), Some((sibling, Some(at_sibling))));
            }
            if climbed < best.0 {
                best = (climbed, Some((fork, None)));
            }
            node = fork;
        }
        let onto = match best.1? {
            (sibling, Some(change)) => self.slide_into(sibling, change, limit)?,
            (fork, None) => fork,
        };
        let is_new = onto != tree.parent(self.clade) && onto != tree.sibling(self.clade);
        is_new.then_some(Move::Transfer { clade: self.clade, onto })
    }

    /// Follows the savings down from `node`. They may be out of date, so this adds up afresh.
    fn slide_into(&self, mut node: usize, mut change: f64, limit: f64) -> Option<usize> {
        let Side { size, cut } = self.tally.below(self.clade);
        let mut best = (change, node);
        while self.saving(node) < 0.0 {
            let slope = &self.slopes[node];
            let [left, right] = slope.children;
            let slides = slope.slide(size, cut, [self.link(left), self.link(right)]);
            let side = usize::from(slides[1] + self.saving(right) < slides[0] + self.saving(left));
            (node, change) = (slope.children[side], change + slides[side]);
            if change < best.0 {
                best = (change, node);
            }
        }
        (best.0 < limit).then_some(best.1)
    }

    /// The best move of the clade's outside into it, if it changes the cost by less than `limit`.
    pub fn best_reroot(&self, limit: f64, pending: &mut Vec<(usize, f64)>) -> Option<Move> {
        let tree = &self.tally.tree;
        if tree.is_leaf(self.clade) {
            return None;
        }
        let Side { size, cut } = self.tally.above(self.clade);
        let mut best = (limit, None);
        let forks = tree.children(self.clade).into_iter().filter(|&child| !tree.is_leaf(child));
        pending.extend(forks.map(|child| (child, 0.0)));
        while let Some((fork, change)) = pending.pop() {
            let slope = &self.slopes[fork];
            let slides = slope.slide(size, cut, slope.children.map(|child| -self.link(child)));
            for (child, slide) in slope.children.into_iter().zip(slides) {
                if change + slide < best.0 {
                    best = (change + slide, Some(child));
                }
                if !tree.is_leaf(child) {
                    pending.push((child, change + slide));
                }
            }
        }
        best.1.map(|onto| Move::Reroot { clade: self.clade, onto })
    }
}
