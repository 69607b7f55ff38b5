//! Costs from gene trees: a topology costs minus the number of genes that have it, so the best tree
//! is the species tree that ASTRAL (Mirarab et al. 2014) looks for. The search never lists
//! quartets.
//!
//! `forest` holds the trees and `blocks` packs their nodes. `sides` turns a species tree into
//! queries, which `scan` answers and `counter` caches, for the local search in `descent`.

mod blocks;
mod bounds;
mod counter;
mod descent;
mod forest;
mod keys;
mod lca;
mod listing;
mod one_tree;
mod resolved;
mod scan;
mod sides;
mod starts;

use std::time::Duration;

use self::counter::Counter;
pub use self::forest::Forest;
pub use self::one_tree::Agreement;
use self::scan::Unit;
use self::sides::Sides;
use self::starts::Starts;
use crate::Random;
use crate::control::Halt;
use crate::costs::quartets::Quartets;
use crate::costs::quartets::exact::QuartetSplitter;
use crate::costs::subsets::{Splitter, Subsets};
use crate::costs::{Bounds, Costed, Costs, Descender, Incremental, Problem, Units, all_quartets};
use crate::tree::{Spr, Tree};

/// Costs differ by halves at least.
const TOLERANCE: f64 = 0.25;

/// A forest on at least four taxa, ready to score species trees.
pub struct GeneTrees<'a> {
    forest: &'a Forest,
    starts: Starts,
    counter: Counter,
    sample: bounds::Sample,
}

impl<'a> GeneTrees<'a> {
    /// Takes time and memory in proportion to the genes and to the square of the taxa. `None` if
    /// halted.
    pub fn new(forest: &'a Forest, halt: Halt) -> Option<Self> {
        let starts = Starts::new(forest, halt)?;
        let counter = Counter::new(forest, &forest.genes, &starts.overall, halt)?;
        Some(Self { forest, starts, counter, sample: bounds::Sample::default() })
    }

    fn counts_of_nodes(&self, tree: &Tree, halt: Option<Halt>) -> Vec<[f64; 3]> {
        let sides = Sides::new(self.forest, tree);
        let asked: Vec<_> =
            tree.internal_nodes().map(|node| sides.of_node(tree.children(node))).collect();
        self.counter.counts(&sides, &asked, Unit::Quartet, halt)
    }
}

/// Each quartet is counted at two internal nodes.
fn share_of_node(counts: [f64; 3]) -> f64 {
    -0.5 * counts.iter().sum::<f64>()
}

impl Costs for GeneTrees<'_> {
    fn leaves(&self) -> usize {
        self.forest.leaves()
    }

    fn tolerance(&self) -> f64 {
        TOLERANCE
    }

    fn evaluate(&self, tree: Tree) -> Costed {
        let mut shares = vec![0.0; tree.leaves()];
        shares.extend(self.counts_of_nodes(&tree, None).into_iter().map(share_of_node));
        Costed::new(tree, shares)
    }

    fn incremental(&self, tree: Tree) -> impl Incremental {
        IncrementalTree { costs: self, kept: tree.clone(), tree }
    }

    fn descender(&self) -> impl Descender {
        descent::Descent(self)
    }

    fn sweep_work(&self) -> f64 {
        4.0 * (self.counter.nodes() * self.leaves()) as f64
    }

    fn fresh_tree(&self, random: &mut Random) -> Tree {
        self.starts.draw(self.forest, random)
    }
}

impl Subsets for GeneTrees<'_> {
    const MOST_LEAVES: usize = Quartets::MOST_LEAVES;
    const INSTANT_LEAVES: usize = Quartets::INSTANT_LEAVES;

    fn splitter(&self) -> impl Splitter {
        let quartets: Vec<_> = all_quartets(self.leaves()).collect();
        QuartetSplitter::new(&self.forest.listed(&quartets, None).unwrap_or_default())
    }
}

impl Problem for GeneTrees<'_> {
    fn units(&self) -> Units {
        self.forest.units()
    }

    fn prepare(&self, halt: Halt) -> Option<()> {
        self.counts_of_nodes(&self.starts.overall, Some(halt));
        if !self.can_sum(None) {
            self.sample.first(self.forest, Some(halt))?;
        }
        (!halt.is_due()).then_some(())
    }

    fn can_sum(&self, allowed: Option<Duration>) -> bool {
        bounds::can_sum(self.forest, allowed)
    }

    fn summed_bounds(&self, halt: Halt) -> Option<Bounds> {
        bounds::summed(self.forest, halt)
    }

    fn sampled_bounds(&self, tree: &Costed, error: f64, halt: Halt) -> Bounds {
        self.sample.bounds(self.forest, tree, error, halt)
    }

    fn each_quartet(&self, halt: Halt, mut visit: impl FnMut([usize; 4], [f64; 3])) -> Option<()> {
        bounds::each_batch(self.forest, halt, |batch| {
            batch.iter().for_each(|quartet| visit(quartet.leaves(), quartet.costs));
        })
    }

    fn baseline(&self, _halt: Halt) -> Option<Tree> {
        Some(self.starts.overall.clone())
    }
}

/// It is scored in full each time, since the counts of the nodes that a move leaves alone are
/// cached.
#[derive(Clone)]
struct IncrementalTree<'a> {
    costs: &'a GeneTrees<'a>,
    tree: Tree,
    kept: Tree,
}

impl Incremental for IncrementalTree<'_> {
    fn tree(&self) -> &Tree {
        &self.tree
    }

    fn cost(&self) -> f64 {
        self.costs.evaluate(self.tree.clone()).cost
    }

    fn apply(&mut self, step: Spr) {
        self.tree.apply(step);
    }

    fn keep(&mut self) {
        self.kept.clone_from(&self.tree);
    }

    fn undo(&mut self) {
        self.tree.clone_from(&self.kept);
    }
}
