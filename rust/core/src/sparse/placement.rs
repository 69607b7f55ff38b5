//! Adding new objects to an old tree, whose leaves are the first objects.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rustc_hash::FxHashSet;

use super::batches::{Effort, in_batches};
use super::graph::Links;
use super::insertion::Growing;
use super::spanning::{self, Step};
use super::{candidates, fit, nearest};
use crate::Random;
use crate::control::{Control, Halt, Phase};
use crate::distances::{Measure, Pair};
use crate::fit::Edges;
use crate::tree::Tree;

/// Each new object is measured against a sample of the old. That has at least so many, and more
/// while all those pairs stay within the second limit.
const LEAST_SAMPLED: usize = 200;
const PAIRS_SAMPLED: Effort = Effort { cheap: 20_000_000, expensive: 0 };
/// In so many orders of the sketches, the old objects within a window of it are measured too.
const ORDERS: usize = 12;
const WINDOW: usize = 2;
/// And then so many leaves around the nearest so far, until none is nearer.
const LEAVES_AROUND: usize = 32;
/// So many old leaves tell what distances are usual.
const SAMPLED_FOR_SCALE: usize = 32;
/// An object is far from all if its nearest is this many times as far as any old leaf's neighbour.
const FAR: f64 = 3.0;

/// An old tree with the new objects.
pub struct Placed {
    /// The tree.
    pub tree: Tree,
    /// The lengths and support of the three edges at each new internal node.
    pub edges: Edges,
    /// For each new object, the nearest old one and its distance, which is infinite if none is known.
    pub nearest: Vec<(u32, f64)>,
    /// The new objects that are like nothing in the old tree.
    pub outliers: Vec<u32>,
}

/// `None` if interrupted.
pub fn place(measure: &dyn Measure, old: &Tree, seed: u64, control: &Control) -> Option<Placed> {
    let (random, halt) = (&mut Random::seed_from_u64(seed), control.until(None));
    let mut tree = Growing::of(measure.objects(), old);
    let new: Vec<_> = (old.leaves() as u32..measure.objects() as u32).collect();

    control.enter(Phase::Neighbours);
    let found = nearest_old(measure, &tree, old.leaves(), random, halt)?;
    let furthest = furthest_usual(measure, &tree, old.leaves() as u32, random, halt)?;
    // New objects may be nearer to one another than to any old one.
    let mut links: Links = vec![Vec::new(); measure.objects()];
    for (object, list) in (0..).zip(nearest::find(measure, &new, random, halt).lists) {
        for own in list {
            links[object as usize].push((own.distance, own.object));
            links[own.object as usize].push((own.distance, object));
        }
    }
    let order =
        spanning::grown(links.len(), found.iter().copied(), |own| links[own].iter().copied());

    control.enter(Phase::Start);
    tree.insert(measure, &order, halt);
    control.enter(Phase::Fit);
    let tree = tree.finished();
    let added = tree.nodes() - new.len()..tree.nodes();
    let around = added.flat_map(|node| tree.children(node).into_iter().chain([node]));
    let edges = fit::some_edges(measure, &tree, around, halt);
    let outliers = found.iter().filter(|own| own.distance > furthest);
    (!halt.is_due()).then(|| Placed {
        outliers: outliers.map(|own| own.object).collect(),
        nearest: found.iter().map(|own| (own.nearest, own.distance)).collect(),
        tree,
        edges,
    })
}

/// The nearest of so many old objects to each new one. It measures no pair of old ones.
pub(super) fn nearest_old(
    measure: &dyn Measure,
    tree: &Growing,
    old: usize,
    random: &mut Random,
    halt: Halt,
) -> Option<Vec<Step>> {
    let mut search = Search { measure, halt, found: Vec::new(), old: old as u32 };
    search.run(tree, random).map(|()| search.found)
}

struct Search<'a> {
    measure: &'a dyn Measure,
    halt: Halt<'a>,
    found: Vec<Step>,
    old: u32,
}

