//! What the searches need from a problem, and a folder for each kind of cost that provides it.
//!
//! Costs here are in the problem's own normalised units; [`Units`] turns them into the user's.

pub mod estimate;
pub mod genes;
mod lanes;
pub mod matrix;
mod problem;
pub mod quartets;
pub mod subsets;

pub use self::problem::Problem;
use crate::Random;
use crate::control::Halt;
use crate::tree::{Spr, Tree};

/// A cost for every quartet topology.
pub trait Costs: Sync + Sized {
    /// Whether [`Self::region`] gives any.
    const HAS_REGIONS: bool = false;

    /// The number of leaves, at least four.
    fn leaves(&self) -> usize;

    /// Costs of trees that differ by less than this are equal but for rounding.
    fn tolerance(&self) -> f64;

    /// The tree with its cost.
    fn evaluate(&self, tree: Tree) -> Costed;

    /// The tree, ready to be scored incrementally.
    fn incremental(&self, tree: Tree) -> impl Incremental;

    /// Buffers for any number of descents.
    fn descender(&self) -> impl Descender;

    /// About how many simple steps it takes to evaluate every SPR move of one tree.
    fn sweep_work(&self) -> f64;

    /// A tree for a fresh start of the default search. Costs that can guess better than chance
    /// should still vary their guesses, since fusion needs variety.
    fn fresh_tree(&self, random: &mut Random) -> Tree {
        Tree::random(self.leaves(), random)
    }

    /// The share of the cost of an internal node with these sides, if a quick formula gives it.
    fn share(&self, _sides: [&[usize]; 3]) -> Option<f64> {
        None
    }

    /// The costs of the ways to join some groups of leaves, which become the leaves from 1 on. Leaf
    /// 0 stands for all the rest. Each internal node has the share that it would have in a whole
    /// tree.
    fn region(&self, _groups: &[&[usize]]) -> Option<impl Costs> {
        None::<Self>
    }
}

/// A tree and its cost.
#[derive(Clone, Debug)]
pub struct Costed {
    /// The tree.
    pub tree: Tree,
    /// Its cost.
    pub cost: f64,
    /// Each node's share of the cost, which depends only on how the node partitions the leaves.
    pub shares: Vec<f64>,
}

impl Costed {
    pub(crate) fn new(tree: Tree, shares: Vec<f64>) -> Self {
        Self { tree, cost: shares.iter().sum(), shares }
    }
}

/// A tree whose cost is kept up to date through SPR moves that can be undone.
pub trait Incremental: Clone + Send {
    /// The tree as it stands.
    fn tree(&self) -> &Tree;
    /// Its cost.
    fn cost(&self) -> f64;
    /// Makes a move.
    fn apply(&mut self, step: Spr);
    /// Makes the moves so far final.
    fn keep(&mut self);
    /// Undoes the moves since the last `keep`.
    fn undo(&mut self);
}

/// Local search (*descent*) by SPR (subtree prune and regraft).
pub trait Descender: Send {
    /// Regrafts subtrees at their best positions until none gains, or until halted.
    fn descend(&mut self, tree: Tree, halt: Halt) -> Costed {
        self.descend_knowing(tree, None, halt)
    }

    /// The same. On reaching a `known` local optimum it may end without proving it one again.
    fn descend_knowing(&mut self, tree: Tree, known: Option<&Tree>, halt: Halt) -> Costed;

    /// The same, moving these leaves only.
    fn place(&mut self, tree: Tree, leaves: &[usize], halt: Halt) -> Costed;
}

/// The user's cost is `scale × cost + offset`.
#[derive(Clone, Copy, Debug)]
pub struct Units {
    /// Zero when all trees cost the same.
    pub scale: f64,
    /// What every tree costs alike.
    pub offset: f64,
}

impl Units {
    /// A cost as the user gave it.
    pub fn raw(self, cost: f64) -> f64 {
        self.scale * cost + self.offset
    }

    /// The inverse of `raw`.
    pub fn scaled(self, raw: f64) -> f64 {
        if self.scale == 0.0 { 0.0 } else { (raw - self.offset) / self.scale }
    }
}

/// The paper's m and M, which turn a cost into S(T).
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    /// m, the sum of every quartet's cheapest topology.
    pub least: f64,
    /// M, the sum of the most expensive.
    pub most: f64,
    /// The standard error of S(T) if these were sampled.
    pub error: Option<f64>,
}

impl Bounds {
    /// S(T) for a cost. Within `tolerance` of m, it is exactly 1.
    pub fn score(self, cost: f64, tolerance: f64) -> f64 {
        if cost <= self.least + tolerance {
            return 1.0;
        }
        ((self.most - cost) / (self.most - self.least)).clamp(0.0, 1.0)
    }
}

/// C(n, k), in floating point.
pub fn choose(n: usize, k: usize) -> f64 {
    (0..k).fold(1.0, |product, i| product * n.saturating_sub(i) as f64 / (i + 1) as f64)
}

/// Gives `visit` every quartet with its costs. `None` if halted.
fn visit_all_quartets(
    leaves: usize,
    costs: impl Fn([usize; 4]) -> [f64; 3],
    halt: Halt,
    mut visit: impl FnMut([usize; 4], [f64; 3]),
) -> Option<()> {
    all_quartets(leaves).try_for_each(|quartet| {
        visit(quartet, costs(quartet));
        (quartet[..3] != [0, 1, 2] || !halt.is_due()).then_some(())
    })
}

/// Every set of four leaves.
pub fn all_quartets(leaves: usize) -> impl Iterator<Item = [usize; 4]> {
    let pairs = (0..leaves).flat_map(|d| (0..d).map(move |c| (c, d)));
    pairs.flat_map(|(c, d)| (0..c).flat_map(move |b| (0..b).map(move |a| [a, b, c, d])))
}
