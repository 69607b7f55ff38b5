//! Lists the splits whose quartets have a small reduced cost, which alone can be in a cheap tree.
//!
//! The leaves take sides one after another, breadth first. A *partial* split is dropped when its
//! own quartets, and those that each later leaf must make with three of its leaves, cost too much.

use pulp::Simd;
use rayon::prelude::*;

use super::index::QuartetIndex;
use super::{Set, members};
use crate::block::{Block, LANES, Registers, Wide};
use crate::control::Halt;

/// More than the relative error of a sum of reduced costs, none of which is negative.
const ROUNDING: f64 = 1e-3;

/// All the splits whose reduced cost is below some limit.
pub struct Listing {
    /// Of each, the side without the anchor.
    pub clades: Vec<Set>,
    pub limit: f64,
}

struct Partial {
    /// The leaves that are not on the anchor's side.
    clade: Set,
    cost: f32,
    /// No whole split that it leads to costs less.
    least: f32,
    /// What each later leaf would add on either side, in groups from the last one backward.
    ahead: Vec<[Block; 2]>,
}

/// The most that a listing of this width takes: a generation of partial splits, and its children.
pub fn bytes(leaves: usize, width: usize) -> usize {
    3 * width * (size_of::<Partial>() + size_of::<[Block; 2]>() * leaves.div_ceil(LANES))
}

/// Lowers the limit as far as it must to keep no more than `width` splits. `None` if halted.
pub fn list(
    index: &QuartetIndex,
    reduced: &[[Block; 3]],
    limit: f64,
    width: usize,
    halt: Halt,
) -> Option<Listing> {
    let mut lister = Lister { index, reduced, room: (limit * (1.0 + 2.0 * ROUNDING)) as f32 };
    let ahead = vec![[Block::default(); 2]; index.groups()];
    let mut partials = vec![Partial { clade: 0, cost: 0.0, least: 0.0, ahead }];
    for leaf in 1..index.leaves() {
        let extend = |partial: Partial| {
            (!halt.is_due()).then(|| [0, 1].map(|side| lister.extend(&partial, leaf, side)))
        };
        let children: Vec<_> =
            partials.into_par_iter().with_min_len(16).map(extend).collect::<Option<_>>()?;
        partials = children.into_iter().flatten().flatten().collect();
        if partials.len() > width {
            let mut costs: Vec<_> = partials.iter().map(|partial| partial.least).collect();
            lister.room = *costs.select_nth_unstable_by(width, f32::total_cmp).1;
            partials.retain(|partial| partial.least < lister.room);
        }
    }
    let clades = partials.iter().map(|partial| partial.clade).collect();
    Some(Listing { clades, limit: limit.min(f64::from(lister.room) * (1.0 - ROUNDING)) })
}

struct Lister<'a> {
    index: &'a QuartetIndex,
    reduced: &'a [[Block; 3]],
    /// A partial split that must cost this much is dropped.
    room: f32,
}

impl Lister<'_> {
    /// The partial split with the next leaf on this side, unless that costs too much.
    fn extend(&self, partial: &Partial, leaf: usize, side: usize) -> Option<Partial> {
        let groups = self.index.groups();
        let own = partial.ahead[groups - 1 - leaf / LANES].map(|block| block.0[leaf % LANES]);
        // Most are ruled out before any quartet is looked at.
        (partial.least + (own[side] - own[0].min(own[1])) < self.room).then_some(())?;

        let sides = [((1 << leaf) - 1) ^ partial.clade, partial.clade];
        let (near, far): (Vec<_>, Vec<_>) =
            (members(sides[side]).collect(), members(sides[1 - side]).collect());
        let cost = partial.cost + own[side];
        let (mut ahead, mut least) = (Vec::with_capacity(partial.ahead.len()), cost);
        for (group, &(mut costs)) in (0..groups).rev().zip(&partial.ahead) {
            let leaves = self.index.group(group);
            if leaves.end <= leaf + 1 {
                break;
            }
            let first = self.index.place([0, 1, leaf, leaves.start]) / LANES;
            add_quartets(&self.reduced[first..], [&near, &far], side, &mut costs);
            let later = leaves.start.max(leaf + 1)..leaves.end;
            least += later.map(|v| costs[0].0[v % LANES].min(costs[1].0[v % LANES])).sum::<f32>();
            (least < self.room).then_some(())?;
            ahead.push(costs);
        }
        Some(Partial { clade: partial.clade | (side as Set) << leaf, cost, least, ahead })
    }
}

