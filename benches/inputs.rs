//! Seeded inputs for the Rust benchmarks.

use mqtc_core::Random;
use rand::{RngExt, SeedableRng};

/// The distances between random points in eight dimensions, row after row.
pub fn points(count: usize) -> Vec<f64> {
    let mut random = Random::seed_from_u64(0);
    let points: Vec<[f64; 8]> = (0..count).map(|_| random.random()).collect();
    let distance = |one: &[f64; 8], other: &[f64; 8]| {
        one.iter().zip(other).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
    };
    points.iter().flat_map(|one| points.iter().map(move |other| distance(one, other))).collect()
}
