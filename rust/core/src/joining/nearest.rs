//! The pair with the least d(u,v) − r(u) − r(v), found without reading most rows.
//!
//! Each row keeps a lower bound on its d(u,v) − r(v). A join changes two columns, and raises no
//! other r by much, so the bounds fall slowly. A row is read only if its bound could hide the best
//! pair. Compare RapidNJ (Simonsen et al. 2008), which bounds sorted rows.

use multiversion::multiversion;
use rayon::prelude::*;

use super::Triangle;

/// Where ties keep more rows than this in play, threads share them.
const ROWS_PER_TASK: usize = 256;

pub(super) struct Nearest {
    lower_bounds: Vec<f64>,
    /// r, and the pair that was given, at the last call.
    last: Option<(Vec<f64>, [usize; 2])>,
    rows_read: usize,
}

impl Nearest {
    pub fn new(count: usize) -> Self {
        Self { lower_bounds: vec![f64::NEG_INFINITY; count], last: None, rows_read: count }
    }

    /// The slots u < v of the best pair; of equal ones the first. Before the next call, u must
    /// hold their join, and v the last cluster.
    pub fn pair(&mut self, distances: &Triangle, divergence: Vec<f64>) -> [usize; 2] {
        self.update_bounds(distances, &divergence);
        let least = |u: usize| least_difference(distances.row(u), &divergence);
        let bound = |u: &usize| self.lower_bounds[*u] - divergence[*u];
        let lesser = |a: (f64, usize), b: (f64, usize)| if b < a { b } else { a };
        let known = (1..divergence.len()).map(|u| (bound(&u), u)).filter(|row| row.0.is_finite());
        let hint = known.reduce(lesser).map_or(1, |(_, u)| u);
        let first = (least(hint) - divergence[hint], hint);

        let rows = if self.rows_read > ROWS_PER_TASK { ROWS_PER_TASK } else { usize::MAX };
        let lower_bounds = self.lower_bounds.par_iter_mut().enumerate().skip(1).with_min_len(rows);
        let visit = |(best, read), (u, lower): (usize, &mut f64)| {
            if (*lower - divergence[u], u) > best {
                return (best, read);
            }
            *lower = least(u);
            (lesser(best, (*lower - divergence[u], u)), read + 1)
        };
        let parts = lower_bounds.fold(|| (first, 0), visit);
        let ((_, u), read) = parts.reduce(|| (first, 0), |a, b| (lesser(a.0, b.0), a.1 + b.1));
        let criteria = (0..u).map(|v| (distances.get(u, v) - divergence[v], v));
        let pair = [criteria.reduce(lesser).map_or(0, |(_, v)| v), u];
        (self.last, self.rows_read) = (Some((divergence, pair)), read);
        pair
    }

    fn update_bounds(&mut self, distances: &Triangle, divergence: &[f64]) {
        let Some((mut before, [joined, moved])) = self.last.take() else { return };
        before.swap_remove(moved);
        before[joined] = divergence[joined];
        let (mut rise, mut largest) = (f64::NEG_INFINITY, 0.0f64);
        for (now, before) in divergence.iter().zip(before) {
            (rise, largest) = (rise.max(now - before), largest.max(now.abs()));
        }
        self.lower_bounds.pop();
        for lower in &mut self.lower_bounds {
            *lower -= rise + 4.0 * f64::EPSILON * (largest + lower.abs());
        }
        for slot in [joined, moved].into_iter().filter(|&slot| slot < divergence.len()) {
            self.lower_bounds[slot] = f64::NEG_INFINITY;
            for (u, lower) in self.lower_bounds.iter_mut().enumerate().skip(slot + 1) {
                *lower = lower.min(distances.get(u, slot) - divergence[slot]);
            }
        }
    }
}

/// The least `row[i] − offsets[i]`.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn least_difference(row: &[f64], offsets: &[f64]) -> f64 {
    let lesser = |a: f64, b: f64| if b < a { b } else { a };
    let (blocks, rest) = row.as_chunks::<16>();
    let (offset_blocks, offset_rest) = offsets[..row.len()].as_chunks::<16>();
    let mut least = [f64::INFINITY; 16];
    for (block, offsets) in blocks.iter().zip(offset_blocks) {
        least = std::array::from_fn(|i| lesser(least[i], block[i] - offsets[i]));
    }
    let rest = rest.iter().zip(offset_rest).map(|(value, offset)| value - offset);
    least.into_iter().chain(rest).fold(f64::INFINITY, lesser)
}
