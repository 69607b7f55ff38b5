//! s(u,v) = r(u)·exp(−β·d(u,v))·r(v), with r such that every row sums to 1 (Sinkhorn 1964).
//!
//! r absorbs whatever is added to a row and its column. So d is first centred and scaled, which
//! frees β of the user's units, and then lowered by half of each leaf's least value, so that
//! nothing overflows.

use multiversion::multiversion;
use rayon::prelude::*;

use super::exponential::decay;
use crate::Square;
use crate::control::Halt;
use crate::costs::lanes::LANES;
use crate::costs::matrix::{Entries, ROWS_PER_TASK, moments};
use crate::distances::nearest::{self, Other};
use crate::memory::Doubles;

/// β is chosen so that a typical leaf has this many effective neighbours, (Σs)²/Σs².
const NEIGHBOURS: f64 = 9.0;
const BETAS: [f64; 2] = [0.05, 200.0];
const BISECTIONS: usize = 8;
/// β times the widest gap between groups stays below this. Groups of duplicates would otherwise
/// lose sight of each other, and rounding would decide how they are joined.
const STEEPEST_GAP: f64 = 8.0;
const TRIAL_ITERATIONS: usize = 8;
const FINAL_ITERATIONS: usize = 40;
/// Those iterations see only so many of a leaf's nearest, and these few then see the whole matrix.
const NEAREST: usize = 200;
const WHOLE_ITERATIONS: usize = 6;

/// For each leaf, its nearest others with d(u,v) less the halves of both, which is at least zero.
pub(crate) struct Nearest(pub Vec<Vec<(f64, u32)>>);

/// The similarities of centred distances, with minus the sum of each row on the diagonal.
pub(super) fn balanced(distances: Entries, halt: Halt) -> Option<Doubles> {
    let n = distances.order();
    crate::memory::reserve(9 * n * n + 32 * NEAREST * n);
    let halves = distances.map_rows(|u, row| 0.5 * least(&row[..u]).min(least(&row[u + 1..])));
    let (mut values, mut lists) = (Doubles::zeros(n * n), Vec::new());
    let write_lowered = |(buffer, kept): &mut (Vec<f64>, Vec<Other>),
                         (u, row): (usize, &mut [f64])| {
        (!halt.is_due()).then_some(())?;
        for ((value, distance), half) in row.iter_mut().zip(distances.row(u, buffer)).zip(&halves) {
            *value = distance - (halves[u] + half);
        }
        nearest::in_row(row, u, NEAREST.min(n - 1), kept);
        Some(kept.iter().map(|own| (own.distance, (u as u32 + own.step) % n as u32)).collect())
    };
    rows_of(&mut values).map_init(Default::default, write_lowered).collect_into_vec(&mut lists);
    let nearest = Nearest(lists.into_iter().collect::<Option<_>>()?);
    let beta = nearest.beta(STEEPEST_GAP / widest_gap(Square::new(&values, n), halt), halt);
    let mut scales = nearest.scales(beta, halt);
    drop(nearest);

    rows_of(&mut values).try_for_each(|(u, row)| {
        decay(beta, row);
        row[u] = 0.0;
        (!halt.is_due()).then_some(())
    })?;
    let whole = if n > NEAREST + 1 { WHOLE_ITERATIONS } else { 0 };
    for _ in (0..whole).take_while(|_| !halt.is_due()) {
        let sums = rows_of(&mut values).map(|(_, row)| moments(row, &scales)[0]).collect();
        rescale(&mut scales, sums);
    }
    (!halt.is_due()).then_some(())?;
    let ones = vec![1.0; n];
    rows_of(&mut values).for_each(|(u, row)| {
        row.iter_mut().zip(&scales).for_each(|(value, scale)| *value *= scales[u] * scale);
        row[u] = -moments(row, &ones)[0];
    });
    Some(values)
}

fn rows_of(square: &mut [f64]) -> impl IndexedParallelIterator<Item = (usize, &mut [f64])> {
    square.par_chunks_mut(square.len().isqrt()).with_min_len(ROWS_PER_TASK).enumerate()
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn least(values: &[f64]) -> f64 {
    let (eights, rest) = values.as_chunks::<LANES>();
    let mut least = [f64::INFINITY; LANES];
    for eight in eights {
        least = std::array::from_fn(|lane| lesser(eight[lane], least[lane]));
    }
    rest.iter().chain(&least).copied().fold(f64::INFINITY, lesser)
}

/// `f64::min` would spend time on NaN.
#[inline(always)]
fn lesser(one: f64, other: f64) -> f64 {
    if one < other { one } else { other }
}

fn rescale(scales: &mut [f64], sums: Vec<f64>) {
    scales.iter_mut().zip(sums).for_each(|(scale, sum)| *scale = (*scale / sum).sqrt());
}

impl Nearest {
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
        let of_list = |list: &Vec<(f64, u32)>| {
            let (mut values, others): (Vec<_>, Vec<_>) = list.iter().copied().unzip();
            decay(beta, &mut values);
            (values, others)
        };
        let lists: Vec<_> = self.0.par_iter().with_min_len(ROWS_PER_TASK).map(of_list).collect();
        let each_list = || lists.par_iter().with_min_len(ROWS_PER_TASK);
        let mut scales = vec![1.0; lists.len()];
        for _ in (0..iterations).take_while(|_| !halt.is_due()) {
            let sums =
                each_list().map(|(values, others)| scaled_sum(values, others, &scales)).collect();
            rescale(&mut scales, sums);
        }
        let log_of_neighbours = |(values, others): &(Vec<f64>, Vec<u32>)| {
            let picked: Vec<_> = others.iter().map(|&v| scales[v as usize]).collect();
            let [sum, squares] = moments(values, &picked);
            (sum * sum / squares).ln()
        };
        let logs: Vec<_> = each_list().map(log_of_neighbours).collect();
        (scales, (logs.iter().sum::<f64>() / logs.len() as f64).exp())
    }
}

/// The sum of the values, each times the scale of its leaf, in four chains so that they overlap.
fn scaled_sum(values: &[f64], leaves: &[u32], scales: &[f64]) -> f64 {
    let (values, leaves, mut sums) = (values.as_chunks::<4>(), leaves.as_chunks::<4>(), [0.0; 4]);
    for (values, leaves) in values.0.iter().zip(leaves.0) {
        (0..4).for_each(|own| sums[own] += values[own] * scales[leaves[own] as usize]);
    }
    let rest = values.1.iter().zip(leaves.1).map(|(value, &leaf)| value * scales[leaf as usize]);
    rest.chain(sums).sum()
}

/// The longest edge of a minimum spanning tree (Prim).
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn widest_gap(matrix: Square<'_>, halt: Halt<'_>) -> f64 {
    let n = matrix.order();
    // The leaves that are joined already are put out of reach.
    let (mut gaps, mut barriers) = (vec![f64::INFINITY; n], vec![0.0; n]);
    let (mut newest, mut widest) = (0, 0.0);
    for _ in (1..n).take_while(|_| !halt.is_due()) {
        (gaps[newest], barriers[newest]) = (f64::INFINITY, f64::INFINITY);
        for ((gap, distance), barrier) in gaps.iter_mut().zip(matrix.row(newest)).zip(&barriers) {
            *gap = lesser(distance + barrier, *gap);
        }
        let gap = least(&gaps);
        let first = 64 * gaps.chunks(64).take_while(|part| !part.contains(&gap)).count();
        newest = first + gaps[first..].iter().take_while(|&&own| own != gap).count();
        widest = gap.max(widest);
    }
    widest
}
