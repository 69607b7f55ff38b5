//! What eight pruned clades X, one in each SIMD lane, know of every clade S in view: D(X,S), and
//! the most that X can save by sliding down into S. One postorder pass finds both.
//!
//! Cells are in single precision, which is twice as quick. Each step past an internal node is
//! credited with more than rounding can have cost it, so a saving may be overstated but is not
//! missed.

use std::array::from_fn;
use std::marker::PhantomData;

use pulp::Simd;

use super::view::View;
use crate::block::{Block, LANES, Registers, Wide, transpose};
use crate::costs::matrix::tally::Tally;
use crate::costs::matrix::weighting::{Formulas, Side, Slide, Terms};
use crate::tree::Tree;

/// The credit for rounding, as a share of the products in the cost of a step.
const ROUNDING: f64 = 8.0 * f32::EPSILON as f64;

/// What sliding down past one internal node costs, as far as it does not depend on the sliding
/// clade.
#[derive(Clone, Copy, Default)]
pub(super) struct Slope<F> {
    terms: Terms<f32>,
    children: [u32; 2],
    /// For a mover with a stake of 1.
    pub credit: f32,
    formulas: PhantomData<F>,
}

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Cell {
    /// D(X, S).
    pub link: Block,
    /// The least change in cost on sliding from above S down into it; at most zero.
    pub saving: Block,
}

/// Eight sides that are evaluated together, one in each lane.
#[derive(Clone, Copy, Default)]
pub(super) struct Movers {
    pub size: Block,
    pub cut: Block,
    pub stake: Block,
}

impl Movers {
    fn new<F: Formulas>(side_of: impl Fn(usize) -> Side) -> Self {
        let mut movers = Self::default();
        for (lane, side) in (0..LANES).map(side_of).enumerate() {
            (movers.size.0[lane], movers.cut.0[lane]) = (side.size as f32, side.cut as f32);
            movers.stake.0[lane] = F::stake(side) as f32;
        }
        movers
    }
}

pub(super) struct Cells<F> {
    pub view: View,
    pub slopes: Vec<Slope<F>>,
    pub cells: Vec<Cell>,
    /// For S within X, the saving of all that is outside X.
    pub inward: Vec<Block>,
    pub movers: Movers,
    rounding: f64,
}

impl<F: Formulas> Cells<F> {
    /// No entry between two objects is further from zero than `largest`.
    pub fn new(tally: &Tally, largest: f64) -> Self {
        let nodes = tally.tree.nodes();
        let mut cells = Self {
            view: View::new(nodes),
            slopes: vec![Slope::default(); nodes],
            cells: vec![Cell::default(); nodes],
            inward: vec![Block::default(); nodes],
            movers: Movers::default(),
            rounding: ROUNDING * largest,
        };
        tally.tree.internal_nodes().for_each(|node| cells.set_slope(tally, node));
        cells
    }

    #[inline]
    fn set_slope(&mut self, tally: &Tally, node: usize) {
        let [left, right] = tally.tree.children(node);
        let sides = [tally.below(left), tally.below(right)];
        let credit = self.rounding * F::stake_of_node(sides, tally.objects);
        let terms = F::terms(sides, tally.between(node), tally.above(node).size, credit);
        self.slopes[node] = Slope {
            terms: from_fn(|term| terms[term] as f32),
            children: [left as u32, right as u32],
            credit: credit as f32,
            formulas: PhantomData,
        };
    }

    /// Sees the tree as far down as these tips, in whose order the movers' rows will come.
    pub fn look(&mut self, tree: &Tree, tips: Vec<usize>) {
        for &tip in &tips {
            (self.cells[tip].saving, self.inward[tip]) = Default::default();
        }
        self.view.end_at(tree, tips);
    }

