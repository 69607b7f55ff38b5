//! Five leaves: their 15 trees, and the messages that they send to their five quartets.
//!
//! Quartet `i` of a quintet is the one without its leaf `i`. Only the differences between the costs
//! of a quartet's topologies matter, so that of topology 0 is taken as zero and not stored.

use std::array::from_fn;

use multiversion::multiversion;
use pulp::Simd;

use crate::block::{Block, LANES, Registers, Wide};

/// For each tree on five leaves, the topology that it gives each quartet.
const TREES: [[usize; 5]; 15] = trees();
/// A quintet ends its update by handing back this share of what it can. With the rest it keeps its
/// trees from tying, which would slow the ascent.
const HANDED_BACK: f32 = 0.8;
/// At so many temperatures above the least, the weight of a tree is lost to underflow.
const COLD: f32 = 100.0;

/// Eight quintets, one in each lane: for each of their quartets, values of topologies 1 and 2.
pub type Batch = [[Block; 2]; 5];

const fn trees() -> [[usize; 5]; 15] {
    let mut trees = [[0; 5]; 15];
    let mut cell = 0;
    while cell < 75 {
        let (tree, omitted) = (cell / 5, cell % 5);
        // The tree has two cherries, and one leaf in the middle. Two of four leaves, and the other
        // two, have an exclusive or that numbers their topology.
        let (middle, pairing) = (tree / 3, tree % 3 + 1);
        let one = if omitted == middle { 0 } else { rank(omitted, middle) ^ (pairing % 3 + 1) };
        let cherry = [unrank(one, middle), unrank(one ^ pairing, middle)];
        trees[tree][omitted] = (rank(cherry[0], omitted) ^ rank(cherry[1], omitted)) - 1;
        cell += 1;
    }
    trees
}

/// The place of a leaf among the four that are left without one.
const fn rank(leaf: usize, without: usize) -> usize {
    leaf - (leaf > without) as usize
}

const fn unrank(rank: usize, without: usize) -> usize {
    rank + (rank >= without) as usize
}

/// For each quartet and topology, the five trees that have it.
const HAVING: [[[usize; 5]; 3]; 5] = {
    let (mut having, mut counts) = ([[[0; 5]; 3]; 5], [[0; 3]; 5]);
    let mut cell = 0;
    while cell < 75 {
        let (tree, quartet) = (cell / 5, cell % 5);
        let topology = TREES[tree][quartet];
        having[quartet][topology][counts[quartet][topology]] = tree;
        counts[quartet][topology] += 1;
        cell += 1;
    }
    having
};

/// Of 64 quintets, those that fit a tree, given those in which each quartet has each topology.
#[inline(always)]
pub fn fit_a_tree(having: [[u64; 3]; 5]) -> u64 {
    let fit = |tree: &[usize; 5]| (0..5).fold(u64::MAX, |all, i| all & having[i][tree[i]]);
    TREES.iter().fold(0, |any, tree| any | fit(tree))
}

/// A loop that the compiler must unroll, so that all that it looks up in the tables is constant.
macro_rules! unrolled {
    ($index:ident in [$($value:literal),*] $body:block) => { $({ let $index = $value; $body })* };
}

/// One step of block coordinate ascent: each quintet takes back its messages, and deals the costs
/// of its trees out afresh among its quartets. Minima are soft: a tree that costs one temperature
/// more has half the weight.
#[pulp::with_simd(update = Registers)]
#[inline(always)]
pub fn update_with<'a, S: Simd>(
    simd: S,
    costs: &'a mut [Batch],
    messages: &'a mut [Batch],
    temperature: f32,
) {
    let zero = Wide::splat(simd, 0.0);
    for (costs, sent) in costs.iter_mut().zip(messages) {
        let mut without = [[zero; 3]; 5];
        for i in 0..5 {
            for k in 0..2 {
                without[i][k + 1] = Wide(simd, costs[i][k]) - sent[i][k];
            }
        }
        let dealt = deal(&without, temperature);
        for i in 0..5 {
            for k in 0..2 {
                let cost = dealt[i][k + 1] - dealt[i][0];
                (costs[i][k], sent[i][k]) = (cost.1, (cost - without[i][k + 1]).1);
            }
        }
    }
}

