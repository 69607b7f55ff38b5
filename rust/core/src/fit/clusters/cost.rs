//! The cost of a clustering: its normalised cut (Shi and Malik 2000), divided by powers of the share
//! of the variance that it explains and of the effective number of its clusters.
//!
//! The cut alone parts off small islands wherever the large groups overlap. As a factor it still
//! decides where groups are plainly separate, since it is then next to 0.

use std::ops::{Add, Sub};

/// The powers, which were chosen on real tables. Higher ones cut across rings and stripes.
const POWER_OF_EXPLAINED: f64 = 4.0;
const POWER_OF_NUMBER: f64 = 1.5;
/// So much is taken to leave every cluster, so that the other factors decide among perfect cuts.
const LEAST_CUT: f64 = 1e-5;

/// The three sums over the clusters from which the cost follows, or one cluster's part of them.
#[derive(Clone, Copy, Default)]
pub(super) struct Terms {
    cut: f64,
    unexplained: f64,
    entropy: f64,
}

impl Terms {
    /// From three shares: of its links that leave it, of the variance within it, and of the leaves.
    pub fn of_cluster(leaving: f64, variance: f64, leaves: f64) -> Self {
        Self { cut: leaving + LEAST_CUT, unexplained: variance, entropy: -leaves * leaves.ln() }
    }

    /// Those from which searches start: of perfectly separate clusters, and of hopeless ones.
    pub fn extremes(clusters: usize) -> [Self; 2] {
        let with_cut = |each| Self { cut: each * clusters as f64, unexplained: 0.5, entropy: 0.0 };
        [LEAST_CUT, 1.0].map(with_cut)
    }

    pub fn log_cost(self) -> f64 {
        self.cut.ln() - POWER_OF_EXPLAINED * self.explained().ln() - POWER_OF_NUMBER * self.entropy
    }

    /// What a change adds to the logarithm of the cost, to first order around these sums.
    pub fn linear_cost(self, change: Self) -> f64 {
        change.cut / self.cut + POWER_OF_EXPLAINED * change.unexplained / self.explained()
            - POWER_OF_NUMBER * change.entropy
    }

    fn explained(self) -> f64 {
        (1.0 - self.unexplained).max(1e-9)
    }
}

impl Add for Terms {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            cut: self.cut + other.cut,
            unexplained: self.unexplained + other.unexplained,
            entropy: self.entropy + other.entropy,
        }
    }
}

impl Sub for Terms {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self {
            cut: self.cut - other.cut,
            unexplained: self.unexplained - other.unexplained,
            entropy: self.entropy - other.entropy,
        }
    }
}
