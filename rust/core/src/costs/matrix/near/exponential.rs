//! A SIMD exponential, with the same bits on every processor.

use multiversion::multiversion;

/// Products of two similarities stay normal numbers.
const LEAST_EXPONENT: f64 = -200.0;

/// Turns each distance d into exp(−β·d).
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub(super) fn decay(beta: f64, distances: &mut [f64]) {
    for value in distances {
        *value = exp((-beta * *value).clamp(LEAST_EXPONENT, -LEAST_EXPONENT));
    }
}

/// eˣ = 2ᵏ·eʳ, with a whole k, and an r so small that 13 terms of its series do.
#[inline(always)]
fn exp(x: f64) -> f64 {
    /// Adding this rounds to a whole number, which then stands in the low bits.
    const ROUNDER: f64 = (3u64 << 51) as f64;
    /// ln 2, as a part that any k multiplies exactly, and the rest.
    const LN_2: [f64; 2] = [355.0 / 512.0, -2.121_944_400_546_905_8e-4];
    let rounded = x * std::f64::consts::LOG2_E + ROUNDER;
    let r = x - (rounded - ROUNDER) * LN_2[0] - (rounded - ROUNDER) * LN_2[1];
    // The odd and even terms make two short chains of operations in place of a long one.
    let (mut series, mut factorial) = ([0.0; 2], 479_001_600.0);
    for power in (0..=12).rev() {
        series[power % 2] = series[power % 2] * (r * r) + 1.0 / factorial;
        factorial /= power.max(1) as f64;
    }
    (series[0] + r * series[1]) * f64::from_bits(rounded.to_bits().wrapping_add(1023) << 52)
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_is_that_of_the_library_but_for_rounding() {
        for x in (-200_000..=200_000).map(|step| f64::from(step) * 0.000_999_9) {
            assert!((super::exp(x) / x.exp() - 1.0).abs() < 4.0 * f64::EPSILON, "{x}");
        }
    }
}
