//! Costs given quartet by quartet. Memory and time follow the number of quartets listed.

pub(super) mod exact;
mod placement;

use crate::Error;
use crate::control::Halt;
use crate::costs::{Bounds, Costed, Costs, Descender, Incremental, Problem, Units};
use crate::extremes;
use crate::tree::Tree;
use crate::tree::layout::LcaIndex;

/// Four leaves `a < b < c < d`, with the costs of `ab|cd`, `ac|bd` and `ad|bc`.
#[derive(Clone, Copy, Debug)]
pub struct Quartet {
    leaves: [u32; 4],
    /// The three costs.
    pub costs: [f64; 3],
}

impl Quartet {
    /// The quartet of four leaves in any order, with its costs in the matching order.
    pub fn new(leaves: [usize; 4], costs: [f64; 3]) -> Self {
        let rank = leaves.map(|leaf| leaves.iter().filter(|&&other| other < leaf).count());
        let mut sorted = leaves.map(|leaf| leaf as u32);
        sorted.sort_unstable();
        let mut quartet = Self { leaves: sorted, costs: [0.0; 3] };
        // Two ranks, and the other two, have an exclusive or that numbers their topology.
        for (partner, cost) in (1..4).zip(costs) {
            quartet.costs[(rank[0] ^ rank[partner]).saturating_sub(1)] = cost;
        }
        quartet
    }

    /// The leaves in rising order.
    pub fn leaves(&self) -> [usize; 4] {
        self.leaves.map(|leaf| leaf as usize)
    }

    fn is_proper(&self) -> bool {
        self.leaves.is_sorted_by(|a, b| a < b)
    }
}

/// Listed quartets, scaled so that each one's cheapest topology costs 0 and none more than 1.
/// A quartet that is not listed costs the same however it is resolved.
pub struct Quartets {
    list: Vec<Quartet>,
    /// For each leaf, the places in the list of the quartets that hold it.
    places_by_leaf: Vec<Vec<u32>>,
    tolerance: f64,
    units: Units,
}

impl Quartets {
    /// Checks and scales a list. The costs of a quartet that is listed twice add up.
    pub fn new(leaves: usize, list: Vec<Quartet>) -> Result<Self, Error> {
        let is_valid = |quartet: &Quartet| {
            let is_finite = quartet.costs.iter().all(|cost| cost.is_finite());
            quartet.is_proper() && quartet.leaves()[3] < leaves && is_finite
        };
        if let Some(index) = list.iter().position(|quartet| !is_valid(quartet)) {
            return Err(Error::BadQuartet(index));
        }
        crate::memory::reserve(2 * size_of_val(&list[..]));
        let mut quartets = Self::merged(leaves, list);
        let Units { scale, offset } = &mut quartets.units;
        for quartet in &quartets.list {
            let (least, most) = extremes(quartet.costs);
            (*scale, *offset) = (scale.max(most - least), *offset + least);
        }
        if !scale.is_finite() {
            return Err(Error::Overflow);
        }
        for quartet in &mut quartets.list {
            let (least, divisor) = (extremes(quartet.costs).0, scale.max(f64::MIN_POSITIVE));
            quartet.costs = quartet.costs.map(|cost| (cost - least) / divisor);
        }
        quartets.tolerance = 1e-12 * quartets.bounds().most;
        Ok(quartets)
    }

    fn merged(leaves: usize, mut list: Vec<Quartet>) -> Self {
        list.sort_by_key(|quartet| quartet.leaves);
        list.dedup_by(|repeat, first| {
            let is_repeat = repeat.leaves == first.leaves;
            if is_repeat {
                first.costs = std::array::from_fn(|i| first.costs[i] + repeat.costs[i]);
            }
            is_repeat
        });
        let mut places_by_leaf = vec![Vec::new(); leaves];
        for (index, quartet) in list.iter().enumerate() {
            for leaf in quartet.leaves() {
                places_by_leaf[leaf].push(index as u32);
            }
        }
        Self { list, places_by_leaf, tolerance: 0.0, units: Units { scale: 0.0, offset: 0.0 } }
    }

    /// The scaled quartets.
    pub fn list(&self) -> &[Quartet] {
        &self.list
    }

    /// m and M.
    pub fn bounds(&self) -> Bounds {
        let most = self.list.iter().map(|quartet| extremes(quartet.costs).1).sum();
        Bounds { least: 0.0, most, error: None }
    }
}

impl Costs for Quartets {
    fn leaves(&self) -> usize {
        self.places_by_leaf.len()
    }

    fn tolerance(&self) -> f64 {
        self.tolerance
    }

    fn evaluate(&self, tree: Tree) -> Costed {
        let lca_index = LcaIndex::new(&tree);
        let mut shares = vec![0.0; tree.nodes()];
        for quartet in &self.list {
            let embedding = lca_index.embedding(quartet.leaves());
            for end in embedding.ends {
                shares[end] += 0.5 * quartet.costs[embedding.topology];
            }
        }
        Costed::new(tree, shares)
    }

    fn incremental(&self, tree: Tree) -> impl Incremental {
        placement::IncrementalTree::new(self, tree)
    }

    fn descender(&self) -> impl Descender {
        placement::Placer::new(self)
    }

    fn sweep_work(&self) -> f64 {
        let leaves = self.leaves() as f64;
        20.0 * self.list.len() as f64 * leaves.log2() + 4.0 * leaves * leaves
    }
}

impl Problem for Quartets {
    fn units(&self) -> Units {
        self.units
    }

    fn summed_bounds(&self, _halt: Halt) -> Option<Bounds> {
        Some(self.bounds())
    }

    fn sampled_bounds(&self, _tree: &Costed, _error: f64, _halt: Halt) -> Bounds {
        self.bounds()
    }

    fn each_quartet(&self, _halt: Halt, mut visit: impl FnMut([usize; 4], [f64; 3])) -> Option<()> {
        self.list.iter().for_each(|quartet| visit(quartet.leaves(), quartet.costs));
        Some(())
    }
}
