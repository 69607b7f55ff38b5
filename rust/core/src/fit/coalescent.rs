//! What the genes' votes on an edge say under the multispecies coalescent, by the formulas of
//! Sayyari and Mirarab (2016) with ASTRAL's default prior, a Yule rate of ½.
//!
//! Across an edge of length t, a gene has the species tree's topology with the chance
//! θ = 1 − ⅔·exp(−t), and each other one with half the rest. The prior makes θ uniform on (⅓, 1).

/// The points at which θ is tried. They resolve the likelihood of a million genes.
const POINTS: usize = 2048;

/// The genes for an edge's own topology, and for the two others.
#[derive(Clone, Copy)]
pub struct Votes(pub [f64; 3]);

impl Votes {
    fn genes(self) -> f64 {
        self.0.iter().sum()
    }

    /// The share of the edge's own topology; NaN if no gene bears on it.
    pub fn support(self) -> f64 {
        self.0[0] / self.genes()
    }

    /// The most probable length, in coalescent units.
    pub fn length(self) -> f64 {
        let length = -(1.5 - 1.5 * self.0[0] / (self.genes() + 1.0)).ln();
        if length > 0.0 { length } else { 0.0 }
    }

    /// The probability of the edge's own topology, if the four subtrees around it are right.
    pub fn posterior(self) -> f64 {
        let logs = (0..POINTS).flat_map(|point| {
            let chance = (1.0 + 2.0 * (point as f64 + 0.5) / POINTS as f64) / 3.0;
            let (with, against) = (chance.ln(), (0.5 - 0.5 * chance).ln());
            self.0.map(|own| own * with + (self.genes() - own) * against)
        });
        let logs: Vec<f64> = logs.collect();
        let peak = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let likelihoods = logs.iter().map(|log| (log - peak).exp());
        let share = likelihoods.clone().step_by(3).sum::<f64>() / likelihoods.sum::<f64>();
        if self.genes() > 0.0 { share } else { f64::NAN }
    }
}
