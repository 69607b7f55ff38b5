//! The symmetrised k-nearest-neighbour graph, and how steeply similarity falls with distance along
//! its edges, the *links*.

use super::nearest::Lists;
use crate::control::Control;
use crate::costs::matrix::near::Nearest;

/// For each object, the distance and number of its neighbours and of those that it is one to.
pub type Links = Vec<Vec<(f64, u32)>>;

/// The similarity of a pair is exp(−β·d), but for a factor of each object.
pub struct Graph {
    pub links: Links,
    /// β, in the units of the distances.
    pub beta: f64,
    /// What is taken from each object's distances for its similarities to sum to about 1.
    offsets: Vec<f64>,
}

impl Graph {
    pub fn new(nearest: &Lists) -> Self {
        let mut links = vec![Vec::new(); nearest.lists.len()];
        for (u, list) in (0..).zip(&nearest.lists) {
            for own in list {
                links[u as usize].push((own.distance, own.object));
                if nearest.lists[own.object as usize].iter().all(|other| other.object != u) {
                    links[own.object as usize].push((own.distance, u));
                }
            }
        }
        links.iter_mut().for_each(Vec::shrink_to_fit);
        let mut graph = Self { offsets: vec![0.0; links.len()], links, beta: 1.0 };
        // An outlier gives up half of its distance at first, and all the rest after that.
        for share in [0.5, 1.0] {
            let least = graph.per_object(|gaps| share * gaps.reduce(f64::min).unwrap_or(0.0));
            graph.offsets.iter_mut().zip(least).for_each(|(offset, more)| *offset += more);
        }
        let mut spreads = graph.per_object(|gaps| gaps.fold(0.0, f64::max));
        spreads.retain(|&spread| spread > 0.0);
        spreads.sort_by(f64::total_cmp);
        let unit = spreads.get(spreads.len() / 2).copied().unwrap_or(1.0);

        let scaled = |u: usize| match graph.links[u].len() {
            // An object without links is to take no part in the balance.
            0 => vec![(0.0, u as u32); 9],
            _ => graph.lowered(u).map(|(gap, v)| (gap / unit, v)).collect(),
        };
        let (lists, control) =
            (Nearest((0..graph.links.len()).map(scaled).collect()), Control::default());
        let beta = lists.beta(f64::INFINITY, control.until(None));
        graph.beta = beta / unit;
        for (offset, scale) in graph.offsets.iter_mut().zip(lists.scales(beta, control.until(None)))
        {
            *offset += scale.ln() / graph.beta;
        }
        graph
    }

    pub fn is_connected(&self) -> bool {
        let (mut is_met, mut pending) = (vec![false; self.links.len()], vec![0]);
        while let Some(object) = pending.pop() {
            if !std::mem::replace(&mut is_met[object], true) {
                let others = self.links[object].iter().map(|link| link.1 as usize);
                pending.extend(others.filter(|&other| !is_met[other]));
            }
        }
        is_met.into_iter().all(|own| own)
    }

    fn per_object(&self, of_gaps: impl Fn(&mut dyn Iterator<Item = f64>) -> f64) -> Vec<f64> {
        (0..self.links.len()).map(|u| of_gaps(&mut self.lowered(u).map(|link| link.0))).collect()
    }

    /// An object's links, with their distances less the offsets of both ends.
    pub fn lowered(&self, u: usize) -> impl Iterator<Item = (f64, u32)> {
        let links = self.links[u].iter();
        links
            .map(move |&(distance, v)| (distance - (self.offsets[u] + self.offsets[v as usize]), v))
    }

    /// That of a lowered distance.
    pub fn similarity(&self, lowered: f64) -> f64 {
        (-self.beta * lowered).clamp(-200.0, 200.0).exp()
    }

    /// The distance whose similarity is the sum of those of two others.
    #[inline]
    pub fn together(&self, one: f64, other: f64) -> f64 {
        let gap = self.beta * (one - other).abs();
        one.min(other) - if gap < 20.0 { (-gap).exp().ln_1p() / self.beta } else { 0.0 }
    }
}
