//! The costs of all quartets, with the leaves in the order that a proof takes them in.

use super::index::QuartetIndex;
use crate::control::Halt;
use crate::costs::Problem;
use crate::costs::quartets::Quartet;
use crate::tree::Tree;
use crate::tree::layout::Layout;

pub struct Table {
    /// The problem's number of each leaf. The anchor stays first.
    pub leaves: Vec<usize>,
    pub index: QuartetIndex,
    /// What `ac|bd` and `ad|bc` cost more than `ab|cd`.
    pub costs: Vec<[f64; 2]>,
}

impl Table {
    /// `None` if halted.
    pub fn new(problem: &impl Problem, tree: &Tree, halt: Halt) -> Option<Self> {
        let (leaves, index) = (spread_over(tree), QuartetIndex::new(tree.leaves()));
        let mut renumbered = vec![0; leaves.len()];
        leaves.iter().enumerate().for_each(|(new, &old)| renumbered[old] = new);
        let mut costs = vec![[0.0; 2]; index.places()];
        problem.each_quartet(halt, |four, own| {
            let quartet = Quartet::new(four.map(|leaf| renumbered[leaf]), own);
            let [first, second, third] = quartet.costs;
            costs[index.place(quartet.leaves())] = [second - first, third - first];
        })?;
        Some(Self { leaves, index, costs })
    }

    /// The share of the cost of an internal node, from its sides in rising order. Each quartet has
    /// two such nodes, at the ends of its middle path.
    pub fn share(&self, sides: [&[usize]; 3]) -> f64 {
        let mut sum = 0.0;
        for [own, one, other] in [0, 1, 2].map(|side| [0, 1, 2].map(|k| sides[(side + k) % 3])) {
            for (&y, &z) in one.iter().flat_map(|y| other.iter().map(move |z| (y, z))) {
                for (count, &x) in own.iter().enumerate() {
                    let cost = |&w: &usize| self.cost([w, x], [y.min(z), y.max(z)]);
                    sum += own[..count].iter().map(cost).sum::<f64>();
                }
            }
        }
        0.5 * sum
    }

    /// The cost of `wx|yz`, where each pair is in rising order.
    #[inline]
    fn cost(&self, [w, x]: [usize; 2], [y, z]: [usize; 2]) -> f64 {
        let (later_start, earlier_end) = (w.max(y), x.min(z));
        if earlier_end < later_start {
            return 0.0;
        }
        let is_nested = (w < y) != (x < z);
        let place = self.index.place([w.min(y), later_start, earlier_end, x.max(z)]);
        self.costs[place][usize::from(is_nested)]
    }
}

/// The leaves in an order whose every beginning samples the whole tree, by reversing the bits of
/// their places in it. Bounds then rise sooner, and bad splits show sooner.
fn spread_over(tree: &Tree) -> Vec<usize> {
    let layout = Layout::new(tree);
    let mut leaves = layout.leaves.clone();
    let scaled = |leaf: usize| layout.position(leaf) * super::MOST_LEAVES / tree.leaves();
    leaves.sort_by_key(|&leaf| scaled(leaf).reverse_bits());
    leaves
}
