//! Inserting leaves into a `growing` tree, each on the edge where its `walk` finds the least
//! quartet cost.
//!
//! A measure answers many pairs far sooner than it answers few many times. So objects go in *waves*,
//! whose walks advance together on one tree.

mod growing;
mod walk;

use std::collections::BTreeSet;

use rayon::prelude::*;

use self::growing::Edge;
pub use self::growing::Growing;
use self::walk::{Crossing, Reached};
use super::batches::{Effort, in_batches};
use super::spanning::Step;
use crate::control::Halt;
use crate::distances::Measure;

/// A wave takes no more than one object for so many leaves, since its objects cannot see each other.
const LEAVES_PER_OBJECT: Effort = Effort { cheap: 1024, expensive: 32 };
const LARGEST_WAVE: usize = 4096;
/// Fewer walks than this are not worth a thread.
const WALKS_PER_TASK: usize = 32;

impl Growing {
    /// Each object's nearest has to be in the tree, or to come before it. After a halt, the rest
    /// are put beside those.
    pub fn insert(&mut self, measure: &dyn Measure, order: &[Step], halt: Halt) {
        let mut followers = vec![Vec::new(); measure.objects()];
        let mut ready = BTreeSet::new();
        for (place, step) in order.iter().enumerate() {
            match self.has(step.nearest) {
                true => drop(ready.insert(place)),
                false => followers[step.nearest as usize].push(place),
            }
        }
        let (mut leaves, mut attached) = (measure.objects() - order.len(), LARGEST_WAVE);
        while !ready.is_empty() {
            let size = (leaves / LEAVES_PER_OBJECT.under(measure)).clamp(1, LARGEST_WAVE);
            // Where many want one edge, as in a star, a large wave would only walk again and again.
            let places: Vec<usize> = ready.iter().take(size.min(2 * attached)).copied().collect();
            let wave: Vec<Step> = places.iter().map(|&place| order[place]).collect();
            let (edges, before) = (self.best_edges(measure, &wave, halt), leaves);
            for ((place, step), edge) in places.into_iter().zip(wave).zip(edges) {
                // If another has taken its edge, it walks again in the next wave.
                let Some(edge) = self.if_free(edge, step, halt) else { continue };
                self.attach(step.object, edge);
                ready.remove(&place);
                ready.extend(std::mem::take(&mut followers[step.object as usize]));
                leaves += 1;
            }
            attached = leaves - before;
            halt.advance(attached as f64 / order.len() as f64);
        }
    }

    fn if_free(&self, edge: Edge, step: Step, halt: Halt) -> Option<Edge> {
        match self.has_edge(edge) {
            true => Some(edge),
            false => (step.distance == 0.0 || halt.is_due()).then(|| self.edge_of(step.nearest)),
        }
    }

    /// Where each object would go, if it came alone.
    pub fn best_edges(&self, measure: &dyn Measure, wave: &[Step], halt: Halt) -> Vec<Edge> {
        let mut best: Vec<_> =
            wave.iter().map(|own| Reached::first(self.edge_of(own.nearest))).collect();
        // A copy stays beside its original.
        let mut frontier: Vec<_> =
            best.iter().copied().enumerate().filter(|own| wave[own.0].distance != 0.0).collect();
        while !frontier.is_empty() && !halt.is_due() {
            let walks = std::mem::take(&mut frontier).into_par_iter().with_min_len(WALKS_PER_TASK);
            let crossing = |(walk, reached): (usize, Reached)| {
                Some((walk, reached, Crossing::new(self, wave[walk].object, reached.edge)?))
            };
            let crossings: Vec<_> = walks.filter_map(crossing).collect();
            let list = |own: &&(_, _, Crossing), pairs: &mut _| own.2.list(pairs);
            in_batches(measure, &crossings, list, halt, |batch| {
                let measured = batch.par_iter().with_min_len(WALKS_PER_TASK);
                let changes: Vec<_> =
                    measured.map(|own| own.item.2.changes(own.distances)).collect();
                for (own, changes) in batch.iter().zip(changes) {
                    let (walk, reached, crossing) = own.item;
                    for (edge, change) in crossing.onward.into_iter().zip(changes) {
                        let next = reached.then(edge, change, best[*walk].cost);
                        if next.cost < best[*walk].cost {
                            best[*walk] = next;
                        }
                        frontier.extend(next.is_worth_following().then_some((*walk, next)));
                    }
                }
            });
        }
        best.into_iter().map(|own| own.edge).collect()
    }
}
