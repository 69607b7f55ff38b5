//! The *recall* of a search for neighbours: the share of a sample whose true nearest it has found.

use rand::seq::IndexedRandom;

use super::batches::{Effort, in_batches};
use crate::Random;
use crate::control::Halt;
use crate::distances::{Measure, Pair};

const SAMPLED: Effort = Effort { cheap: 100, expensive: 20 };

/// Some objects, each with the distance to its nearest.
pub struct Sample(Vec<(u32, f64)>);

impl Sample {
    /// Measures a few of the objects against them all, unless halted.
    pub fn new(
        measure: &dyn Measure,
        objects: &[u32],
        random: &mut Random,
        halt: Halt,
    ) -> Option<Self> {
        let chosen: Vec<u32> = objects.sample(random, SAMPLED.under(measure)).copied().collect();
        let mut sample: Vec<_> = chosen.iter().map(|&own| (own, f64::INFINITY)).collect();
        let list = |&&other: &&u32, pairs: &mut Vec<Pair>| {
            pairs.extend(chosen.iter().filter(|&&own| own != other).map(|&own| [own, other]));
        };
        in_batches(measure, objects, list, halt, |batch| {
            for own in batch {
                let others = sample.iter_mut().filter(|(object, _)| object != own.item);
                for ((_, least), &distance) in others.zip(own.distances) {
                    *least = least.min(distance);
                }
            }
        })?;
        Some(Self(sample))
    }

    /// Given the least distance that has been found for an object.
    pub fn recall(&self, found: impl Fn(u32) -> f64) -> f64 {
        let hits = self.0.iter().filter(|&&(object, least)| found(object) <= least);
        hits.count() as f64 / self.0.len() as f64
    }
}
