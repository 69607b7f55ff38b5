//! Two ways to propose near objects, before any neighbours are known.

use rand::RngExt;
use rand::seq::SliceRandom;
use rayon::prelude::*;

use super::batches::{Measured, in_batches};
use crate::control::Halt;
use crate::distances::sketch::{HASHES, Sketch};
use crate::distances::{Measure, Pair};
use crate::{Random, tuning};

/// An order sorts by so many hashes.
const HASHES_PER_ORDER: usize = 4;

/// The objects in an order of their sketches, in which relatives are likely to stand together.
pub fn sorted(sketches: &[Sketch], objects: &[u32], random: &mut Random) -> Vec<u32> {
    let mut hashes: [usize; HASHES] = std::array::from_fn(|own| own);
    hashes.shuffle(random);
    let key = |&object: &u32| {
        let key: [u32; HASHES_PER_ORDER] =
            std::array::from_fn(|own| sketches[object as usize][hashes[own]]);
        (key, object)
    };
    let mut keys: Vec<_> = objects.iter().map(key).collect();
    // Objects with equal keys are not to meet the same ones in each order.
    keys.shuffle(random);
    keys.par_sort_by_key(|own| own.0);
    keys.into_iter().map(|own| own.1).collect()
}

/// Parts that are small enough for all their pairs to be measured. As in a random projection tree,
/// the objects are halved again and again by which of two pivots they are nearer to.
pub fn halved(
    measure: &dyn Measure,
    objects: &[u32],
    random: &mut Random,
    halt: Halt,
) -> Option<Vec<Vec<u32>>> {
    let mut parts = vec![objects.to_vec()];
    while parts.iter().any(|part| part.len() > 2 * tuning::NEIGHBOURS) {
        parts.iter_mut().for_each(|part| part.shuffle(random));
        let list = |part: &Vec<u32>, pairs: &mut Vec<Pair>| {
            pairs.extend(
                part[2..].iter().flat_map(|&object| [[part[0], object], [part[1], object]]),
            );
        };
        let mut halves = Vec::new();
        in_batches(measure, parts, list, halt, |batch| {
            for Measured { item: part, distances, .. } in batch {
                let leanings = distances.chunks(2).map(|own| own[0] - own[1]);
                let leanings = [f64::MIN, f64::MAX].into_iter().chain(leanings);
                let or_any =
                    |own: f64| if own.is_nan() { random.random::<f64>() - 0.5 } else { own };
                let mut sorted: Vec<_> = leanings.map(or_any).zip(part).collect();
                sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
                let own = sorted.chunks(part.len().div_ceil(2));
                halves.extend(own.map(|half| half.iter().map(|(_, object)| **object).collect()));
            }
        })?;
        parts = halves;
    }
    Some(parts)
}
