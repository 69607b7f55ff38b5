//! Quartets of two pairs that are each drawn in proportion to their similarity.

use rand::RngExt;
use rayon::prelude::*;

use super::Near;
use crate::Random;
use crate::costs::Costs;
use crate::costs::estimate::{Sampler, are_distinct};
use crate::costs::matrix::weighting::Weighting;

/// A running sum is kept for every so many entries.
const CHUNK: usize = 16;

/// The sum of the similarities before each chunk, and then of all; and the sum of their squares.
pub(super) fn running_sums(values: &[f64]) -> (Vec<f64>, f64) {
    const CHUNKS_PER_TASK: usize = 1 << 12;
    let mut before = vec![0.0; 1 + values.len().div_ceil(CHUNK)];
    let tasks =
        before[1..].par_chunks_mut(CHUNKS_PER_TASK).zip(values.par_chunks(CHUNK * CHUNKS_PER_TASK));
    let sum_chunks = |(sums, values): (&mut [f64], &[f64])| {
        let mut squares = 0.0;
        for (sum, chunk) in sums.iter_mut().zip(values.chunks(CHUNK)) {
            let entries = chunk.iter().map(|&entry| if entry > 0.0 { entry } else { 0.0 });
            *sum = entries.clone().sum();
            squares += entries.map(|entry| entry * entry).sum::<f64>();
        }
        squares
    };
    let squares: Vec<f64> = tasks.map(sum_chunks).collect();
    (1..before.len()).for_each(|chunk| before[chunk] += before[chunk - 1]);
    (before, squares.iter().sum())
}

/// Draws a quartet in proportion to the sum of its three products.
pub struct Draws<'a> {
    near: &'a Near<'a>,
    before: &'a [f64],
    total_odds: f64,
}

impl<'a> Draws<'a> {
    /// The draws for these similarities.
    pub fn new(near: &'a Near<'a>) -> Self {
        let (before, squares) = &near.running_sums;
        let sum = before[before.len() - 1];
        // All pairs of pairs, less those that share a leaf.
        let sharing: f64 = (0..near.leaves()).map(|leaf| near.leaf(leaf).size.powi(2)).sum();
        Self { near, before, total_odds: 0.5 * (0.25 * sum * sum - sharing + 0.5 * squares) }
    }

    #[inline]
    fn pair(&self, random: &mut Random) -> [usize; 2] {
        let chunks = self.before.len() - 1;
        let point = random.random::<f64>() * self.before[chunks];
        let chunk = self.before[1..chunks].partition_point(|&sum| sum <= point);
        let (mut place, mut sum) = (chunk * CHUNK, self.before[chunk]);
        for entry in self.near.values[chunk * CHUNK..].iter().take(CHUNK - 1) {
            sum += entry.max(0.0);
            place += usize::from(sum <= point);
        }
        let place = place.min(self.near.values.len() - 1);
        [place / self.leaves(), place % self.leaves()]
    }
}

impl Sampler for Draws<'_> {
    fn leaves(&self) -> usize {
        self.near.leaves()
    }

    #[inline]
    fn draw(&self, random: &mut Random) -> [usize; 4] {
        loop {
            let ([a, b], [c, d]) = (self.pair(random), self.pair(random));
            if are_distinct([a, b, c, d]) {
                return [a, b, c, d];
            }
        }
    }

    #[inline]
    fn costs(&self, quartet: [usize; 4]) -> [f64; 3] {
        self.near.quartet(quartet)
    }

    #[inline]
    fn odds([a, b, c]: [f64; 3]) -> f64 {
        -(a + b + c)
    }

    fn total_odds(&self) -> f64 {
        self.total_odds
    }
}
