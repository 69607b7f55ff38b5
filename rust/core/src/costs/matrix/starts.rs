//! Fair starting trees that vary: small ones by random addition, and large ones by bisection.

use rand::seq::SliceRandom;

use super::entries::Entries;
use crate::Random;
use crate::tree::Tree;
use crate::tuning;

const SAMPLE: usize = 32;
const REFINEMENTS: usize = 3;
/// The smaller part has at least this share of the leaves, which bounds the work.
const LEAST_SHARE: usize = 16;

/// `distances` are centred.
pub(super) fn fresh(distances: Entries, random: &mut Random) -> Tree {
    let is_small = distances.order() <= tuning::MOST_LEAVES_STARTED_BY_ADDITION;
    let edges = if is_small { added(distances, random) } else { bisected(distances, random) };
    Tree::from_edges(&edges).expect("each internal node has three edges")
}

/// Takes the leaves in a random order, and attaches each beside the nearest before it. A descent
/// from there needs far fewer moves than from a random tree, and finds the optimum as often.
fn added(distances: Entries, random: &mut Random) -> Vec<[usize; 2]> {
    let n = distances.order();
    let mut order: Vec<usize> = (0..n).collect();
    order.shuffle(random);
    let (mut edges, mut attached_at) = (Vec::with_capacity(2 * n), vec![n; n]);
    for (count, &leaf) in order.iter().enumerate().skip(3) {
        let earlier = order[..count].iter().map(|&other| (distances.at(leaf, other), other));
        let (_, nearest) = earlier.min_by(|a, b| a.0.total_cmp(&b.0)).expect("three came first");
        let node = n + count - 2;
        edges.push([attached_at[nearest], node]);
        (attached_at[nearest], attached_at[leaf]) = (node, node);
    }
    edges.extend(attached_at.into_iter().enumerate().map(|(leaf, node)| [leaf, node]));
    edges
}

/// Halves the leaves again and again, guided by a sample, in O(n log n).
fn bisected(distances: Entries, random: &mut Random) -> Vec<[usize; 2]> {
    let n = distances.order();
    let mut leaves: Vec<usize> = (1..n).collect();
    let (mut edges, mut pending, mut unused) = (Vec::new(), vec![(0, &mut leaves[..])], n..);
    while let Some((above, leaves)) = pending.pop() {
        let node = if let [leaf] = *leaves { leaf } else { unused.next().unwrap_or(n) };
        edges.push([above, node]);
        if leaves.len() > 1 {
            let middle = halve(distances, leaves, random);
            let (left, right) = leaves.split_at_mut(middle);
            pending.extend([(node, left), (node, right)]);
        }
    }
    edges
}

/// Puts one part first, and gives its size. The parts are found as in 2-means clustering.
fn halve(distances: Entries, leaves: &mut [usize], random: &mut Random) -> usize {
    let mut sample = leaves.partial_shuffle(random, SAMPLE).0.to_vec();
    let from_first = |leaf: &usize| distances.at(sample[0], *leaf);
    let others = sample[1..].iter().copied();
    let furthest = others.max_by(|a, b| from_first(a).total_cmp(&from_first(b)));
    let mut seeds = [vec![sample[0]], furthest.into_iter().collect()];
    for _ in 0..REFINEMENTS {
        let middle = sort_between(distances, &seeds, &mut sample);
        seeds = [sample[..middle].to_vec(), sample[middle..].to_vec()];
    }
    sort_between(distances, &seeds, leaves)
}

fn sort_between(distances: Entries, seeds: &[Vec<usize>; 2], leaves: &mut [usize]) -> usize {
    let mut leanings: Vec<_> = leaves.iter().map(|&leaf| (0.0, leaf)).collect();
    for (sign, group) in [1.0, -1.0].into_iter().zip(seeds) {
        let size = group.len() as f64;
        let inside: f64 = group.iter().map(|&seed| distances.sum_at(seed, group)).sum();
        // A centred zero says nothing of a leaf's distance from itself, so the mean stands in.
        let mean = inside / (size * (size - 1.0)).max(1.0);
        for &seed in group {
            for (leaning, leaf) in &mut leanings {
                let distance = if seed == *leaf { mean } else { distances.at(seed, *leaf) };
                *leaning += sign * (distance - 0.5 * mean) / size;
            }
        }
    }
    let least = leaves.len().div_ceil(LEAST_SHARE);
    let first = leanings.iter().filter(|(leaning, _)| *leaning < 0.0).count();
    let middle = first.clamp(least, leaves.len() - least);
    leanings.select_nth_unstable_by(middle, |a, b| a.0.total_cmp(&b.0));
    leaves.iter_mut().zip(leanings).for_each(|(place, (_, leaf))| *place = leaf);
    middle
}
