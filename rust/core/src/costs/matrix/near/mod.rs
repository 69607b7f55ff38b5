//! The near weighting: C(uv|wx) = −s(u,v)·s(w,x), for similarities s that fall exponentially with
//! distance. Each quartet keeps its cheapest topology, but quartets of two near pairs count most.
//!
//! A leaf's size is the sum of its row, about 1, so the sum of s inside A is ½(size(A) − cut(A)).
//! Each quartet is counted at two internal nodes, where one of its pairs is separated and the other
//! is on the third side. So a tree costs
//!
//! ```text
//! −⅛ Σ_nodes Σ_sides  (size(A) − cut(A))·(cut(B) + cut(C) − cut(A))
//! ```

mod bounds;
mod draws;
mod exact;
mod exponential;
mod similarity;

use std::time::Duration;

pub use self::draws::Draws;
pub(crate) use self::similarity::Nearest;
use super::weighting::{Formulas, Side, Slide, Terms, Weighting};
use super::{Distances, Entries};
use crate::Random;
use crate::Square;
use crate::control::Halt;
use crate::costs::lanes::Number;
use crate::costs::{Bounds, Costed, Costs, Problem, Units, choose, estimate, visit_all_quartets};
use crate::joining;
use crate::memory::Doubles;
use crate::tree::Tree;
use crate::tuning;

/// Similarities, with minus the sum of each row on the diagonal.
pub struct Near<'a> {
    distances: Distances<'a>,
    values: Doubles,
    running_sums: (Vec<f64>, f64),
}

impl<'a> Near<'a> {
    /// Weighs a matrix of at least four rows. `None` if halted.
    pub fn new(distances: Square<'a>, halt: Halt) -> Option<Self> {
        let distances = Distances::unstored(distances);
        let values = similarity::balanced(distances.entries(), halt)?;
        let running_sums = (!halt.is_due()).then(|| draws::running_sums(&values))?;
        (!halt.is_due()).then_some(Self { distances, values, running_sums })
    }

    #[inline]
    fn square(&self) -> Square<'_> {
        Square::new(&self.values, self.distances.raw.order())
    }

    /// s(u,v), for two different leaves.
    #[inline]
    pub fn similarity(&self, u: usize, v: usize) -> f64 {
        self.square().row(u)[v]
    }

    /// The costs of `ab|cd`, `ac|bd` and `ad|bc`.
    #[inline]
    pub fn quartet(&self, [a, b, c, d]: [usize; 4]) -> [f64; 3] {
        let s = |u, v| self.similarity(u, v);
        [-s(a, b) * s(c, d), -s(a, c) * s(b, d), -s(a, d) * s(b, c)]
    }
}

impl Weighting for Near<'_> {
    type Formulas = Products;

    #[inline]
    fn entries(&self) -> Entries<'_> {
        self.square().into()
    }

    fn leaf(&self, leaf: usize) -> Side {
        let sum = -self.square().row(leaf)[leaf];
        Side { size: sum, cut: sum }
    }

    fn largest(&self) -> f64 {
        1.0
    }

    fn start(&self, random: &mut Random) -> Tree {
        self.distances.start(random)
    }
}

/// The formulas of the near weighting.
#[derive(Clone, Copy, Default)]
pub struct Products;

impl Formulas for Products {
    const DEGREE: i32 = 2;

    #[inline(always)]
    fn share([a, b, c]: [Side; 3]) -> f64 {
        let term = |a: Side, b: Side, c: Side| (a.size - a.cut) * (b.cut + c.cut - a.cut);
        -0.125 * (term(a, b, c) + term(b, a, c) + term(c, a, b))
    }

    #[inline(always)]
    fn beside<T: Number>(link: T, opposite: T, _sizes: [T; 4]) -> T {
        link.splat(0.0) - link * opposite
    }

    #[inline(always)]
    fn terms([a, b]: [Side; 2], between: f64, _outside: f64, credit: f64) -> Terms<f64> {
        [between - credit, -between, a.cut, b.cut, 0.0, 0.0, 0.0]
    }

    #[inline(always)]
    fn slide<T: Number>(terms: Terms<T>, _size: T, cut: T, [to_a, to_b]: [T; 2]) -> Slide<T> {
        let [per_cut, per_link, cut_a, cut_b, ..] = terms;
        Slide {
            shared: per_cut * cut + to_a * to_b,
            own: [per_link * to_b - cut_b * to_a, per_link * to_a - cut_a * to_b],
        }
    }

    #[inline(always)]
    fn stake(mover: Side) -> f64 {
        mover.cut
    }

    #[inline(always)]
    fn stake_of_node([a, b]: [Side; 2], _objects: f64) -> f64 {
        a.cut.abs() + b.cut.abs()
    }
}

impl Problem for Near<'_> {
    fn units(&self) -> Units {
        Units { scale: 1.0, offset: 0.0 }
    }

    fn can_sum(&self, allowed: Option<Duration>) -> bool {
        let seconds = 1e-9 * choose(self.leaves(), 4) / rayon::current_num_threads() as f64;
        self.leaves() <= tuning::MOST_LEAVES_SUMMED_NEAR
            && allowed.is_none_or(|time| seconds <= time.as_secs_f64())
    }

    fn summed_bounds(&self, halt: Halt) -> Option<Bounds> {
        bounds::exact(self.square(), halt)
    }

    fn sampled_bounds(&self, tree: &Costed, error: f64, halt: Halt) -> Bounds {
        estimate::sampled(&Draws::new(self), tree, None, error, halt)
    }

    fn each_quartet(&self, halt: Halt, visit: impl FnMut([usize; 4], [f64; 3])) -> Option<()> {
        visit_all_quartets(self.leaves(), |quartet| self.quartet(quartet), halt, visit)
    }

    fn baseline(&self, halt: Halt) -> Option<Tree> {
        joining::start(self.distances.raw, halt)
    }
}
