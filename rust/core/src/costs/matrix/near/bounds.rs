//! Exact m and M: the greatest and least of each quartet's three products.

use multiversion::multiversion;
use rayon::prelude::*;

use crate::Square;
use crate::control::Halt;
use crate::costs::lanes::LANES;
use crate::costs::{Bounds, choose};

pub(super) fn exact(s: Square, halt: Halt) -> Option<Bounds> {
    let n = s.order();
    let with_last = |a: usize| {
        let mut total = [0.0; 2];
        for b in 2..a {
            (!halt.is_due()).then_some(())?;
            let [high, low] = sum_below(s, a, b);
            total = [total[0] + high, total[1] + low];
        }
        halt.advance(choose(a, 3) / choose(n, 4));
        Some(total)
    };
    let sums: Vec<_> = (3..n).into_par_iter().map(with_last).collect::<Option<_>>()?;
    let cost = |side: usize| -sums.iter().map(|sum| sum[side]).sum::<f64>();
    Some(Bounds { least: cost(0), most: cost(1), error: None })
}

/// Over the quartets with a > b > c > d.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn sum_below(s: Square, a: usize, b: usize) -> [f64; 2] {
    let (mut high, mut low) = ([0.0; LANES], [0.0; LANES]);
    for c in 1..b {
        let (ab, ac, bc) = (s.row(a)[b], s.row(a)[c], s.row(b)[c]);
        let [to_a, to_b, to_c] = [a, b, c].map(|leaf| s.row(leaf)[..c].as_chunks::<LANES>());
        let mut add = |lane: usize, ad: f64, bd: f64, cd: f64| {
            let (x, y, z) = (ab * cd, ac * bd, bc * ad);
            let (greater, lesser) = (if x > y { x } else { y }, if x < y { x } else { y });
            high[lane] += if greater > z { greater } else { z };
            low[lane] += if lesser < z { lesser } else { z };
        };
        for ((ad, bd), cd) in to_a.0.iter().zip(to_b.0).zip(to_c.0) {
            (0..LANES).for_each(|lane| add(lane, ad[lane], bd[lane], cd[lane]));
        }
        for ((&ad, &bd), &cd) in to_a.1.iter().zip(to_b.1).zip(to_c.1) {
            add(0, ad, bd, cd);
        }
    }
    [high.iter().sum(), low.iter().sum()]
}
