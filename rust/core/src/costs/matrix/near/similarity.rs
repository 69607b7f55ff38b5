//! s(u,v) = r(u)·exp(−β·d(u,v))·r(v), with r such that every row sums to 1 (Sinkhorn).
//!
//! r absorbs whatever is added to a row and its column. So d is first centred and scaled, which
//! frees β of the user's units, and then lowered by half of each leaf's least value, so that
//! nothing overflows.

use multiversion::multiversion;
use rayon::prelude::*;

use crate::control::Halt;
use crate::costs::Problem;
use crate::costs::lanes::LANES;
use crate::costs::matrix::{Distances, ROWS_PER_TASK, Square};

/// β is chosen so that a typical leaf has this many effective neighbours, (Σs)²/Σs².
const NEIGHBOURS: f64 = 9.0;
const BETAS: [f64; 2] = [0.05, 200.0];
const BISECTIONS: usize = 8;
/// β times the widest gap between groups stays below this. Groups of duplicates would otherwise
/// lose sight of each other, and rounding would decide how they are joined.
const STEEPEST_GAP: f64 = 8.0;
/// Products of two similarities stay normal numbers.
const LEAST_EXPONENT: f64 = -200.0;
const TRIAL_ITERATIONS: usize = 8;
const FINAL_ITERATIONS: usize = 40;

struct Kernel<'a> {
    distances: Square<'a>,
    /// d(u,v) less the shifts of u and v is at least zero.
    shifts: Vec<f64>,
    spread: f64,
    values: Vec<f64>,
}

/// The similarities, with a zero diagonal.
pub(super) fn balanced(distances: Square, halt: Halt) -> Vec<f64> {
    let (mut kernel, gap) = Kernel::new(distances);
    let [mut low, mut high] = [BETAS[0], (STEEPEST_GAP / gap).clamp(BETAS[0], BETAS[1])];
    for _ in (0..BISECTIONS).take_while(|_| !halt.is_due()) {
        let beta = (low * high).sqrt();
        let scales = kernel.fill(beta, TRIAL_ITERATIONS, halt);
        *if kernel.neighbours(&scales) > NEIGHBOURS { &mut low } else { &mut high } = beta;
    }
    let scales = kernel.fill((low * high).sqrt(), FINAL_ITERATIONS, halt);
    kernel.rewrite(|u, v, value| value * (scales[u] * scales[v]));
    kernel.values
}

impl<'a> Kernel<'a> {
    /// Also gives the widest gap.
    fn new(distances: Square<'a>) -> (Self, f64) {
        let centred = Distances::new(distances);
        let (square, spread) = (centred.square(), centred.units().scale);
        let half_least = |u: usize| {
            let (before, after) = (&square.row(u)[..u], &square.row(u)[u + 1..]);
            0.5 * before.iter().chain(after).fold(f64::INFINITY, |least, &value| least.min(value))
        };
        let halves: Vec<f64> = (0..square.order()).map(half_least).collect();
        let gap = widest_gap(square, &halves);
        let Distances { values, mut shifts, .. } = centred;
        shifts.iter_mut().zip(halves).for_each(|(shift, half)| *shift += half * spread);
        (Self { distances, shifts, spread, values }, gap)
    }

    fn rewrite(&mut self, entry: impl Fn(usize, usize, f64) -> f64 + Sync) {
        let rows = self.values.par_chunks_mut(self.shifts.len()).with_min_len(ROWS_PER_TASK);
        rows.enumerate().for_each(|(u, row)| {
            row.iter_mut().enumerate().for_each(|(v, value)| *value = entry(u, v, *value));
            row[u] = 0.0;
        });
    }

    fn over_rows(&self, of_row: impl Fn(&[f64]) -> f64 + Sync + Send) -> Vec<f64> {
        self.values.par_chunks(self.shifts.len()).with_min_len(ROWS_PER_TASK).map(of_row).collect()
    }

    /// Sets the values to exp(−β·d), and gives r.
    fn fill(&mut self, beta: f64, iterations: usize, halt: Halt) -> Vec<f64> {
        let (distances, shifts, spread) = (self.distances, self.shifts.clone(), self.spread);
        self.rewrite(|u, v, _| {
            let lowered = distances.row(u)[v] - (shifts[u] + shifts[v]);
            let exponent = if spread > 0.0 { -beta * (lowered / spread) } else { 0.0 };
            exponent.clamp(LEAST_EXPONENT, -LEAST_EXPONENT).exp()
        });
        let mut scales = vec![1.0; shifts.len()];
        for _ in (0..iterations).take_while(|&done| done < 2 || !halt.is_due()) {
            let sums = self.over_rows(|row| moments(row, &scales)[0]);
            scales.iter_mut().zip(sums).for_each(|(scale, sum)| *scale = (*scale / sum).sqrt());
        }
        scales
    }

    /// The geometric mean of the leaves' effective neighbours.
    fn neighbours(&self, scales: &[f64]) -> f64 {
        let logs = self.over_rows(|row| {
            let [sum, squares] = moments(row, scales);
            (sum * sum / squares).ln()
        });
        (logs.iter().sum::<f64>() / logs.len() as f64).exp()
    }
}

/// The sum of `row[v]·scales[v]`, and of its squares.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn moments(row: &[f64], scales: &[f64]) -> [f64; 2] {
    let (row, scales) = (row.as_chunks::<LANES>(), scales.as_chunks::<LANES>());
    let (mut sums, mut squares) = ([0.0; LANES], [0.0; LANES]);
    let mut add = |lane: usize, value: f64| {
        sums[lane] += value;
        squares[lane] += value * value;
    };
    for (values, scales) in row.0.iter().zip(scales.0) {
        (0..LANES).for_each(|lane| add(lane, values[lane] * scales[lane]));
    }
    row.1.iter().zip(scales.1).for_each(|(value, scale)| add(0, value * scale));
    [sums.iter().sum(), squares.iter().sum()]
}

/// The longest edge of a minimum spanning tree (Prim), with `halves` taken off each end.
fn widest_gap(matrix: Square, halves: &[f64]) -> f64 {
    let mut outside: Vec<_> = (1..matrix.order()).map(|leaf| (leaf, f64::INFINITY)).collect();
    let (mut newest, mut widest) = (0, 0.0);
    while !outside.is_empty() {
        let (row, mut nearest) = (matrix.row(newest), (0, f64::INFINITY));
        for (place, (leaf, gap)) in outside.iter_mut().enumerate() {
            *gap = gap.min(row[*leaf] - halves[*leaf] - halves[newest]);
            nearest = if *gap < nearest.1 { (place, *gap) } else { nearest };
        }
        (newest, widest) = (outside.swap_remove(nearest.0).0, nearest.1.max(widest));
    }
    widest
}
