//! Scoring an edge's three resolutions by likelihood, for NNI (nearest-neighbour interchange).

use std::sync::Arc;

use super::kernels::{product, propagated};
use super::partials::{PartialCache, Shared};
use crate::control::Halt;
use crate::refine::unrooted::{Slot, Unrooted};
use crate::refine::{EdgeScorer, RESOLUTIONS, Resolved};

/// Resolutions within this log-likelihood of the best get all five of their lengths fitted.
const CLOSE: f64 = 5.0;

impl<const K: usize> EdgeScorer for PartialCache<'_, K> {
    fn score(&mut self, tree: &Unrooted, edge: Slot) -> [Resolved; 3] {
        let around = tree.around(edge).expect("the edge is an internal one");
        let arriving = around.map(|slot| self.arriving(tree, slot));
        let start = Resolved {
            score: 0.0,
            middle: tree.edge(edge).length.max(self.sites.short()),
            outer: around.map(|slot| tree.edge(slot).length),
        };
        let mut candidates =
            RESOLUTIONS.map(|resolution| self.with_middle(start, resolution, &arriving));
        let bar = candidates.iter().fold(f64::MIN, |best, own| best.max(own.score)) - CLOSE;
        if candidates.iter().filter(|resolved| resolved.score > bar).count() > 1 {
            let subtrees = around.map(|slot| self.beyond(tree, slot));
            for (resolved, resolution) in candidates.iter_mut().zip(RESOLUTIONS) {
                if resolved.score > bar {
                    *resolved = self.with_all(*resolved, resolution, &subtrees, arriving.clone());
                }
            }
        }
        candidates
    }

    fn tolerance(&self) -> f64 {
        // Each site adds its rounding error.
        0.02 + 2e-7 / self.sites.one_change
    }

    fn forget(&mut self, tree: &Unrooted, edge: Slot) {
        self.drop_through(tree, edge);
    }
}

impl<const K: usize> PartialCache<'_, K> {
    fn with_middle(
        &self,
        start: Resolved,
        resolution: [usize; 4],
        arriving: &[Shared<K>; 4],
    ) -> Resolved {
        let [a, b, c, d] = resolution.map(|subtree| &*arriving[subtree]);
        let ends = [&product(a, b), &product(c, d)];
        let [middle, score] = self.sites.fitted_with_likelihood(ends, start.middle, 4);
        Resolved { score, middle, ..start }
    }

    fn with_all(
        &self,
        mut resolved: Resolved,
        resolution: [usize; 4],
        subtrees: &[Shared<K>; 4],
        mut arriving: [Shared<K>; 4],
    ) -> Resolved {
        let (sites, [a, b, c, d]) = (self.sites, resolution);
        for ([a, b], [c, d]) in [([a, b], [c, d]), ([c, d], [a, b])] {
            let across = propagated(sites, &product(&arriving[c], &arriving[d]), resolved.middle);
            for [own, other] in [[a, b], [b, a]] {
                let ends = [&*subtrees[own], &product(&across, &arriving[other])];
                resolved.outer[own] = sites.fitted(ends, resolved.outer[own], 2);
                arriving[own] = Arc::new(propagated(sites, &subtrees[own], resolved.outer[own]));
            }
        }
        self.with_middle(resolved, resolution, &arriving)
    }

    /// Fits the length of each edge in turn.
    pub fn fit_lengths(&mut self, tree: &mut Unrooted, halt: Halt) {
        for slot in tree.downward().into_iter().take_while(|_| !halt.is_due()) {
            let ends = [slot, tree.opposite(slot)].map(|end| self.beyond(tree, end));
            let length = self.sites.fitted([&ends[0], &ends[1]], tree.edge(slot).length, 3);
            self.drop_through(tree, slot);
            tree.update(slot, |edge| edge.length = length);
        }
    }
}
