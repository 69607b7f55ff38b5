//! What eight moving clades X know of every clade S in view: D(X,S), and the most that X can save
//! by sliding down into S. One pass up the tree finds both.
//!
//! The view ends at *tips*, which are leaves, or clades that are not looked into.

use std::array::from_fn;

use multiversion::multiversion;
use pulp::Simd;

use crate::costs::lanes::{LANES, Lanes, Number};
use crate::costs::matrix::tally::Tally;
use crate::costs::matrix::weighting::Formulas;

/// What sliding down past one fork costs, as far as it does not depend on the sliding clade.
pub(super) struct Slope<F: Formulas> {
    pub children: [usize; 2],
    /// D(A, B) for the two children.
    pub between: f64,
    terms: F::Terms,
}

impl<F: Formulas> Slope<F> {
    #[inline]
    fn new(tally: &Tally, fork: usize) -> Self {
        let children = tally.tree.children(fork);
        let [a, b] = children.map(|child| tally.below(child));
        let between = 0.5 * (a.cut + b.cut - tally.cut[fork]);
        Self { children, between, terms: F::terms([a, b], between, tally.above(fork).size) }
    }

    #[inline(always)]
    pub fn slide<T: Number>(&self, size: T, cut: T, links: [T; 2]) -> [T; 2] {
        F::slide(&self.terms, self.between, size, cut, links)
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Cell {
    /// D(X, S).
    pub link: Lanes,
    /// The least change in cost on sliding from above S down into it; at most zero.
    pub saving: Lanes,
}

/// Eight clades that are priced together.
#[derive(Default)]
pub(super) struct Movers {
    pub size: Lanes,
    pub cut: Lanes,
}

pub(super) struct Cells<F: Formulas> {
    pub slopes: Vec<Slope<F>>,
    pub cells: Vec<Cell>,
    pub movers: Movers,
    pub is_tip: Vec<bool>,
    tips: Vec<usize>,
    /// The forks in view, each before those below it; empty when a move has outdated it.
    forks: Vec<usize>,
}

impl<F: Formulas> Cells<F> {
    pub fn new(tally: &Tally) -> Self {
        let (tree, nodes) = (&tally.tree, tally.tree.nodes());
        let blank = || Slope { children: [0; 2], between: 0.0, terms: F::Terms::default() };
        let slope = |node| if tree.is_leaf(node) { blank() } else { Slope::new(tally, node) };
        Self {
            slopes: (0..nodes).map(slope).collect(),
            cells: vec![Cell::default(); nodes],
            movers: Movers::default(),
            is_tip: vec![false; nodes],
            tips: Vec::new(),
            forks: Vec::new(),
        }
    }

    /// Sees the tree as far down as these tips, in whose order the movers' rows will come.
    pub fn look(&mut self, tips: Vec<usize>) {
        self.tips.iter().for_each(|&tip| self.is_tip[tip] = false);
        for &tip in &tips {
            (self.is_tip[tip], self.cells[tip].saving) = (true, Lanes::default());
        }
        self.tips = tips;
        self.forks.clear();
    }

    /// Fills all cells from the movers' summed rows.
    pub fn fill(&mut self, tally: &Tally, rows: [&[f64]; LANES]) {
        if self.forks.is_empty() {
            let is_fork = |node: usize| !self.is_tip[node];
            tally.tree.list_below(tally.tree.top(), self.tips.len(), is_fork, &mut self.forks);
        }
        fill_tips(&self.tips, rows, &mut self.cells);
        fill_forks(&self.forks, &self.slopes, &self.movers, &mut self.cells);
    }

    /// Follows a move along this path, parents before children, so that the other lanes can go on.
    /// The savings above the path stay as they were.
    pub fn mend(&mut self, tally: &Tally, path: impl Iterator<Item = usize>) {
        self.forks.clear();
        self.forks.extend(path);
        for &fork in &self.forks {
            self.slopes[fork] = Slope::new(tally, fork);
        }
        fill_forks(&self.forks, &self.slopes, &self.movers, &mut self.cells);
        self.forks.clear();
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn fill_tips(tips: &[usize], rows: [&[f64]; LANES], cells: &mut [Cell]) {
    let rows: [_; LANES] = from_fn(|lane| &rows[lane][..tips.len()]);
    for (place, &tip) in tips.iter().enumerate() {
        cells[tip].link = Lanes(from_fn(|lane| rows[lane][place]));
    }
}

/// Fills the cells of these forks, last to first.
#[pulp::with_simd(fill_forks = pulp::Arch::new())]
#[inline(always)]
fn fill_forks_with<'a, S: Simd, F: Formulas>(
    simd: S,
    forks: &'a [usize],
    slopes: &'a [Slope<F>],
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
