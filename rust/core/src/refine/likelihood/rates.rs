//! The likelihood of each site pattern, and an empirical Bayes estimate of its rate.

use rayon::prelude::*;

use super::kernels::{product, propagated, scaled_product};
use super::sites::{Partial, Sites};
use crate::block::LANES;
use crate::control::Halt;
use crate::refine::unrooted::{Unrooted, node_of};
use crate::tree::ANCHOR;
use crate::tuning;

/// The rates that are tried.
const RATES: usize = 9;
const SLOWEST: f64 = 0.03;
const FASTEST: f64 = 8.0;
/// The means of the gamma priors that are tried. Lengths fitted under one rate are too short.
const MEANS: [f64; 7] = [0.7, 0.85, 1.0, 1.2, 1.4, 1.7, 2.0];

/// The log-likelihood of each pattern if all lengths are times `rate`, unless halted. Only one leaf
/// in `stride` counts.
pub fn of_patterns<const K: usize>(
    sites: &Sites<K>,
    tree: &Unrooted,
    rate: f64,
    stride: usize,
    halt: Halt,
) -> Option<Vec<f64>> {
    let mut logs = vec![[0.0; LANES]; sites.weights.len()];
    // The partial likelihood of a subtree that has any leaves, and the length of the path from it.
    let mut waiting: Vec<Option<(Partial<K>, f64)>> = Vec::new();
    // A leaf waits for nothing, so that a caterpillar tree needs no more memory than a cherry.
    let beyond = |slot, waiting: &mut Vec<_>| {
        let (partial, length) = match (tree.beyond(slot), node_of(tree.opposite(slot))) {
            (Some(_), _) => waiting.pop().expect("a node comes after those beyond it"),
            (None, leaf) => leaf.is_multiple_of(stride).then(|| (sites.of_leaf(leaf), 0.0)),
        }?;
        Some((partial, length + tree.edge(slot).length))
    };
    let arriving =
        |(partial, length): (Partial<K>, f64)| propagated(sites, &partial, rate * length);
    for slot in tree.downward().into_iter().rev() {
        let Some([left, right]) = tree.beyond(slot) else { continue };
        (!halt.is_due()).then_some(())?;
        let joined = match [right, left].map(|slot| beyond(slot, &mut waiting)) {
            [Some(one), Some(other)] => {
                Some((scaled_product(&arriving(one), &arriving(other), &mut logs), 0.0))
            }
            [one, other] => one.or(other),
        };
        waiting.push(joined);
    }
    let whole = product(&arriving(beyond(3 * ANCHOR, &mut waiting)?), &sites.of_leaf(ANCHOR));
    let of_pattern = |place: usize| {
        let (block, site) = (place / LANES, place % LANES);
        let states = whole[block].iter().zip(sites.frequencies);
        let likelihood: f64 = states.map(|(own, share)| f64::from(own.0[site] * share)).sum();
        likelihood.ln() + logs[block][site]
    };
    Some((0..sites.patterns.len()).map(of_pattern).collect())
}

/// Each pattern's posterior mean rate under the maximum-likelihood gamma prior, unless halted.
pub fn posterior<const K: usize>(
    sites: &Sites<K>,
    tree: &Unrooted,
    halt: Halt,
) -> Option<Vec<f64>> {
    let rates: [f64; RATES] = geometric(SLOWEST, FASTEST);
    let stride = tree.leaves().div_ceil(tuning::MOST_LEAVES_FOR_RATES);
    let logs = rates.par_iter().map(|&rate| of_patterns(sites, tree, rate, stride, halt));
    let logs: Vec<_> = logs.collect::<Option<_>>()?;
    let relative = |pattern: usize| -> [f64; RATES] {
        let most = logs.iter().fold(f64::MIN, |most, own| most.max(own[pattern]));
        std::array::from_fn(|rate| (logs[rate][pattern] - most).exp())
    };
    let likelihoods: Vec<_> = (0..sites.patterns.len()).map(relative).collect();
    let dot = |one: &[f64], other: &[f64]| one.iter().zip(other).map(|(a, b)| a * b).sum::<f64>();

    let prior = |shape: f64, mean: f64| {
        let mut odds = rates.map(|rate| rate.powf(shape) * (-shape * rate / mean).exp());
        // The slowest rate stands for all below it too.
        odds[0] *= 1.0 + 1.0 / (0.7 * shape);
        odds.map(|own| own / odds.iter().sum::<f64>())
    };
    let with_fit = |prior: [f64; RATES]| {
        let patterns = likelihoods.iter().zip(&sites.patterns);
        (patterns.map(|(own, pattern)| pattern.count * dot(&prior, own).ln()).sum::<f64>(), prior)
    };
    let shapes = geometric::<12>(0.15, 12.0).into_iter();
    let priors = shapes.flat_map(|shape| MEANS.map(|mean| prior(shape, mean)));
    let (_, best) = priors.map(with_fit).max_by(|a, b| a.0.total_cmp(&b.0))?;
    let weighted: [f64; RATES] = std::array::from_fn(|rate| rates[rate] * best[rate]);
    Some(likelihoods.iter().map(|own| dot(&weighted, own) / dot(&best, own)).collect())
}

fn geometric<const COUNT: usize>(first: f64, last: f64) -> [f64; COUNT] {
    std::array::from_fn(|step| first * (last / first).powf(step as f64 / (COUNT - 1) as f64))
}
