//! The formulas in which the costs on a matrix differ.

use super::entries::Entries;
use super::region::Region;
use super::{descent, tally};
use crate::Random;
use crate::costs::lanes::Number;
use crate::costs::{Costed, Costs, Descender, Incremental};
use crate::tree::Tree;

/// A set of leaves.
#[derive(Clone, Copy)]
pub struct Side {
    /// The sum of its leaves' sizes, which are about 1 each.
    pub size: f64,
    pub cut: f64,
}

/// What sliding past an internal node costs, as far as it does not depend on the sliding clade.
pub type Terms<T> = [T; 7];

/// A change in cost for each child of an internal node.
pub struct Slide<T> {
    pub shared: T,
    pub own: [T; 2],
}

pub trait Formulas: Copy + Default + Sync + Send {
    /// A tree's cost grows as this power of the number of leaves.
    const DEGREE: i32;

    /// The share of the cost of an internal node with these sides.
    fn share(sides: [Side; 3]) -> f64;

    /// The cost of XA|BC over all quartets with one leaf in each, from D(X,A), D(B,C) and the
    /// sizes.
    fn beside<T: Number>(link: T, opposite: T, sizes: [T; 4]) -> T;

    /// For an internal node with the children A and B, D(A,B), and the size of the rest. A slide
    /// will cost less by `credit` times the mover's stake.
    fn terms(children: [Side; 2], between: f64, outside: f64, credit: f64) -> Terms<f64>;

    /// The change in cost when X slides from above the internal node to above each child, given
    /// D(X, ·) for the children. It is the cost beside A less that beside C, written out with
    /// D(X,C) = cut(X) − D(X,A) − D(X,B) and D(B,C) = cut(B) − D(A,B) − D(X,B).
    fn slide<T: Number>(terms: Terms<T>, size: T, cut: T, links: [T; 2]) -> Slide<T>;

    /// The products in the cost of a step past an internal node are about as large as the mover's
    /// stake times that of the node, if entries are about 1. So is their rounding error, in its own
    /// units.
    fn stake(mover: Side) -> f64;
    fn stake_of_node(children: [Side; 2], objects: f64) -> f64;
}

/// A matrix, and the formulas by which it gives costs.
pub trait Weighting: Sync + Sized {
    type Formulas: Formulas;

    /// Its rows sum to zero, so that cut(X) = −D(X, X).
    fn entries(&self) -> Entries<'_>;

    fn leaf(&self, leaf: usize) -> Side;

    /// How many objects the leaves stand for.
    fn objects(&self) -> usize {
        self.entries().order()
    }

    /// No entry between two objects is further from zero.
    fn largest(&self) -> f64;

    fn start(&self, random: &mut Random) -> Tree;
}

impl<W: Weighting> Costs for W {
    const HAS_REGIONS: bool = true;

    fn leaves(&self) -> usize {
        self.entries().order()
    }

    fn tolerance(&self) -> f64 {
        1e-13 * (self.objects() as f64).powi(W::Formulas::DEGREE)
    }

    fn evaluate(&self, tree: Tree) -> Costed {
        tally::Tally::new(self, tree).into_costed::<W::Formulas>()
    }

    fn incremental(&self, tree: Tree) -> impl Incremental {
        tally::IncrementalTally::new(self, tree)
    }

    fn descender(&self) -> impl Descender {
        descent::Descent::new(self)
    }

    fn sweep_work(&self) -> f64 {
        (self.leaves() as f64).powi(2)
    }

    fn fresh_tree(&self, random: &mut Random) -> Tree {
        self.start(random)
    }

    fn share(&self, sides: [&[usize]; 3]) -> Option<f64> {
        let entries = self.entries();
        let opposite = [0, 1, 2].map(|side| {
            let (one, other) = (sides[(side + 1) % 3], sides[(side + 2) % 3]);
            one.iter().map(|&leaf| entries.sum_at(leaf, other)).sum::<f64>()
        });
        Some(W::Formulas::share([0, 1, 2].map(|side| Side {
            size: sides[side].iter().map(|&leaf| self.leaf(leaf).size).sum(),
            cut: opposite[(side + 1) % 3] + opposite[(side + 2) % 3],
        })))
    }

    fn region(&self, groups: &[&[usize]]) -> Option<impl Costs> {
        Some(Region::<W::Formulas>::new(self, groups))
    }
}
