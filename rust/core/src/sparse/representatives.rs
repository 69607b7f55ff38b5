//! The *representatives* of a subtree: the few leaves that are fewest edges from its root.

use crate::tree::NONE;
use crate::tree::rooted::Rooted;

/// The depth and number of some leaves, the shallowest first.
type Few = Vec<(u32, u32)>;

/// Those of the clade of each node, and of all that is outside it.
pub struct Representatives {
    inside: Vec<Few>,
    outside: Vec<Few>,
}

impl Representatives {
    pub fn new(rooted: &Rooted, count: usize) -> Self {
        let joined = |one: &Few, other: &Few| {
            let mut both: Few =
                one.iter().chain(other).map(|&(depth, leaf)| (depth + 1, leaf)).collect();
            both.sort_unstable();
            both[..count.min(both.len())].to_vec()
        };
        let mut inside: Vec<Few> =
            (0..rooted.parents.len() as u32).map(|node| vec![(0, node)]).collect();
        for &internal in rooted.internal_nodes.iter().rev() {
            let [left, right] = rooted.children[internal];
            inside[internal] = joined(&inside[left], &inside[right]);
        }
        let mut outside = vec![Few::new(); inside.len()];
        for &internal in &rooted.internal_nodes {
            let parent = rooted.parents[internal];
            outside[internal] = match rooted.parents[parent] {
                NONE => inside[parent].clone(),
                _ => joined(&outside[parent], &inside[rooted.sibling(internal)]),
            };
        }
        Self { inside, outside }
    }

    pub fn of_clade(&self, node: usize) -> impl Iterator<Item = u32> {
        self.inside[node].iter().map(|&(_, leaf)| leaf)
    }

    pub fn outside(&self, node: usize) -> impl Iterator<Item = u32> {
        self.outside[node].iter().map(|&(_, leaf)| leaf)
    }
}
