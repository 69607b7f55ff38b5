//! Each object's √n nearest neighbours, by a matrix or by the paths of a tree.

use rayon::prelude::*;

use crate::Square;
use crate::control::Halt;
use crate::distances::nearest::{self, Other};
use crate::tuning;

/// How many neighbours each of so many objects gets.
pub fn count(objects: usize) -> usize {
    (objects.isqrt()).min(objects.saturating_sub(1))
}

/// The neighbours of one object after another, the nearest first. Of no use after a halt.
pub fn in_matrix(matrix: Square, halt: Halt) -> Vec<u32> {
    of_all(matrix.order(), halt, |object, row| matrix.row(object).clone_into(row))
}

/// The same for a tree in which each node comes before its parent, and the leaves first. A large
/// one gets fewer.
pub fn in_tree(leaves: usize, parents: &[usize], lengths: &[f64], halt: Halt) -> Vec<u32> {
    if leaves > tuning::MOST_LEAVES_WITH_ALL_PATHS {
        return few_in_tree(leaves, parents, lengths);
    }
    of_all(leaves, halt, |leaf, paths| {
        paths.clear();
        paths.resize(parents.len() + 1, f64::NAN);
        let (mut node, mut climbed) = (leaf, 0.0);
        while node < parents.len() {
            paths[node] = climbed;
            (node, climbed) = (parents[node], climbed + lengths[node]);
        }
        paths[node] = climbed;
        for node in (0..parents.len()).rev() {
            if paths[node].is_nan() {
                paths[node] = paths[parents[node]] + lengths[node];
            }
        }
    })
}

/// As many as the sparse search finds, in linear time: each node learns its nearest leaves from its
/// children, and then from its parent.
fn few_in_tree(leaves: usize, parents: &[usize], lengths: &[f64]) -> Vec<u32> {
    let wanted = tuning::NEIGHBOURS.min(leaves - 1);
    let mut nearest: Vec<Vec<(f32, u32)>> =
        (0..leaves as u32).map(|leaf| vec![(0.0, leaf)]).collect();
    nearest.resize(parents.len() + 1, Vec::new());
    let upward = (0..parents.len()).map(|node| (node, parents[node], lengths[node]));
    let downward = upward.clone().rev().map(|(node, parent, length)| (parent, node, length));
    let mut both = Vec::new();
    for (from, to, length) in upward.chain(downward) {
        // A leaf that the node has is no nearer by way of its neighbour.
        let is_new = |own: &&(f32, u32)| nearest[to].iter().all(|known| known.1 != own.1);
        both.clone_from(&nearest[to]);
        both.extend(nearest[from].iter().filter(is_new).map(|own| (own.0 + length as f32, own.1)));
        both.sort_by(|a, b| a.0.total_cmp(&b.0));
        nearest[to] = both[..both.len().min(wanted + 1)].to_vec();
    }
    nearest[..leaves].iter().flat_map(|own| own[1..].iter().map(|other| other.1)).collect()
}

fn of_all(objects: usize, halt: Halt, fill: impl Fn(usize, &mut Vec<f64>) + Sync) -> Vec<u32> {
    let (wanted, mut all) = (count(objects), vec![0; objects * count(objects)]);
    let lists = all.par_chunks_mut(wanted.max(1)).enumerate().with_min_len(64);
    lists.for_each_init(<(Vec<f64>, Vec<Other>)>::default, |(row, kept), (object, list)| {
        if halt.is_due() {
            return;
        }
        fill(object, row);
        nearest::in_row(&row[..objects], object, wanted, kept);
        kept.sort_unstable_by(Other::nearer);
        for (neighbour, other) in list.iter_mut().zip(kept.iter()) {
            *neighbour = (object as u32 + other.step) % objects as u32;
        }
    });
    all
}
