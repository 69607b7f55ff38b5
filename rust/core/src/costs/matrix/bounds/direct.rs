//! The lightest and heaviest edge of every triangle, with a triangle in each SIMD lane.

use pulp::Simd;

use crate::Square;
use crate::costs::lanes::{LANES, Lanes, Number};

#[derive(Default)]
pub(super) struct Triangles {
    /// g, row after row.
    weights: Vec<f64>,
    /// Eight columns of g.
    panel: Vec<Lanes>,
}

impl Triangles {
    /// Sums both over the triangles of the leaves that `to_last` reaches.
    pub fn sum_extremes(&mut self, matrix: Square, to_last: &[f64]) -> [f64; 2] {
        let count = to_last.len();
        self.weights.clear();
        for (u, to_u) in to_last.iter().enumerate() {
            let row = matrix.row(u).iter().zip(to_last);
            self.weights.extend(row.map(|(between, to_v)| between - to_u - to_v));
        }
        // The last panel may reach past the end of the last row.
        self.weights.extend([0.0; LANES]);
        sum_panels(&self.weights, count, &mut self.panel)
    }
}

#[pulp::with_simd(sum_panels = pulp::Arch::new())]
#[inline(always)]
fn sum_panels_with<'a, S: Simd>(
    simd: S,
    weights: &'a [f64],
    count: usize,
    panel: &'a mut Vec<Lanes>,
) -> [f64; 2] {
    let mut sums = [Lanes::default(); 2];
    panel.resize(count, Lanes::default());
    for first in (0..count).step_by(LANES) {
        for (u, lanes) in panel.iter_mut().enumerate().skip(first) {
            lanes.0.copy_from_slice(&weights[u * count + first..][..LANES]);
        }
        // The triangles w < v < u, with one w in each lane.
        for v in first + 1..count {
            let (to_v, row) = (panel[v], &weights[v * count..][v + 1..count]);
            let [mut light, mut heavy] = sums;
            for (to_u, &between) in panel[v + 1..].iter().zip(row) {
                for part in 0..Lanes::parts(simd) {
                    let (uw, vw) = (to_u.get(simd, part), to_v.get(simd, part));
                    let uv = uw.splat(between);
                    light.set(part, light.get(simd, part) + uv.min(uw).min(vw));
                    heavy.set(part, heavy.get(simd, part) + uv.max(uw).max(vw));
                }
            }
            if v >= first + LANES {
                sums = [light, heavy];
            } else {
                for lane in 0..v - first {
                    (sums[0].0[lane], sums[1].0[lane]) = (light.0[lane], heavy.0[lane]);
                }
            }
        }
    }
    sums.map(|lanes| lanes.0.iter().sum())
}