/// Adds the quartets that eight later leaves would make with a leaf on `side` and two earlier ones,
/// which are `near` it or `far` from it. `rows` begins with those of leaves 0 and 1.
#[pulp::with_simd(add_quartets = Registers)]
#[inline(always)]
fn add_quartets_with<'a, S: Simd>(
    simd: S,
    rows: &'a [[Block; 3]],
    sides: [&'a [usize]; 2],
    side: usize,
    costs: &'a mut [Block; 2],
) {
    let (zero, [near, far]) = (Wide::splat(simd, 0.0), sides);
    let (mut beside, mut opposite) = (Wide(simd, costs[side]), Wide(simd, costs[1 - side]));
    let pairs_with = |second: usize| &rows[second * second.saturating_sub(1) / 2..];
    let mut split = 0;
    for (count, &y) in far.iter().enumerate() {
        while near.get(split).is_some_and(|&x| x < y) {
            split += 1;
        }
        // With the leaf as c and the later one as d: xy|cd, xc|yd and yd|xc.
        let (with_y, mut sums) = (pairs_with(y), [zero; 3]);
        for &x in &far[..count] {
            sums[0] = sums[0] + with_y[x][0];
        }
        for &x in &near[..split] {
            sums[1] = sums[1] + with_y[x][1];
        }
        for &x in &near[split..] {
            sums[2] = sums[2] + pairs_with(x)[y][2];
        }
        (beside, opposite) = (beside + sums[0], opposite + (sums[1] + sums[2]));
    }
    (costs[side], costs[1 - side]) = (beside.1, opposite.1);
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::Random;
    use crate::control::Control;
    use crate::costs::all_quartets;

    #[test]
    fn every_split_below_the_limit_is_listed_whatever_the_width() {
        let (leaves, mut random) = (12, Random::seed_from_u64(0));
        let index = QuartetIndex::new(leaves);
        let mut reduced = vec![[Block::default(); 3]; index.places() / LANES];
        for place in all_quartets(leaves).map(|quartet| index.place(quartet)) {
            for block in &mut reduced[place / LANES] {
                block.0[place % LANES] = random.random::<f32>().powi(8);
            }
        }
        let cost_of = |clade: Set| {
            let of_quartet = |quartet: [usize; 4]| {
                let (place, sides) = (index.place(quartet), quartet.map(|leaf| clade >> leaf & 1));
                let partner = (1..4).find(|&other| sides[other] == sides[0])?;
                let cost = reduced[place / LANES][partner - 1].0[place % LANES];
                (sides.iter().sum::<Set>() == 2).then_some(f64::from(cost))
            };
            all_quartets(leaves).filter_map(of_quartet).sum::<f64>()
        };
        for (limit, width) in [(5.0, 2048), (12.0, 2048), (20.0, 2048), (20.0, 300), (20.0, 40)] {
            let listing = list(&index, &reduced, limit, width, Control::default().until(None));
            let Listing { clades, limit: kept } = listing.unwrap();
            assert!(clades.len() <= width && kept > 0.0 && (kept == limit) == (width == 2048));
            for clade in (0..1 << leaves).step_by(2) {
                let (cost, is_listed) = (cost_of(clade), clades.contains(&clade));
                assert!(if is_listed { cost < 1.01 * kept } else { cost >= kept });
            }
        }
    }
}
