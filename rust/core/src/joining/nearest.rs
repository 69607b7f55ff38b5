//! The pair with the least d(u,v) − r(u) − r(v), found without reading most rows.
//!
//! Each row keeps a floor under its d(u,v) − r(v). A join changes two columns, and raises no other
//! r by much, so the floors sink slowly. A row is read only if its floor could hide the best pair.

use multiversion::multiversion;
use rayon::prelude::*;

use super::Triangle;

/// Where ties keep more rows than this in play, threads share them.
const ROWS_PER_TASK: usize = 256;

pub(super) struct Nearest {
    floors: Vec<f64>,
    /// r, and the pair that was given, at the last call.
    last: Option<(Vec<f64>, [usize; 2])>,
    rows_read: usize,
}

impl Nearest {
    pub fn new(count: usize) -> Self {
        Self { floors: vec![f64::NEG_INFINITY; count], last: None, rows_read: count }
    }

    /// The slots u < v of the best pair; of equal ones the first. Before the next call, u must
    /// hold their join, and v the last cluster.
    pub fn pair(&mut self, distances: &Triangle, remoteness: Vec<f64>) -> [usize; 2] {
        self.sink(distances, &remoteness);
        let least = |u: usize| least_difference(distances.row(u), &remoteness);
        let bound = |u: &usize| self.floors[*u] - remoteness[*u];
        let lesser = |a: (f64, usize), b: (f64, usize)| if b < a { b } else { a };
        let known = (1..remoteness.len()).map(|u| (bound(&u), u)).filter(|row| row.0.is_finite());
        let hint = known.reduce(lesser).map_or(1, |(_, u)| u);
        let first = (least(hint) - remoteness[hint], hint);

        let rows = if self.rows_read > ROWS_PER_TASK { ROWS_PER_TASK } else { usize::MAX };
        let floors = self.floors.par_iter_mut().enumerate().skip(1).with_min_len(rows);
        let visit = |(best, read), (u, floor): (usize, &mut f64)| {
            if (*floor - remoteness[u], u) > best {
                return (best, read);
            }
            *floor = least(u);
            (lesser(best, (*floor - remoteness[u], u)), read + 1)
        };
        let parts = floors.fold(|| (first, 0), visit);
        let ((_, u), read) = parts.reduce(|| (first, 0), |a, b| (lesser(a.0, b.0), a.1 + b.1));
        let criteria = (0..u).map(|v| (distances.get(u, v) - remoteness[v], v));
        let pair = [criteria.reduce(lesser).map_or(0, |(_, v)| v), u];
        (self.last, self.rows_read) = (Some((remoteness, pair)), read);
        pair
    }

    fn sink(&mut self, distances: &Triangle, remoteness: &[f64]) {
        let Some((mut before, [joined, moved])) = self.last.take() else { return };
        before.swap_remove(moved);
        before[joined] = remoteness[joined];
        let (mut rise, mut largest) = (f64::NEG_INFINITY, 0.0f64);
        for (now, before) in remoteness.iter().zip(before) {
            (rise, largest) = (rise.max(now - before), largest.max(now.abs()));
        }
        self.floors.pop();
        for floor in &mut self.floors {
            *floor -= rise + 4.0 * f64::EPSILON * (largest + floor.abs());
        }
        for slot in [joined, moved].into_iter().filter(|&slot| slot < remoteness.len()) {
            self.floors[slot] = f64::NEG_INFINITY;
            for (u, floor) in self.floors.iter_mut().enumerate().skip(slot + 1) {
                *floor = floor.min(distances.get(u, slot) - remoteness[slot]);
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