    /// Fills all cells from the summed rows of these clades, which come children first.
    pub fn fill(&mut self, tally: &Tally, clades: [usize; LANES], rows: [&[f64]; LANES]) {
        let Self { view, slopes, cells, inward, movers, .. } = self;
        *movers = Movers::new::<F>(|lane| tally.below(clades[lane]));
        transpose(rows, &view.tips, |tip, links| cells[tip].link = links);
        fill_nodes(&view.internal_nodes, slopes, movers, cells);

        let outsides = Movers::new::<F>(|lane| tally.above(clades[lane]));
        // The lanes of nested clades are filled together.
        let mut filled = 0..0;
        for &clade in clades.iter().rev().filter(|&&clade| !view.is_tip(clade)) {
            if !filled.contains(&view.places[clade]) {
                filled = view.span(clade);
                fill_inward(
                    &view.internal_nodes[filled.clone()][1..],
                    slopes,
                    &outsides,
                    cells,
                    inward,
                );
            }
        }
    }

    /// Follows a move along this path, children before parents, so that the other lanes can go on.
    /// The savings above the path stay as they were.
    pub fn update(&mut self, tally: &Tally, path: &mut [usize]) {
        self.view.follow(&tally.tree, path);
        path.iter().for_each(|&node| self.set_slope(tally, node));
        path.reverse();
        fill_nodes(path, &self.slopes, &self.movers, &mut self.cells);
    }

    /// The tip below `node` that the mover in this lane is most drawn to.
    pub fn nearest_tip(&self, lane: usize, mut node: usize) -> usize {
        let of = |block: Block| f64::from(block.0[lane]);
        while !self.view.is_tip(node) {
            let Slope { terms, children, .. } = self.slopes[node];
            let [left, right] = children.map(|child| self.cells[child as usize]);
            let (size, cut) = (of(self.movers.size), of(self.movers.cut));
            let slides =
                F::slide(terms.map(f64::from), size, cut, [of(left.link), of(right.link)]).own;
            let side = slides[1] + of(right.saving) < slides[0] + of(left.saving);
            node = children[usize::from(side)] as usize;
        }
        node
    }
}

impl<F: Formulas> Slope<F> {
    /// The saving at this internal node, from the links and savings of its children.
    #[inline(always)]
    fn saving<S: Simd>(&self, movers: &Movers, links: [Wide<S>; 2], savings: [Block; 2]) -> Block {
        let simd = links[0].0;
        let mut terms = [links[0]; 7];
        for (wide, &term) in terms.iter_mut().zip(&self.terms) {
            *wide = Wide::splat(simd, term);
        }
        let Slide { shared, own } =
            F::slide(terms, Wide(simd, movers.size), Wide(simd, movers.cut), links);
        ((own[0] + savings[0]).min(own[1] + savings[1]) + shared).min(Wide::splat(simd, 0.0)).1
    }
}

/// Fills the cells of these internal nodes, last to first.
#[pulp::with_simd(fill_nodes = Registers)]
#[inline(always)]
fn fill_nodes_with<'a, S: Simd, F: Formulas>(
    simd: S,
    internal_nodes: &'a [usize],
    slopes: &'a [Slope<F>],
    movers: &'a Movers,
    cells: &'a mut [Cell],
) {
    // A copy stays in registers, and slices of one length share their bounds checks.
    let (movers, slopes) = (*movers, &slopes[..cells.len()]);
    for &node in internal_nodes.iter().rev() {
        let slope = &slopes[node];
        let (left, right) = (cells[slope.children[0] as usize], cells[slope.children[1] as usize]);
        let links = [Wide(simd, left.link), Wide(simd, right.link)];
        let saving = slope.saving(&movers, links, [left.saving, right.saving]);
        cells[node] = Cell { link: (links[0] + links[1]).1, saving };
    }
}

/// The same for the outsides, whose links are those of the clades with the other sign.
#[pulp::with_simd(fill_inward = Registers)]
#[inline(always)]
fn fill_inward_with<'a, S: Simd, F: Formulas>(
    simd: S,
    internal_nodes: &'a [usize],
    slopes: &'a [Slope<F>],
    outsides: &'a Movers,
    cells: &'a [Cell],
    inward: &'a mut [Block],
) {
    let zero = Wide::splat(simd, 0.0);
    for &node in internal_nodes.iter().rev() {
        let slope = &slopes[node];
        let (left, right) = (slope.children[0] as usize, slope.children[1] as usize);
        let links = [zero - cells[left].link, zero - cells[right].link];
        inward[node] = slope.saving(outsides, links, [inward[left], inward[right]]);
    }
}
