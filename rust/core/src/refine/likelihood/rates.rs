//! The likelihood of each site pattern, and an empirical Bayes estimate of its rate.

use rayon::prelude::*;

use super::kernels::{product, propagated, scaled_product};
use super::sites::{Partial, Sites};
use crate::block::LANES;
use crate::control::Halt;
use crate::refine::unrooted::{Unrooted, node_of};

/// The rates that are tried.
const RATES: usize = 9;
const SLOWEST: f64 = 0.03;
const FASTEST: f64 = 8.0;
/// The means of the gamma priors that are tried. Lengths fitted under one rate are too short.
const MEANS: [f64; 7] = [0.7, 0.85, 1.0, 1.2, 1.4, 1.7, 2.0];

/// The log-likelihood of each pattern if all lengths are times `rate`, unless halted.
pub fn of_patterns<const K: usize>(
    sites: &Sites<K>,
    tree: &Unrooted,
    rate: f64,
    halt: Halt,
) -> Option<Vec<f64>> {
    let mut logs = vec![[0.0; LANES]; sites.weights.len()];
    let mut waiting: Vec<Partial<K>> = Vec::new();
    // A leaf waits for nothing, so that a caterpillar tree needs no more memory than a cherry.
    let arriving = |slot, waiting: &mut Vec<Partial<K>>| match tree.beyond(slot) {
        Some(_) => waiting.pop().expect("a node comes after those beyond it"),
        None => {
            let leaf = sites.of_leaf(node_of(tree.opposite(slot)));
            propagated(sites, &leaf, rate * tree.edge(slot).length)
        }
    };
    for slot in tree.downward().into_iter().rev() {
        let Some([left, right]) = tree.beyond(slot) else { continue };
        (!halt.is_due()).then_some(())?;
        let [one, other] = [right, left].map(|slot| arriving(slot, &mut waiting));
        let joined = scaled_product(&one, &other, &mut logs);
        waiting.push(propagated(sites, &joined, rate * tree.edge(slot).length));
    }
    let whole = product(&waiting.pop()?, &sites.of_leaf(0));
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
    let logs = rates.par_iter().map(|&rate| of_patterns(sites, tree, rate, halt));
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