impl Search<'_> {
    fn run(&mut self, tree: &Growing, random: &mut Random) -> Option<()> {
        let (old, everyone) = (self.old, (0..self.measure.objects() as u32).collect::<Vec<_>>());
        let new = &everyone[old as usize..];
        self.found = new
            .iter()
            .map(|&object| Step { object, nearest: 0, distance: f64::INFINITY })
            .collect();
        let affordable = PAIRS_SAMPLED.under(self.measure) / new.len().max(1);
        let sample: Vec<u32> = everyone[..old as usize]
            .sample(random, affordable.max(LEAST_SAMPLED))
            .copied()
            .collect();
        self.offer(new.iter().map(|&object| (object, sample.clone())))?;
        if sample.len() == old as usize {
            return Some(());
        }
        let sketches = self.measure.sketches(random.random(), self.halt);
        for sketches in sketches.iter().flat_map(|own| std::iter::repeat_n(own, ORDERS)) {
            let (mut olds, mut places) = (Vec::new(), Vec::new());
            for object in candidates::sorted(sketches, &everyone, random) {
                if object < old { olds.push(object) } else { places.push((object, olds.len())) }
            }
            let window = |place: usize| {
                olds[place.saturating_sub(WINDOW)..olds.len().min(place + WINDOW)].to_vec()
            };
            self.offer(places.into_iter().map(|(object, place)| (object, window(place))))?;
        }
        let mut moved = new.to_vec();
        while !moved.is_empty() {
            let around = |object: u32| {
                let edge = tree.edge_of(self.found[(object - old) as usize].nearest);
                (object, tree.leaves_beyond(edge, LEAVES_AROUND).iter().map(|own| own.0).collect())
            };
            moved = self.offer(moved.into_iter().map(around).collect::<Vec<_>>())?;
        }
        Some(())
    }

    /// Measures new objects against some old ones each. Gives those that have found a nearer.
    fn offer(&mut self, candidates: impl IntoIterator<Item = (u32, Vec<u32>)>) -> Option<Vec<u32>> {
        let list = |(object, others): &(u32, Vec<u32>), pairs: &mut Vec<Pair>| {
            pairs.extend(others.iter().map(|&other| [*object, other]));
        };
        let mut moved = FxHashSet::default();
        in_batches(self.measure, candidates, list, self.halt, |batch| {
            for (&[object, nearest], &distance) in
                batch.iter().flat_map(|own| own.pairs.iter().zip(own.distances))
            {
                let known = &mut self.found[(object - self.old) as usize];
                if distance < known.distance {
                    *known = Step { object, nearest, distance };
                    moved.insert(object);
                }
            }
        })?;
        Some(moved.into_iter().collect())
    }
}

/// How far a new object may be from its nearest. A sample of the old leaves shows how far those are
/// from their neighbours in the tree, and from one another.
fn furthest_usual(
    measure: &dyn Measure,
    tree: &Growing,
    old: u32,
    random: &mut Random,
    halt: Halt,
) -> Option<f64> {
    let leaves: Vec<u32> = (0..old).collect();
    let sample: Vec<u32> = leaves.sample(random, SAMPLED_FOR_SCALE).copied().collect();
    let known = |pairs: Vec<Pair>| {
        let mut distances = measure.of_pairs(&pairs, halt)?;
        distances.retain(|own| !own.is_nan());
        distances.sort_by(f64::total_cmp);
        Some(distances)
    };
    let near = known(
        sample.iter().map(|&leaf| [leaf, tree.leaves_beyond(tree.edge_of(leaf), 1)[0].0]).collect(),
    )?;
    let any = known(sample.windows(2).map(|pair| [pair[0], pair[1]]).collect())?;
    let (near, median) = (
        near.last().copied().unwrap_or(f64::MAX),
        any.get(any.len() / 2).copied().unwrap_or(f64::MAX),
    );
    Some(if near > 0.0 { median.max(near).min(FAR * near) } else { median })
}
