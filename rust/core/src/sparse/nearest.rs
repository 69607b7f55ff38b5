//! An approximate k-nearest-neighbour graph, from few pairs and for any measure.
//!
//! The first `candidates` come from sketches, or else from pivots. From there the neighbours of a
//! neighbour are tried until few are nearer, which is NN-descent (Dong et al. 2011). All that is
//! repeated while the `recall` is low.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::batches::{Effort, Measured, all_among, in_batches};
use super::candidates;
use super::recall::Sample;
use crate::control::Halt;
use crate::distances::{Measure, Pair};
use crate::{Random, tuning};

const PROJECTION_TREES: usize = 2;
/// In each of so many orders of the sketches, an object is measured against so many before it.
const ORDERS: Effort = Effort { cheap: 40, expensive: 12 };
const WINDOW: usize = 4;
const HIGH_RECALL: f64 = 0.95;
const MOST_ATTEMPTS: usize = 3;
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
    /// Unknown after an early halt.
    pub recall: Option<f64>,
}

/// Those among some of the objects, as far as they are found before a halt.
pub fn find(measure: &dyn Measure, objects: &[u32], random: &mut Random, halt: Halt) -> Lists {
    let count = measure.objects();
    let mut found = Lists {
        lists: vec![Vec::new(); count],
        furthest: vec![f64::INFINITY; count],
        changes: 0,
        recall: None,
    };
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
        let (mut share, mut sample) = (0.3 * objects.len() as f64 / measure.objects() as f64, None);
        for attempt in 0..MOST_ATTEMPTS {
            let (mut rounds, mut order) = (MOST_ROUNDS, None);
            if let Some(sketches) = measure.sketches(random.random(), halt) {
                // So many orders leave little to find, and further rounds would only sort strangers.
                let is_most = attempt == 0 && !measure.is_expensive();
                rounds = if is_most { 1 } else { rounds };
                let orders = (0..ORDERS.under(measure))
                    .map(|_| candidates::sorted(&sketches, objects, random));
                order = self.offer_windows(
                    measure,
                    orders,
                    if is_most { 2.0 * share } else { share },
                    halt,
                );
            }
            for _ in 0..if attempt > 0 || order.is_none() { PROJECTION_TREES } else { 0 } {
                let parts = candidates::halved(measure, objects, random, halt)?;
                order = Some(parts.concat());
                let list = |part: &Vec<u32>, pairs: &mut _| all_among(part, pairs);
                in_batches(measure, parts, list, halt, |own| self.offer(own))?;
                halt.advance(share / PROJECTION_TREES as f64);
            }
            // Taking near objects one after another keeps their neighbours in the cache.
            self.descend(measure, &order?, rounds, &mut share, random, halt)?;
            sample = sample.or_else(|| Sample::new(measure, objects, random, halt));
            let nearest = |object: u32| self.lists[object as usize].first();
            let recall = sample
                .as_ref()?
                .recall(|own| nearest(own).map_or(f64::INFINITY, |own| own.distance));
            self.recall = Some(recall);
            if recall >= HIGH_RECALL {
                break;
            }
        }
        Some(())
    }

    /// Measures each object against those just before it. Gives the last of the orders.
    fn offer_windows(
        &mut self,
        measure: &dyn Measure,
        orders: impl ExactSizeIterator<Item = Vec<u32>>,
        share: f64,
        halt: Halt,
    ) -> Option<Vec<u32>> {
        let (share, mut last) = (share / orders.len() as f64, None);
        for order in orders {
            let list = |&place: &usize, pairs: &mut Vec<Pair>| {
                let before = &order[place.saturating_sub(WINDOW)..place];
                pairs.extend(before.iter().map(|&other| [order[place], other]));
            };
            in_batches(measure, 0..order.len(), list, halt, |own| self.offer(own))?;
            halt.advance(share);
            last = Some(order);
        }
        last
    }

    /// `share` is that of the progress which the next round has.
    fn descend(
        &mut self,
        measure: &dyn Measure,
        order: &[u32],
        rounds: usize,
        share: &mut f64,
        random: &mut Random,
        halt: Halt,
    ) -> Option<()> {
        for _ in 0..rounds {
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
                halt.advance(*share * own.len() as f64 / measure.objects() as f64);
            })?;
            // Each round is much shorter than the one before.
            *share *= 0.55;
            if (self.changes as f64) < SETTLED * (tuning::NEIGHBOURS * order.len()) as f64 {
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
            let rank = list.partition_point(|known| known.distance <= new.distance);
            list.reserve_exact(tuning::NEIGHBOURS - list.len());
            list.insert(rank, new);
            if let Some(last) = list.get(tuning::NEIGHBOURS - 1) {
                self.furthest[owner] = last.distance;
            }
            self.changes += 1;
        }
    }
}
