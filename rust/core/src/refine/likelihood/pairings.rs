//! The likelihood as a judge of edges.

use std::sync::Arc;

use super::kernels::{carried, product};
use super::messages::{Messages, Shared};
use crate::control::Halt;
use crate::refine::unrooted::{Slot, Unrooted};
use crate::refine::{Judge, PAIRINGS, Verdict};

/// Pairings within this log-likelihood of the best get all five of their lengths fitted.
const CLOSE: f64 = 5.0;

impl<const K: usize> Judge for Messages<'_, K> {
    fn weigh(&mut self, tree: &Unrooted, edge: Slot) -> [Verdict; 3] {
        let around = tree.around(edge).expect("the edge is an inner one");
        let arriving = around.map(|slot| self.arriving(tree, slot));
        let start = Verdict {
            merit: 0.0,
            middle: tree.edge(edge).length.max(self.sites.short()),
            outer: around.map(|slot| tree.edge(slot).length),
        };
        let mut verdicts = PAIRINGS.map(|pairing| self.with_middle(start, pairing, &arriving));
        let bar = verdicts.iter().fold(f64::MIN, |best, own| best.max(own.merit)) - CLOSE;
        if verdicts.iter().filter(|verdict| verdict.merit > bar).count() > 1 {
            let subtrees = around.map(|slot| self.beyond(tree, slot));
            for (verdict, pairing) in verdicts.iter_mut().zip(PAIRINGS) {
                if verdict.merit > bar {
                    *verdict = self.with_all(*verdict, pairing, &subtrees, arriving.clone());
                }
            }
        }
        verdicts
    }

    fn tolerance(&self) -> f64 {
        // Each site adds its rounding error.
        0.02 + 2e-7 / self.sites.one_change
    }

    fn forget(&mut self, tree: &Unrooted, edge: Slot) {
        self.drop_through(tree, edge);
    }
}

impl<const K: usize> Messages<'_, K> {
    fn with_middle(
        &self,
        start: Verdict,
        pairing: [usize; 4],
        arriving: &[Shared<K>; 4],
    ) -> Verdict {
        let [a, b, c, d] = pairing.map(|subtree| &*arriving[subtree]);
        let ends = [&product(a, b), &product(c, d)];
        let [middle, merit] = self.sites.fitted_with_height(ends, start.middle, 4);
        Verdict { merit, middle, ..start }
    }

    fn with_all(
        &self,
        mut verdict: Verdict,
        pairing: [usize; 4],
        subtrees: &[Shared<K>; 4],
        mut arriving: [Shared<K>; 4],
    ) -> Verdict {
        let (sites, [a, b, c, d]) = (self.sites, pairing);
        for ([a, b], [c, d]) in [([a, b], [c, d]), ([c, d], [a, b])] {
            let across = carried(sites, &product(&arriving[c], &arriving[d]), verdict.middle);
            for [own, other] in [[a, b], [b, a]] {
                let ends = [&*subtrees[own], &product(&across, &arriving[other])];
                verdict.outer[own] = sites.fitted(ends, verdict.outer[own], 2);
                arriving[own] = Arc::new(carried(sites, &subtrees[own], verdict.outer[own]));
            }
        }
        self.with_middle(verdict, pairing, &arriving)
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
