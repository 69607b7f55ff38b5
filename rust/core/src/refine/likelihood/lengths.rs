//! The maximum-likelihood length of one edge, by Newton's method.

use super::kernels::{Curve, curve, log_likelihood, slopes};
use super::sites::{Partial, Sites};

pub const LONGEST: f64 = 6.0;
/// A step that gains less log-likelihood than this is the last.
const SLIGHT_GAIN: f64 = 0.02;

impl<const K: usize> Sites<'_, K> {
    /// The length that stands for none.
    pub fn shortest(&self) -> f64 {
        (0.05 * self.one_change).min(1e-4)
    }

    /// A length from which Newton's method finds both no change and many.
    pub fn short(&self) -> f64 {
        (2.0 * self.one_change).min(3e-3)
    }

    /// A better length for the edge between two partial likelihoods, in at most so many steps.
    pub fn fitted(&self, ends: [&Partial<K>; 2], length: f64, steps: usize) -> f64 {
        self.optimised(&curve(self, ends[0], ends[1]), length, steps)
    }

    /// The same, and its log-likelihood but for the scales of the two.
    pub fn fitted_with_likelihood(
        &self,
        ends: [&Partial<K>; 2],
        length: f64,
        steps: usize,
    ) -> [f64; 2] {
        let curve = curve(self, ends[0], ends[1]);
        let length = self.optimised(&curve, length, steps);
        [length, log_likelihood(self, &curve, length)]
    }

    fn optimised(&self, curve: &Curve<K>, mut length: f64, steps: usize) -> f64 {
        for _ in 0..steps {
            let ([slope, bend], before) = (slopes(self, curve, length), length);
            let furthest = 3.0 * before + self.short();
            // Newton's step for a·ln t − b·t, which the curve resembles more than a parabola.
            length = match bend * before {
                pull if pull > slope.max(0.0) => before * pull / (pull - slope),
                _ if slope > 0.0 => furthest,
                _ => before / 3.0,
            };
            length = length.max(before / 8.0).min(furthest).clamp(self.shortest(), LONGEST);
            if (slope * (length - before)).abs() < SLIGHT_GAIN {
                break;
            }
        }
        length
    }
}
