//! The order of insertion: along a minimum spanning tree of the links, by Prim's algorithm.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::graph::Links;
use super::nearest;
use crate::Random;
use crate::control::Halt;
use crate::distances::Measure;

/// An object, and the nearest of those that come before it.
#[derive(Clone, Copy)]
pub struct Step {
    pub object: u32,
    pub nearest: u32,
    pub distance: f64,
}

/// All objects, of which the first is its own nearest; and one of each group that no measured pair
/// connects to that.
pub fn tree(
    measure: &dyn Measure,
    links: &Links,
    random: &mut Random,
    halt: Halt,
) -> (Vec<Step>, Vec<u32>) {
    let (mut bridges, mut groups) = (vec![Vec::new(); links.len()], usize::MAX);
    loop {
        let alone = (0..links.len() as u32).map(|object| Step {
            object,
            nearest: object,
            distance: f64::INFINITY,
        });
        let mut order = grown(links.len(), alone, |object| {
            links[object].iter().chain(&bridges[object]).copied()
        });
        let firsts: Vec<_> =
            order.iter().filter(|own| own.nearest == own.object).map(|own| own.object).collect();
        if firsts.len() == 1 || firsts.len() == groups {
            order
                .iter_mut()
                .filter(|own| own.nearest == own.object)
                .for_each(|own| own.nearest = firsts[0]);
            return (order, firsts[1..].to_vec());
        }
        // Groups with no neighbours in common are joined through one object of each.
        groups = firsts.len();
        let nearest = nearest::find(measure, &firsts, random, halt);
        for &object in &firsts {
            for own in &nearest.lists[object as usize] {
                bridges[object as usize].push((own.distance, own.object));
                bridges[own.object as usize].push((own.distance, object));
            }
        }
    }
}

/// Each object that the seeds lead to, once. A link is taken before any seed that is further off.
pub fn grown<I: Iterator<Item = (f64, u32)>>(
    objects: usize,
    seeds: impl Iterator<Item = Step>,
    links: impl Fn(usize) -> I,
) -> Vec<Step> {
    // Whole numbers in the order of the distances, which may be negative.
    let key = |distance: f64| {
        let bits = distance.to_bits() as i64;
        bits ^ ((bits >> 63) as u64 >> 1) as i64
    };
    let (mut best, mut heap) = (vec![None; objects], BinaryHeap::new());
    for seed in seeds {
        best[seed.object as usize] = Some(seed);
        heap.push(Reverse((key(seed.distance), seed.object)));
    }
    let mut order = Vec::new();
    while let Some(Reverse((_, nearest))) = heap.pop() {
        let Some(step) = best[nearest as usize].take() else { continue };
        order.push(step);
        for (distance, object) in links(nearest as usize) {
            if let Some(known) =
                best[object as usize].as_mut().filter(|own| distance < own.distance)
            {
                *known = Step { object, nearest, distance };
                heap.push(Reverse((key(distance), object)));
            }
        }
    }
    order
}
