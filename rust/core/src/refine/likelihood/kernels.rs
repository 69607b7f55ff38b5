//! SIMD kernels for partial likelihoods.
//!
//! The transition probabilities are taken as 1 + right · (exp(values · t) − 1) · left, which stays
//! exact in single precision however short an edge is. The first eigenvalue is 0, and so drops out.

use pulp::Simd;

use super::sites::{CATEGORIES, Partial, Sites};
use crate::block::{Block, LANES, Registers, Wide};

/// No state is ruled out, and products of four such numbers stay normal.
const LEAST_PARTIAL: f32 = 1e-9;
const LEAST_LIKELIHOOD: f32 = 1e-36;
/// Sums are carried over into double precision after so many blocks.
const BLOCKS_PER_SUM: usize = 8;

/// A number for each eigenvalue and each rate category.
type Table<const K: usize> = [[Block; CATEGORIES / LANES]; K];

/// exp(value · rate · length) − 1.
#[inline(always)]
fn decays<S: Simd, const K: usize>(simd: S, sites: &Sites<K>, length: f64) -> Table<K> {
    let mut table = [sites.rates; K];
    for (row, value) in table.iter_mut().zip(sites.values).skip(1) {
        for rates in row {
            *rates = (Wide(simd, *rates) * (value * length as f32)).exp_m1().1;
        }
    }
    table
}

#[inline(always)]
fn entry<const K: usize>(table: &Table<K>, k: usize, category: u8) -> f32 {
    bytemuck::cast_ref::<_, [f32; CATEGORIES]>(&table[k])[usize::from(category) % CATEGORIES]
}

/// The sum of `blocks` times their factors, from the place `first` on.
#[inline(always)]
fn dot<S: Simd, const K: usize>(
    simd: S,
    blocks: &[Block; K],
    first: usize,
    factor: impl Fn(usize) -> f32,
) -> Wide<S> {
    let mut sum = Wide(simd, blocks[first]) * factor(first);
    for (k, &block) in blocks.iter().enumerate().skip(first + 1) {
        sum += Wide(simd, block) * factor(k);
    }
    sum
}

#[inline(always)]
fn times<S: Simd, const K: usize>(simd: S, one: &[Block; K], other: &[Block; K]) -> [Block; K] {
    let mut product = *one;
    for state in 0..K {
        product[state] = (Wide(simd, one[state]) * other[state]).1;
    }
    product
}

/// A partial likelihood propagated to the other end of an edge.
#[pulp::with_simd(propagated = Registers)]
#[inline(always)]
pub fn propagated_with<'a, S: Simd, const K: usize>(
    simd: S,
    sites: &'a Sites<'a, K>,
    partial: &'a Partial<K>,
    length: f64,
) -> Partial<K> {
    let (decays, left, right) = (decays(simd, sites, length), sites.left, sites.right);
    let mut arrived = Vec::with_capacity(partial.len());
    for (states, &category) in partial.iter().zip(&sites.categories) {
        let (mut change, mut sums) = (*states, *states);
        for (k, change) in change.iter_mut().enumerate().skip(1) {
            *change = (dot(simd, states, 0, |s| left[k][s]) * entry(&decays, k, category)).1;
        }
        for (sum, right) in sums.iter_mut().zip(&right) {
            *sum = (dot(simd, &change, 1, |k| right[k]) + *sum).at_least(LEAST_PARTIAL).1;
        }
        arrived.push(sums);
    }
    arrived
}

/// The partial likelihood at the parent of two subtrees.
#[pulp::with_simd(product = Registers)]
#[inline(always)]
pub fn product_with<'a, S: Simd, const K: usize>(
    simd: S,
    one: &'a Partial<K>,
    other: &'a Partial<K>,
) -> Partial<K> {
    let mut products = Vec::with_capacity(one.len());
    for (one, other) in one.iter().zip(other) {
        products.push(times(simd, one, other));
    }
    products
}

/// The same, scaled to sum to 1 at each site. The logarithms of the sums are added to any `logs`.
#[pulp::with_simd(scaled_product = Registers)]
#[inline(always)]
pub fn scaled_product_with<'a, S: Simd, const K: usize>(
    simd: S,
    one: &'a Partial<K>,
    other: &'a Partial<K>,
    logs: &'a mut [[f64; LANES]],
) -> Partial<K> {
    let mut products = Vec::with_capacity(one.len());
    for (place, (one, other)) in one.iter().zip(other).enumerate() {
        let product = times(simd, one, other);
        let sum = dot(simd, &product, 0, |_| 1.0);
        products.push(times(simd, &product, &[sum.inverse().1; K]));
        if let Some(logs) = logs.get_mut(place) {
            logs.iter_mut().zip(sum.ln().1.0).for_each(|(sum, log)| *sum += f64::from(log));
        }
    }
    products
}

