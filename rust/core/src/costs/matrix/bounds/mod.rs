//! Exact m and M.
//!
//! Fix a quartet's last leaf j and put g(u,v) = d(u,v) − d(j,u) − d(j,v). The topology uv|wj then
//! costs g(u,v) + d(j,u) + d(j,v) + d(j,w), so the cheapest and most expensive topologies are the
//! lightest and heaviest edges of the triangle uvw. There are two ways to sum those.

mod direct;
mod sorted;

use rayon::prelude::*;

use crate::Square;
use crate::control::Halt;
use crate::costs::{Bounds, choose};
use crate::tuning;

/// Sums m and M over all quartets, or gives `None` if halted first.
pub fn exact(matrix: Square, halt: Halt) -> Option<Bounds> {
    exact_with(matrix, tuning::MOST_LEAVES_SUMMED_BY_TRIANGLES, halt)
}

/// The same, with a choice of where one way of summing gives way to the other.
pub fn exact_with(matrix: Square, most_direct: usize, halt: Halt) -> Option<Bounds> {
    let n = matrix.order();
    let threads = rayon::current_num_threads().min(n.div_ceil(32));
    // Dealing the leaves round the threads evens out the work, which grows with j.
    let sum_share = |thread: usize| {
        let (mut triangles, mut edges) = (direct::Triangles::default(), sorted::Edges::default());
        let sums = (3 + thread..n).step_by(threads).map(|last| {
            let to_last = &matrix.row(last)[..last];
            let sums = if last <= most_direct {
                (!halt.is_due()).then(|| triangles.sum_extremes(matrix, to_last))?
            } else {
                edges.sum_extremes(matrix, to_last, halt)?
            };
            halt.advance(choose(last, 2) / choose(n, 3));
            let common = choose(last - 1, 2) * to_last.iter().sum::<f64>();
            Some(sums.map(|sum| sum + common))
        });
        sums.collect::<Option<Vec<[f64; 2]>>>()
    };
    let by_thread: Vec<_> = (0..threads).into_par_iter().map(sum_share).collect::<Option<_>>()?;
    let total = |side: usize| (0..n - 3).map(|i| by_thread[i % threads][i / threads][side]).sum();
    Some(Bounds { least: total(0), most: total(1), error: None })
}

/// How long the sum takes on one thread, roughly and rather too long.
pub(crate) fn seconds(leaves: usize) -> f64 {
    (0.3e-9 * choose(leaves, 4)).min(25e-9 * choose(leaves, 3))
}
