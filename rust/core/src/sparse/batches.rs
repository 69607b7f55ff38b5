//! Asking a measure for many pairs at once, but never for more than fit in little memory.

use crate::control::Halt;
use crate::distances::{Measure, Pair};

/// Enough to keep all threads or workers busy.
const PAIRS_PER_BATCH: usize = 1 << 18;

/// An amount of work that depends on what a pair costs.
pub struct Effort {
    pub cheap: usize,
    pub expensive: usize,
}

impl Effort {
    pub fn under(self, measure: &dyn Measure) -> usize {
        if measure.is_expensive() { self.expensive } else { self.cheap }
    }
}

/// Gives `work` one batch after another: its items, each with its pairs and their distances. `None`
/// if halted first.
pub fn in_batches<T>(
    measure: &dyn Measure,
    items: impl IntoIterator<Item = T>,
    mut list: impl FnMut(&T, &mut Vec<Pair>),
    halt: Halt,
    mut work: impl FnMut(&[Measured<T>]),
) -> Option<()> {
    let mut items = items.into_iter().peekable();
    while items.peek().is_some() {
        let (mut pairs, mut taken) = (Vec::new(), Vec::new());
        while let Some(item) = items.next_if(|_| pairs.len() < PAIRS_PER_BATCH) {
            let first = pairs.len();
            list(&item, &mut pairs);
            taken.push((item, first..pairs.len()));
        }
        let distances = measure.of_pairs(&pairs, halt)?;
        let measured = taken.into_iter().map(|(item, own)| Measured {
            item,
            pairs: &pairs[own.clone()],
            distances: &distances[own],
        });
        work(&measured.collect::<Vec<_>>());
    }
    Some(())
}

/// An item of a batch.
pub struct Measured<'a, T> {
    pub item: T,
    pub pairs: &'a [Pair],
    pub distances: &'a [f64],
}

/// Appends the pairs among some objects: each with all before it.
pub fn all_among(objects: &[u32], pairs: &mut Vec<Pair>) {
    for (place, &one) in objects.iter().enumerate() {
        pairs.extend(objects[..place].iter().map(|&other| [one, other]));
    }
}

/// The distance between two different places, among the pairs of [`all_among`].
pub fn among(distances: &[f64], one: usize, other: usize) -> f64 {
    let (later, earlier) = (one.max(other), one.min(other));
    distances[later * (later - 1) / 2 + earlier]
}