/// New costs for the quartets, whose sum on each tree is no more than the old one, less a constant.
#[inline(always)]
fn deal<S: Simd>(costs: &[[Wide<S>; 3]; 5], temperature: f32) -> [[Wide<S>; 3]; 5] {
    let zero = costs[0][0];
    let (mut trees, mut weights, mut dealt) = ([zero; 15], [zero; 15], [[zero; 3]; 5]);
    add_to_trees(&mut trees, costs, 1.0);
    let mut least = trees[0];
    for &tree in &trees[1..] {
        least = least.min(tree);
    }
    for (tree, weight) in trees.iter_mut().zip(&mut weights) {
        *tree = *tree - least;
        *weight = (*tree * (-1.0 / temperature)).rough_exp2();
    }
    // Each topology gets a fifth of the soft minimum of the trees that have it.
    unrolled!(i in [0, 1, 2, 3, 4] {
        for topology in 0..3 {
            let [a, b, c, d, e] = HAVING[i][topology];
            let weight = weights[a] + weights[b] + weights[c] + weights[d] + weights[e];
            let soft = weight.rough_log2() * -temperature;
            let hard = least_of(&trees, HAVING[i][topology]);
            dealt[i][topology] = hard.if_below(zero + COLD * temperature, soft, hard) * 0.2;
        }
    });
    add_to_trees(&mut trees, &dealt, -1.0);
    // What the trees still have goes to the quartets, first in about equal parts.
    unrolled!(i in [0, 1, 2, 3, 4] { hand_back(&mut trees, &mut dealt, i, 1.0 / (5 - i) as f32) });
    unrolled!(i in [0, 1, 2, 3, 4] { hand_back(&mut trees, &mut dealt, i, HANDED_BACK) });
    dealt
}

#[inline(always)]
fn add_to_trees<S: Simd>(trees: &mut [Wide<S>; 15], costs: &[[Wide<S>; 3]; 5], sign: f32) {
    unrolled!(tree in [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14] {
        let [a, b, c, d, e] = TREES[tree];
        trees[tree] += (costs[0][a] + costs[1][b] + costs[2][c] + costs[3][d] + costs[4][e]) * sign;
    });
}

#[inline(always)]
fn least_of<S: Simd>(trees: &[Wide<S>; 15], [a, b, c, d, e]: [usize; 5]) -> Wide<S> {
    trees[a].min(trees[b]).min(trees[c].min(trees[d])).min(trees[e])
}

/// Moves a share of what all trees with a topology have to that topology.
#[inline(always)]
fn hand_back<S: Simd>(
    trees: &mut [Wide<S>; 15],
    costs: &mut [[Wide<S>; 3]; 5],
    quartet: usize,
    share: f32,
) {
    for topology in 0..3 {
        let slack = least_of(trees, HAVING[quartet][topology]) * share;
        costs[quartet][topology] += slack;
        for tree in HAVING[quartet][topology] {
            trees[tree] = trees[tree] - slack;
        }
    }
}

/// In double precision, the sum over the quintets of the most that they have sent to any one tree,
/// and the sum of the sizes of all their messages.
#[multiversion(targets("x86_64+avx2"))]
pub fn most_sent(messages: &[Batch]) -> [f64; 2] {
    let (mut total, mut size) = ([0.0; LANES], [0.0; LANES]);
    for sent in messages {
        let mut wide = [[[0.0; LANES]; 3]; 5];
        for (wide, sent) in wide.iter_mut().zip(sent) {
            for lane in 0..LANES {
                (wide[1][lane], wide[2][lane]) = (sent[0].0[lane].into(), sent[1].0[lane].into());
                size[lane] += f64::abs(wide[1][lane]) + f64::abs(wide[2][lane]);
            }
        }
        let mut most = [f64::NEG_INFINITY; LANES];
        for tree in &TREES {
            for (lane, most) in most.iter_mut().enumerate() {
                let sum = (0..5).fold(0.0, |sum, i| sum + wide[i][tree[i]][lane]);
                *most = if sum > *most { sum } else { *most };
            }
        }
        total = from_fn(|lane| total[lane] + most[lane]);
    }
    [total.iter().sum(), size.iter().sum()]
}