/// The gain in log-likelihood from joining a third subtree where two meet. Their scales cancel.
#[pulp::with_simd(gain = Registers)]
#[inline(always)]
pub fn gain_with<'a, S: Simd, const K: usize>(
    simd: S,
    sites: &'a Sites<'a, K>,
    two: [&'a Partial<K>; 2],
    third: &'a Partial<K>,
) -> f64 {
    let mut total = Total::new(simd);
    for (place, &weight) in sites.weights.iter().enumerate() {
        let both = times(simd, &two[0][place], &two[1][place]);
        let with = dot(simd, &times(simd, &both, &third[place]), 0, |s| sites.frequencies[s]);
        total.add((with / dot(simd, &both, 0, |s| sites.frequencies[s])).ln() * weight);
    }
    total.sum()
}

/// The likelihood of each site as a function of the length of one edge: its value at no length,
/// and then the factor of each eigenvalue's decay.
pub struct Curve<const K: usize>(Vec<[Block; K]>);

/// That of the edge between two partial likelihoods.
#[pulp::with_simd(curve = Registers)]
#[inline(always)]
pub fn curve_with<'a, S: Simd, const K: usize>(
    simd: S,
    sites: &'a Sites<'a, K>,
    one: &'a Partial<K>,
    other: &'a Partial<K>,
) -> Curve<K> {
    let (mut terms, left, frequencies) = (one.clone(), sites.left, sites.frequencies);
    for (own, other) in terms.iter_mut().zip(other) {
        let one = *own;
        own[0] = dot(simd, &times(simd, &one, other), 0, |s| frequencies[s]).1;
        for (term, left) in own.iter_mut().zip(&left).skip(1) {
            *term = (dot(simd, &one, 0, |s| left[s]) * dot(simd, other, 0, |s| left[s])).1;
        }
    }
    Curve(terms)
}

/// The log-likelihood at a length, but for the scales of the partial likelihoods.
#[pulp::with_simd(log_likelihood = Registers)]
#[inline(always)]
pub fn log_likelihood_with<'a, S: Simd, const K: usize>(
    simd: S,
    sites: &'a Sites<'a, K>,
    curve: &'a Curve<K>,
    length: f64,
) -> f64 {
    let (decays, mut total) = (decays(simd, sites, length), Total::new(simd));
    for ((terms, &category), &weight) in curve.0.iter().zip(&sites.categories).zip(&sites.weights) {
        let likelihood = dot(simd, terms, 1, |k| entry(&decays, k, category)) + terms[0];
        total.add(likelihood.at_least(LEAST_LIKELIHOOD).ln() * weight);
    }
    total.sum()
}

/// Its first derivative there, and minus its second.
#[pulp::with_simd(slopes = Registers)]
#[inline(always)]
pub fn slopes_with<'a, S: Simd, const K: usize>(
    simd: S,
    sites: &'a Sites<'a, K>,
    curve: &'a Curve<K>,
    length: f64,
) -> [f64; 2] {
    let decays = decays(simd, sites, length);
    let (mut first, mut second) = (decays, decays);
    for k in 1..K {
        for (part, &rates) in sites.rates.iter().enumerate() {
            let speed = Wide(simd, rates) * sites.values[k];
            first[k][part] = (speed * (Wide(simd, decays[k][part]) + 1.0)).1;
            second[k][part] = (speed * first[k][part]).1;
        }
    }
    let [mut slope, mut bend] = [Wide::splat(simd, 0.0); 2];
    for ((terms, &category), &weight) in curve.0.iter().zip(&sites.categories).zip(&sites.weights) {
        let likelihood = dot(simd, terms, 1, |k| entry(&decays, k, category)) + terms[0];
        let inverse = likelihood.at_least(LEAST_LIKELIHOOD).inverse();
        let own = dot(simd, terms, 1, |k| entry(&first, k, category)) * inverse;
        slope += own * weight;
        bend +=
            (own * own - dot(simd, terms, 1, |k| entry(&second, k, category)) * inverse) * weight;
    }
    [slope.sum(), bend.sum()]
}

struct Total<S> {
    earlier: [f64; LANES],
    latest: Wide<S>,
    count: usize,
}

impl<S: Simd> Total<S> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        Self { earlier: [0.0; LANES], latest: Wide::splat(simd, 0.0), count: 0 }
    }

    #[inline(always)]
    fn add(&mut self, block: Wide<S>) {
        self.latest += block;
        self.count += 1;
        if self.count.is_multiple_of(BLOCKS_PER_SUM) {
            (0..LANES).for_each(|site| self.earlier[site] += f64::from(self.latest.1.0[site]));
            self.latest = Wide::splat(self.latest.0, 0.0);
        }
    }

    #[inline(always)]
    fn sum(self) -> f64 {
        self.earlier.iter().sum::<f64>() + self.latest.sum()
    }
}
