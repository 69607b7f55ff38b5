//! SPR (subtree prune and regraft), which reaches further than one NNI (nearest-neighbour
//! interchange). The *mover* is the pruned subtree.

use super::kernels::{gain, product, propagated, scaled_product};
use super::lengths::LONGEST;
use super::partials::PartialCache;
use super::sites::Partial;
use crate::control::Halt;
use crate::refine::unrooted::{Edge, Slot, Unrooted, beside, node_of};

/// A subtree goes on only past places whose log-likelihood is within this of its own.
const MARGIN: f64 = 10.0;
const MOST_STEPS: usize = 8;
const LEAST_GAIN: f64 = 0.1;
/// One substitution on an edge gives it a greater lead in log-likelihood than this.
const LEAD_OF_NO_CHANGE: f64 = 2.0;
const MOST_EMPTY_EDGES: f64 = 0.25;

/// An edge onto which a subtree could be regrafted.
struct Place {
    slot: Slot,
    gain: f64,
    /// The edges to the subtree, to the slot's own node, and to the far end.
    lengths: [f64; 3],
}

impl<const K: usize> PartialCache<'_, K> {
    /// Regrafts each subtree at the best position nearby, if it lies next to an edge that is in
    /// doubt.
    pub fn spr_round(&mut self, tree: &mut Unrooted, halt: Halt) {
        let order = tree.downward().into_iter().filter(|&slot| tree.beyond(slot).is_some());
        let internal_nodes: Vec<_> = order.map(|slot| node_of(tree.opposite(slot))).collect();
        for slot in internal_nodes.into_iter().flat_map(|node| 3 * node..3 * node + 3) {
            if let Some(place) = (!halt.is_due()).then(|| self.better_place(tree, slot)).flatten() {
                self.apply_spr(tree, slot, &place);
            }
        }
    }

    fn better_place(&mut self, tree: &Unrooted, mover: Slot) -> Option<Place> {
        let (sites, [one, other]) = (self.sites, beside(mover));
        // Each edge to go on from, what arrives at its far end without the mover, and its steps.
        let mut pending = Vec::new();
        for [ahead, behind] in [[one, other], [other, one]] {
            if tree.beyond(ahead).is_some() && is_in_doubt(tree.edge(ahead)) {
                let arrived =
                    propagated(sites, &self.beyond(tree, behind), joined_length(tree, mover));
                pending.push((ahead, arrived, 1));
            }
        }
        pending.first()?;
        let (subtree, attached) = (self.beyond(tree, mover), self.arriving(tree, mover));
        let stays =
            gain(sites, [&self.arriving(tree, one), &self.arriving(tree, other)], &attached);
        let (mut best, mut to_beat, bar) = (None, stays + LEAST_GAIN, stays - MARGIN);
        while let Some((reached, behind, steps)) = pending.pop() {
            let Some([left, right]) = tree.beyond(reached) else { continue };
            for [slot, aside] in [[left, right], [right, left]] {
                let near = scaled_product(&behind, &self.arriving(tree, aside), &mut []);
                let (far, length) = (self.beyond(tree, slot), tree.edge(slot).length);
                let half = (length / 2.0).max(sites.shortest());
                let halfway = [propagated(sites, &near, half), propagated(sites, &far, half)];
                let rough = gain(sites, [&halfway[0], &halfway[1]], &attached);
                // One step is an NNI, which has been tried.
                if steps > 1 && rough > (to_beat + bar) / 2.0 {
                    let lengths = [tree.edge(mover).length, half, half];
                    let place = self.fitted_place(slot, [&subtree, &near, &far], halfway, lengths);
                    if place.gain > to_beat {
                        (to_beat, best) = (place.gain, Some(place));
                    }
                }
                if rough >= bar && steps < MOST_STEPS && tree.beyond(slot).is_some() {
                    pending.push((slot, propagated(sites, &near, length), steps + 1));
                }
            }
        }
        best
    }

    /// `halfway` holds what arrives from the last two of the `ends`.
    fn fitted_place(
        &self,
        slot: Slot,
        ends: [&Partial<K>; 3],
        [near, far]: [Partial<K>; 2],
        mut lengths: [f64; 3],
    ) -> Place {
        let mut arriving = [Vec::new(), near, far];
        for own in 0..3 {
            let others = product(&arriving[(own + 1) % 3], &arriving[(own + 2) % 3]);
            lengths[own] = self.sites.fitted([ends[own], &others], lengths[own], 2);
            arriving[own] = propagated(self.sites, ends[own], lengths[own]);
        }
        Place { slot, gain: gain(self.sites, [&arriving[1], &arriving[2]], &arriving[0]), lengths }
    }

    fn apply_spr(&mut self, tree: &mut Unrooted, mover: Slot, place: &Place) {
        let [one, other] = beside(mover);
        for slot in [mover, one, other, place.slot] {
            self.drop_through(tree, slot);
        }
        tree.activate_around(mover);
        let (left_behind, far) = (joined_length(tree, mover), tree.opposite(place.slot));
        tree.link(tree.opposite(one), tree.opposite(other), Edge::new(left_behind));
        tree.link(one, place.slot, Edge::new(place.lengths[1]));
        tree.link(other, far, Edge::new(place.lengths[2]));
        tree.update(mover, |edge| *edge = Edge::new(place.lengths[0]));
        tree.activate_around(mover);
    }
}

/// That of the edge which remains when the mover has gone.
fn joined_length(tree: &Unrooted, mover: Slot) -> f64 {
    beside(mover).map(|slot| tree.edge(slot).length).iter().sum::<f64>().min(LONGEST)
}

/// Whether much of a tree is a polytomy. Each SPR there would try hundreds of places, among which
/// only chance decides.
pub fn is_unresolved(tree: &Unrooted) -> bool {
    let scores = tree.downward().into_iter().filter_map(|slot| tree.edge(slot).scores);
    let leads: Vec<_> = scores.map(|[own, one, other]| own - one.max(other)).collect();
    let empty = leads.iter().filter(|&&lead| lead <= LEAD_OF_NO_CHANGE).count();
    empty as f64 > MOST_EMPTY_EDGES * leads.len() as f64
}

/// Whether another resolution of an edge may be within the margin of its own.
pub fn is_in_doubt(edge: Edge) -> bool {
    edge.is_active || edge.scores.is_none_or(|[own, one, other]| own - one.max(other) <= MARGIN)
}
