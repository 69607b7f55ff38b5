//! s(u,v) = r(u)·exp(−β·d(u,v))·r(v), with r such that every row sums to 1 (Sinkhorn).
//!
//! r absorbs whatever is added to a row and its column. So d is first centred and scaled, which
//! frees β of the user's units, and then lowered by half of each leaf's least value, so that
//! nothing overflows.

use rayon::prelude::*;

use crate::control::Halt;
use crate::costs::matrix::{Entries, ROWS_PER_TASK, moments};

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
/// Those iterations see only so many of a leaf's nearest, and these few then see the whole matrix.
const NEAREST: usize = 200;
const WHOLE_ITERATIONS: usize = 6;

/// For each leaf, its nearest others with d(u,v) less the halves of both, which is at least zero.
pub(crate) struct Nearest(pub Vec<Vec<(f64, u32)>>);

/// The similarities of centred distances, with minus the sum of each row on the diagonal.
pub(super) fn balanced(distances: Entries, halt: Halt) -> Option<Vec<f64>> {
    let n = distances.order();
    crate::memory::reserve(9 * n * n + 32 * NEAREST * n);
    let halves = distances.map_rows(|u, row| {
        let others = row[..u].iter().chain(&row[u + 1..]);
        0.5 * others.fold(f64::INFINITY, |least, &value| if value < least { value } else { least })
    });
    let (gap, nearest) = rayon::join(
        || widest_gap(distances, &halves, halt),
        || Nearest::new(distances, &halves, halt),
    );
    (!halt.is_due()).then_some(())?;
    let beta = nearest.beta(STEEPEST_GAP / gap, halt);
    let mut scales = nearest.scales(beta, halt);

    drop(nearest);
    let mut values = vec![0.0; n * n];
    let rows = values.par_chunks_mut(n).with_min_len(ROWS_PER_TASK).enumerate();
    rows.try_for_each_init(Vec::new, |buffer, (u, row)| {
        for (v, (value, distance)) in row.iter_mut().zip(distances.row(u, buffer)).enumerate() {
            *value = similarity(beta, distance - (halves[u] + halves[v]));
        }
        row[u] = 0.0;
        (!halt.is_due()).then_some(())
    })?;
    let whole = if n > NEAREST + 1 { WHOLE_ITERATIONS } else { 0 };
    for _ in (0..whole).take_while(|_| !halt.is_due()) {
        let rows = values.par_chunks(n).with_min_len(ROWS_PER_TASK);
        let sums = rows.map(|row| moments(row, &scales)[0]).collect();
        rescale(&mut scales, sums);
    }
    (!halt.is_due()).then_some(())?;
    values.par_chunks_mut(n).with_min_len(ROWS_PER_TASK).enumerate().for_each(|(u, row)| {
        row.iter_mut().zip(&scales).for_each(|(value, scale)| *value *= scales[u] * scale);
        row[u] = -row.iter().sum::<f64>();
    });
    Some(values)
}

#[inline]
fn similarity(beta: f64, distance: f64) -> f64 {
    (-beta * distance).clamp(LEAST_EXPONENT, -LEAST_EXPONENT).exp()
}

fn rescale(scales: &mut [f64], sums: Vec<f64>) {
    scales.iter_mut().zip(sums).for_each(|(scale, sum)| *scale = (*scale / sum).sqrt());
}

impl Nearest {
    fn new(distances: Entries, halves: &[f64], halt: Halt) -> Self {
        Self(distances.map_rows(|u, row| {
            if halt.is_due() {
                return Vec::new();
            }
            let lowered = (0..row.len()).map(|v| (row[v] - (halves[u] + halves[v]), v as u32));
            let mut others: Vec<_> = lowered.collect();
            others.swap_remove(u);
            let count = NEAREST.min(others.len());
            others.select_nth_unstable_by(count - 1, |a, b| a.0.total_cmp(&b.0));
            others[..count].to_vec()
        }))
    }

    /// The β that gives a typical leaf its effective neighbours, if that is no steeper than this.
    pub fn beta(&self, steepest: f64, halt: Halt) -> f64 {
        let [mut low, mut high] = [BETAS[0], steepest.clamp(BETAS[0], BETAS[1])];
        for _ in (0..BISECTIONS).take_while(|_| !halt.is_due()) {
            let beta = (low * high).sqrt();
            let neighbours = self.balance(beta, TRIAL_ITERATIONS, halt).1;
            *if neighbours > NEIGHBOURS { &mut low } else { &mut high } = beta;
        }
        (low * high).sqrt()
    }

    /// r.
    pub fn scales(&self, beta: f64, halt: Halt) -> Vec<f64> {
        self.balance(beta, FINAL_ITERATIONS, halt).0
    }

    /// r, and the geometric mean of the leaves' effective neighbours.
    fn balance(&self, beta: f64, iterations: usize, halt: Halt) -> (Vec<f64>, f64) {
        let of_list =
            |list: &Vec<(f64, u32)>| list.iter().map(|&(d, v)| (similarity(beta, d), v)).collect();
        let lists: Vec<Vec<_>> =
            self.0.par_iter().with_min_len(ROWS_PER_TASK).map(of_list).collect();
        let over_lists = |scales: &[f64], of_sums: fn(f64, f64) -> f64| -> Vec<f64> {
            let of_list = |list: &Vec<(f64, u32)>| {
                let terms = list.iter().map(|&(value, v)| value * scales[v as usize]);
                let (sum, squares) =
                    terms.fold((0.0, 0.0), |(a, b), term| (a + term, b + term * term));
                of_sums(sum, squares)
            };
            lists.par_iter().with_min_len(ROWS_PER_TASK).map(of_list).collect()
        };
        let mut scales = vec![1.0; lists.len()];
        for _ in (0..iterations).take_while(|_| !halt.is_due()) {
            let sums = over_lists(&scales, |sum, _| sum);
            rescale(&mut scales, sums);
        }
        let logs = over_lists(&scales, |sum, squares| (sum * sum / squares).ln());
        (scales, (logs.iter().sum::<f64>() / logs.len() as f64).exp())
    }
}

/// The longest edge of a minimum spanning tree (Prim), with `halves` taken off each end.
fn widest_gap(matrix: Entries, halves: &[f64], halt: Halt) -> f64 {
    let mut outside: Vec<_> = (1..matrix.order()).map(|leaf| (leaf, f64::INFINITY)).collect();
    let (mut newest, mut widest) = (0, 0.0);
    let mut buffer = Vec::new();
    while !outside.is_empty() && !halt.is_due() {
        let (row, mut nearest) = (matrix.row(newest, &mut buffer), (0, f64::INFINITY));
        for (place, (leaf, gap)) in outside.iter_mut().enumerate() {
            *gap = gap.min(row[*leaf] - halves[*leaf] - halves[newest]);
            nearest = if *gap < nearest.1 { (place, *gap) } else { nearest };
        }
        (newest, widest) = (outside.swap_remove(nearest.0).0, nearest.1.max(widest));
    }
    widest
}
