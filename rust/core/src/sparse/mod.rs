//! The near weighting without a matrix, in memory that grows as the number of objects does.
//!
//! Each object has only about nine effective neighbours, so most pairs need never be measured. The
//! `nearest` few of each make a k-nearest-neighbour `graph`, the graph gives a first tree, and
//! passes over its `regions` improve that. The first tree comes from `insertion`, or from `linkage`
//! for a table whose graph falls apart. The same insertion serves for `placement` on an old tree,
//! and for the `prediction` of clusters.

mod batches;
mod candidates;
pub mod fit;
mod graph;
mod insertion;
mod linkage;
mod nearest;
pub mod placement;
pub mod prediction;
mod recall;
pub mod regions;
mod representatives;
mod spanning;

use std::sync::Arc;
use std::time::Instant;

use rand::SeedableRng;

use self::graph::Graph;
use self::insertion::Growing;
use self::nearest::Lists;
use self::regions::{Pass, SCALES, SCALES_BEFORE_REFINING, Solver};
use crate::control::{Control, Halt, Phase};
use crate::distances::Measure;
use crate::search::Options;
use crate::tree::Tree;
use crate::{Random, memory, tuning};

/// Of a time limit, finding the neighbours may take this share.
const SHARE_OF_THE_NEIGHBOURS: f64 = 0.5;
/// For the graph, its copies while it is weighed and joined, and the representatives.
const BYTES_PER_OBJECT: usize = 3000;

/// What is known of at least four objects, once their neighbours have been found.
pub struct Sparse {
    nearest: Lists,
    graph: Graph,
}

/// What a search without a matrix found.
pub struct Found {
    /// The neighbours, by which any tree can be scored.
    pub sparse: Sparse,
    /// The tree.
    pub tree: Tree,
    /// The passes that were finished.
    pub passes: usize,
    /// Whether that is all of them.
    pub is_finished: bool,
    /// Objects that no measured pair connects to the others.
    pub loose: Vec<u32>,
}

/// Finds a tree. After a halt it is the best that the pairs measured until then give.
pub fn search(
    measure: &dyn Measure,
    solver: &Solver,
    options: &Options,
    control: &Control,
) -> Found {
    let Options { seed, deadline, is_provisional, .. } = *options;
    memory::reserve(BYTES_PER_OBJECT * measure.objects());
    let (random, now) = (&mut Random::seed_from_u64(seed), Instant::now());
    let halt = control.until(deadline);
    let sooner =
        |end: Instant| now + end.saturating_duration_since(now).mul_f64(SHARE_OF_THE_NEIGHBOURS);
    let everyone: Vec<_> = (0..measure.objects() as u32).collect();

    control.enter(Phase::Neighbours);
    let nearest = nearest::find(measure, &everyone, random, control.until(deadline.map(sooner)));
    control.enter(Phase::Start);
    let graph = Graph::new(&nearest);
    let Start { mut tree, groups, loose } = match measure.is_tree_like() || graph.is_connected() {
        true => inserted(measure, &graph, random, halt),
        false => linkage::joined(measure, &graph, random, halt),
    };
    let scales = if is_provisional { &SCALES_BEFORE_REFINING[..] } else { &SCALES };

    control.enter(Phase::Search);
    let (share, mut passes) = (1.0 / scales.len() as f64, 0);
    for &scale in scales.iter().take_while(|_| !halt.is_due()) {
        control.update(|status| status.tree = Some(Arc::new(tree.clone())));
        tree = Pass { measure, graph: &graph, groups: &groups, solver, scale, share }
            .over(&tree, random, halt);
        passes += usize::from(!halt.is_due());
    }
    let is_finished = passes == scales.len();
    Found { sparse: Sparse { nearest, graph }, tree, passes, is_finished, loose }
}

/// A first tree.
struct Start {
    tree: Tree,
    /// For each object, a group that is to stay a clade. A table has such groups if they all lie
    /// far apart, since one that lies between two more would be torn apart.
    groups: Vec<usize>,
    /// The objects that no measured pair connects to the others.
    loose: Vec<u32>,
}

fn inserted(measure: &dyn Measure, graph: &Graph, random: &mut Random, halt: Halt) -> Start {
    let (order, loose) = spanning::tree(measure, &graph.links, random, halt);
    let mut tree = Growing::new(measure.objects(), order[0].object);
    tree.insert(measure, &order[1..], halt);
    Start { tree: tree.finished(), groups: (0..measure.objects()).collect(), loose }
}

impl Sparse {
    /// The share of a sample of the objects whose nearest was found, unless halted early.
    pub fn recall(&self) -> Option<f64> {
        self.nearest.recall
    }

    /// Equally many neighbours for one object after another, the nearest first. An object that
    /// has too few is its own for the rest.
    pub fn neighbours(&self) -> Vec<u32> {
        let each = tuning::NEIGHBOURS.min(self.nearest.lists.len().isqrt());
        let rows = (0..).zip(&self.nearest.lists).map(|(object, list)| {
            list.iter().map(|own| own.object).chain(std::iter::repeat(object)).take(each)
        });
        rows.flatten().collect()
    }
}
