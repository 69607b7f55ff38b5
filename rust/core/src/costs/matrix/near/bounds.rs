//! Exact m and M: the greatest and least of each quartet's three products.

use pulp::Simd;
use rayon::prelude::*;

use crate::Square;
use crate::control::Halt;
use crate::costs::lanes::{LANES, Lanes, Number};
use crate::costs::{Bounds, choose};

pub(super) fn exact(s: Square, halt: Halt) -> Option<Bounds> {
    let n = s.order();
    let padded = |row: &[f64]| Lanes(std::array::from_fn(|lane| *row.get(lane).unwrap_or(&0.0)));
    let below: Vec<Vec<_>> =
        (0..n).map(|leaf| s.row(leaf)[..leaf].chunks(LANES).map(padded).collect()).collect();
    let with_last = |a: usize| {
        let mut total = [0.0; 2];
        for b in 2..a {
            (!halt.is_due()).then_some(())?;
            let [high, low] = sum_below(s, &below, a, b);
            total = [total[0] + high, total[1] + low];
        }
        halt.advance(choose(a, 3) / choose(n, 4));
        Some(total)
    };
    let sums: Vec<_> = (3..n).into_par_iter().map(with_last).collect::<Option<_>>()?;
    let cost = |side: usize| -sums.iter().map(|sum| sum[side]).sum::<f64>();
    Some(Bounds { least: cost(0), most: cost(1), error: None })
}

/// Over the quartets with a > b > c > d. `below` has the lower triangle, with zeros after each row.
#[pulp::with_simd(sum_below = pulp::Arch::new())]
#[inline(always)]
fn sum_below_with<'a, S: Simd>(
    simd: S,
    s: Square<'a>,
    below: &'a [Vec<Lanes>],
    a: usize,
    b: usize,
) -> [f64; 2] {
    let (mut high, mut low) = (Lanes::default(), Lanes::default());
    let counted: [_; LANES] =
        std::array::from_fn(|last| Lanes(std::array::from_fn(|lane| f64::from(lane <= last))));
    for c in 1..b {
        let (ab, ac, bc) = (s.row(a)[b], s.row(a)[c], s.row(b)[c]);
        let last = below[c].len() - 1;
        for (place, ((cd, ad), bd)) in below[c].iter().zip(&below[a]).zip(&below[b]).enumerate() {
            for part in 0..Lanes::parts(simd) {
                let [cd, ad, bd] = [cd.get(simd, part), ad.get(simd, part), bd.get(simd, part)];
                let (x, y, z) = (cd * cd.splat(ab), bd * cd.splat(ac), ad * cd.splat(bc));
                let mut most = x.max(y).max(z);
                // Past the row's end x is 0, which is the least already.
                if place == last {
                    most = most * counted[(c - 1) % LANES].get(simd, part);
                }
                high.set(part, high.get(simd, part) + most);
                low.set(part, low.get(simd, part) + x.min(y).min(z));
            }
        }
    }
    [high.0.iter().sum(), low.0.iter().sum()]
}
