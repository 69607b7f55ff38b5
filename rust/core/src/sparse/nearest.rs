//! An approximate k-nearest-neighbour graph, from few pairs and for any measure.
//!
//! As in a random projection tree, the objects are halved recursively by which of two pivots they
//! are nearer to, and the pairs within each small part are measured. From there the neighbours of a
//! neighbour are tried until few are nearer, which is NN-descent (Dong et al. 2011).

use rand::RngExt;
use rand::seq::SliceRandom;

use super::batches::{Measured, all_among, in_batches};
use crate::control::Halt;
use crate::distances::{Measure, Pair};
use crate::{Random, tuning};

const PROJECTION_TREES: usize = 2;
const MOST_ROUNDS: usize = 12;
/// Of an object's new neighbours, and of its old ones, so many are sampled for the local join of a
/// round.
const SAMPLE_SIZE: usize = 16;
/// A round that changes less than this share of the neighbours is the last.
const SETTLED: f64 = 0.01;

#[derive(Clone, Copy)]
pub struct Neighbour {
    pub distance: f64,
    pub object: u32,
    is_new: bool,
}

/// For each object its nearest so far, the nearest first.
pub struct Lists {
    pub lists: Vec<Vec<Neighbour>>,
    /// What a pair has to beat. It stands apart since most pairs need no more than this.
    furthest: Vec<f64>,
    changes: usize,
}

/// Those among some of the objects, as far as they are found before a halt.
pub fn find(measure: &dyn Measure, objects: &[u32], random: &mut Random, halt: Halt) -> Lists {
    let count = measure.objects();
    let mut found =
        Lists { lists: vec![Vec::new(); count], furthest: vec![f64::INFINITY; count], changes: 0 };
    found.search(measure, objects, random, halt);
    found
}

impl Lists {
    fn search(
        &mut self,
        measure: &dyn Measure,
        objects: &[u32],
        random: &mut Random,
        halt: Halt,
    ) -> Option<()> {
        // Each round is much shorter than the one before.
        let mut share = 0.3 * objects.len() as f64 / measure.objects() as f64;
        // Taking near objects one after another keeps their neighbours in the cache.
        let mut order = Vec::new();
        for _ in 0..PROJECTION_TREES {
            let parts = halved(measure, objects, random, halt)?;
            order = parts.concat();
            in_batches(
                measure,
                parts,
                |part, pairs| all_among(part, pairs),
                halt,
                |own| self.offer(own),
            )?;
            halt.advance(share / PROJECTION_TREES as f64);
        }
        for _ in 0..MOST_ROUNDS {
            self.changes = 0;
            let list = |[new, old]: &[Vec<u32>; 2], pairs: &mut Vec<Pair>| {
                all_among(new, pairs);
                pairs
                    .extend(new.iter().flat_map(|&one| old.iter().map(move |&other| [one, other])));
            };
            let mut circles = self.candidates(random);
            let circles = order.iter().map(|&object| std::mem::take(&mut circles[object as usize]));
            in_batches(measure, circles, list, halt, |own| {
                self.offer(own);
                halt.advance(share * own.len() as f64 / measure.objects() as f64);
            })?;
            share *= 0.55;
            if (self.changes as f64) < SETTLED * (tuning::NEIGHBOURS * objects.len()) as f64 {
                break;
            }
        }
        Some(())
    }

    /// For each object, some of the new and the old among its neighbours and reverse neighbours.
    fn candidates(&mut self, random: &mut Random) -> Vec<[Vec<u32>; 2]> {
        let mut circles = vec![[Vec::new(), Vec::new()]; self.lists.len()];
        for (object, list) in (0..).zip(&mut self.lists) {
            for neighbour in list {
                let age = usize::from(!std::mem::take(&mut neighbour.is_new));
                circles[object as usize][age].push(neighbour.object);
                circles[neighbour.object as usize][age].push(object);
            }
        }
        for [new, old] in &mut circles {
            for circle in [&mut *new, &mut *old] {
                circle.sort_unstable();
                circle.dedup();
                *circle = circle.partial_shuffle(random, SAMPLE_SIZE).0.to_vec();
            }
            old.retain(|object| !new.contains(object));
        }
        circles
    }

    fn offer<T>(&mut self, batch: &[Measured<T>]) {
        for (&[u, v], &distance) in batch.iter().flat_map(|own| own.pairs.iter().zip(own.distances))
        {
            for (owner, object) in [(u as usize, v), (v as usize, u)] {
                if distance < self.furthest[owner] {
                    self.insert(owner, Neighbour { distance, object, is_new: true });
                }
            }
        }
    }

    fn insert(&mut self, owner: usize, new: Neighbour) {
        let list = &mut self.lists[owner];
        if list.iter().all(|known| known.object != new.object) {
            list.truncate(tuning::NEIGHBOURS - 1);
            list.insert(list.partition_point(|known| known.distance <= new.distance), new);
            if let Some(last) = list.get(tuning::NEIGHBOURS - 1) {
                self.furthest[owner] = last.distance;
            }
            self.changes += 1;
        }
    }
}

/// Parts that are small enough for all their pairs to be measured.
fn halved(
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
