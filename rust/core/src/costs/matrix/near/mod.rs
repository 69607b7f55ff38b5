//! The near weighting: C(uv|wx) = −s(u,v)·s(w,x), for similarities s that fall exponentially with
//! distance. Each quartet keeps its cheapest pairing, but quartets of two near pairs count most.
//!
//! A leaf's size is the sum of its row, about 1, so the sum of s inside A is ½(size(A) − cut(A)).
//! Each quartet is met at two forks, where one of its pairs is parted and the other is on the
//! third side. So a tree costs
//!
//! ```text
//! −⅛ Σ_forks Σ_sides  (size(A) − cut(A))·(cut(B) + cut(C) − cut(A))
//! ```

mod bounds;
mod draws;
mod exact;
mod similarity;

use std::time::Duration;

pub use self::draws::Draws;
pub(crate) use self::similarity::Nearest;
use super::weighting::{Formulas, Side, Weighting};
use super::{Distances, Entries};
use crate::Random;
use crate::Square;
use crate::control::Halt;
use crate::costs::lanes::Number;
use crate::costs::{Bounds, Costed, Costs, Problem, Units, choose, estimate};
use crate::joining;
use crate::tree::Tree;
use crate::tuning;

/// Similarities, with minus the sum of each row on the diagonal.
pub struct Near<'a> {
    distances: Distances<'a>,
    values: Vec<f64>,
    running_sums: (Vec<f64>, f64),
}

impl<'a> Near<'a> {
    /// Weighs a matrix of at least four rows. `None` if the halt falls due.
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

    fn start(&self, random: &mut Random) -> Tree {
        self.distances.start(random)
    }
}

/// The formulas of the near weighting.
pub struct Products;

impl Formulas for Products {
    /// The children's cuts.
    type Terms = [f64; 2];
    const DEGREE: i32 = 2;

    #[inline(always)]
    fn share([a, b, c]: [Side; 3]) -> f64 {
        let term = |a: Side, b: Side, c: Side| (a.size - a.cut) * (b.cut + c.cut - a.cut);
        -0.125 * (term(a, b, c) + term(b, a, c) + term(c, a, b))
    }

    #[inline(always)]
    fn beside(link: f64, opposite: f64, _sizes: [f64; 4]) -> f64 {
        -link * opposite
    }

    #[inline(always)]
    fn terms([a, b]: [Side; 2], _between: f64, _outside: f64) -> [f64; 2] {
        [a.cut, b.cut]
    }

    #[inline(always)]
    fn slide<T: Number>(cuts: &[f64; 2], between: f64, _size: T, cut: T, links: [T; 2]) -> [T; 2] {
        let of = |value| cut.splat(value);
        [
            of(between) * (cut - links[1]) + links[0] * (links[1] - of(cuts[1])),
            of(between) * (cut - links[0]) + links[1] * (links[0] - of(cuts[0])),
        ]
    }

    fn stake(mover: Side) -> f64 {
        mover.cut.max(1.0)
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

    fn baseline(&self, halt: Halt) -> Option<Tree> {
        joining::start(self.distances.raw, halt)
    }
}
