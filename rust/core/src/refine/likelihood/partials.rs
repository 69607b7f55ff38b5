//! A cache of the partial (conditional) likelihoods of a tree's subtrees, each kept until its
//! subtree changes.

use std::sync::Arc;

use super::kernels::{propagated, scaled_product};
use super::sites::{Partial, Sites};
use crate::refine::unrooted::{Slot, Unrooted, node_of};

pub type Shared<const K: usize> = Arc<Partial<K>>;

/// What is known of one tree. Whatever a kept partial likelihood was made from is kept too.
pub struct PartialCache<'a, const K: usize> {
    pub sites: &'a Sites<'a, K>,
    leaves: Vec<Shared<K>>,
    arrived: Vec<Option<Shared<K>>>,
}

impl<'a, const K: usize> PartialCache<'a, K> {
    /// For a tree with these partial likelihoods at its leaves.
    pub fn new(sites: &'a Sites<'a, K>, leaves: Vec<Shared<K>>) -> Self {
        Self { sites, arrived: vec![None; 6 * leaves.len()], leaves }
    }

    /// That of the subtree beyond a slot, at the far end of the slot's edge.
    pub fn beyond(&mut self, tree: &Unrooted, slot: Slot) -> Shared<K> {
        let Some(next) = tree.beyond(slot) else {
            return self.leaves[node_of(tree.opposite(slot))].clone();
        };
        let [one, other] = next.map(|slot| self.arriving(tree, slot));
        Arc::new(scaled_product(&one, &other, &mut []))
    }

    /// The same at the near end.
    pub fn arriving(&mut self, tree: &Unrooted, slot: Slot) -> Shared<K> {
        let (mut lacking, mut next) = (Vec::new(), 0);
        lacking.extend(self.arrived[slot].is_none().then_some(slot));
        while let Some(&slot) = lacking.get(next) {
            let further = tree.beyond(slot).into_iter().flatten();
            lacking.extend(further.filter(|&slot| self.arrived[slot].is_none()));
            next += 1;
        }
        for slot in lacking.into_iter().rev() {
            let partial = propagated(self.sites, &self.beyond(tree, slot), tree.edge(slot).length);
            self.arrived[slot] = Some(Arc::new(partial));
        }
        self.arrived[slot].clone().expect("it has just been made")
    }

    /// Drops all that depends on an edge.
    pub fn drop_through(&mut self, tree: &Unrooted, edge: Slot) {
        let mut pending = vec![edge, tree.opposite(edge)];
        while let Some(slot) = pending.pop() {
            if self.arrived[tree.opposite(slot)].take().is_some() {
                pending.extend(tree.beyond(slot).into_iter().flatten());
            }
        }
    }
}
