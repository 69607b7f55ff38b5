//! Local support: the share of an edge's own resolution in the summed likelihood of all three, as
//! in aBayes (Anisimova et al. 2011).
//!
//! That share takes the four subtrees around the edge for granted. Where an edge to one of them is
//! itself in doubt, a search has had many more topologies to choose from, so the share is lowered.

use crate::refine::unrooted::{Slot, Unrooted, node_of};

/// The part of a neighbour's doubt that passes to an edge. Beside an edge with no evidence, about
/// seven in eight edges are true whose own share is from 0.95 to 0.9999.
const DOUBT_PASSED_ON: f64 = 0.2;
/// That part fades with the edge's own lead in log-likelihood, on this scale.
const LEAD_THAT_TELLS: f64 = 20.0;

/// For the edge above each node of the rooted tree. NaN for those that were never scored.
pub fn local(tree: &Unrooted) -> Vec<f64> {
    let mut support = vec![f64::NAN; tree.slots() / 3];
    for slot in tree.downward() {
        support[node_of(tree.opposite(slot))] = of_edge(tree, slot).unwrap_or(f64::NAN);
    }
    support
}

fn of_edge(tree: &Unrooted, slot: Slot) -> Option<f64> {
    let scores = tree.edge(slot).scores?;
    let neighbours = tree.around(slot)?.map(|slot| tree.edge(slot).scores.map_or(1.0, share));
    let doubt = 1.0 - neighbours.into_iter().fold(1.0, f64::min);
    let lead = (scores[0] - scores[1].max(scores[2])).max(0.0);
    let support = share(scores) * (1.0 - DOUBT_PASSED_ON * doubt * (-lead / LEAD_THAT_TELLS).exp());
    // Further digits mean nothing, and would clutter every file.
    Some((support * 1e4).round() / 1e4)
}

fn share(scores: [f64; 3]) -> f64 {
    1.0 / scores.iter().map(|score| (score - scores[0]).exp()).sum::<f64>()
}
