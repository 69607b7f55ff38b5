//! The exact parsimony score of regrafting one subtree onto each of the edges around it.
//!
//! A subtree adds a change at each site where its set and that of a root on the edge are disjoint.
//! From one edge to the next the root's sets differ only in a node's contrasts, so a step takes time
//! as the changes there, whatever the length of the sequences.
//!
//! The tree's sets are those with the subtree still in place. The few words that pruning it would
//! alter are carried along as *corrections*, until they come to agree with the tree's.

use std::ops::{Add, Range, Sub};

use super::fitch::Fitch;
use super::sets::{CONSENSUS, Word, conflicts, joined, together};
use crate::refine::unrooted::{Slot, beside, node_of};

/// What a subtree adds on an edge.
#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub changes: i32,
    /// A hash of the sites that change.
    pub sites: u64,
}

impl Add for Cost {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { changes: self.changes + other.changes, sites: self.sites.wrapping_add(other.sites) }
    }
}

impl Sub for Cost {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { changes: self.changes - other.changes, sites: self.sites.wrapping_sub(other.sites) }
    }
}

/// An edge that the walk has reached.
pub struct Place {
    /// It leads away from the subtree.
    pub slot: Slot,
    pub cost: Cost,
    /// The place that it was reached from.
    pub previous: usize,
    uncorrected: Cost,
    corrections: Range<usize>,
}

/// One word of the sets behind a place, with the subtree and without it.
#[derive(Clone, Copy)]
struct Correction {
    index: u32,
    with: Word,
    without: Word,
}

/// The buffers of one thread.
pub struct Walk {
    most_places: usize,
    /// The subtree's sets in full.
    mover: Vec<Word>,
    places: Vec<Place>,
    corrections: Vec<Correction>,
}

impl Walk {
    /// The first places are the two edges beside the subtree. Both stand for where it is.
    pub const HOME: usize = 2;

    /// A walk goes on from no more than `most_places`.
    pub fn new(words: usize, most_places: usize) -> Self {
        Self {
            most_places,
            mover: vec![CONSENSUS; words],
            places: Vec::new(),
            corrections: Vec::new(),
        }
    }

    /// The places for the subtree beyond `mover`, the nearest first. The walk goes on from those
    /// whose changes are within a limit, which is given those of its present one.
    pub fn places(&mut self, fitch: &Fitch, mover: Slot, limit: fn(i32) -> i32) -> &[Place] {
        let own = &fitch.beyond[mover].0;
        own.iter().for_each(|&(index, word)| self.mover[index as usize] = word);
        self.places.clear();
        self.corrections.clear();

        let [one, other] = beside(mover);
        for [slot, behind] in [[one, other], [other, one]] {
            let first = self.corrections.len();
            let sets = [fitch.tree.opposite(slot), behind].map(|slot| &fitch.beyond[slot]);
            let all =
                together(sets).map(|(index, [with, without])| Correction { index, with, without });
            self.corrections.extend(all.filter(|own| own.with != own.without));
            // On its own edge a root may have the subtree's bases, so that nothing is added.
            self.reach(fitch, [mover, slot], Cost::default(), first, 0);
        }
        let (limit, mut next) = (limit(self.places[0].cost.changes), 0);
        while next < self.places.len().min(self.most_places) {
            if self.places[next].cost.changes <= limit {
                self.go_on(fitch, next);
            }
            next += 1;
        }
        own.iter().for_each(|&(index, _)| self.mover[index as usize] = CONSENSUS);
        &self.places
    }

    /// Reaches the two edges that follow a place.
    fn go_on(&mut self, fitch: &Fitch, previous: usize) {
        let Place { slot, uncorrected, ref corrections, .. } = self.places[previous];
        let Some([one, other]) = fitch.tree.beyond(slot) else { return };
        let (entry, corrections) = (fitch.tree.opposite(slot), corrections.clone());
        for [exit, aside] in [[one, other], [other, one]] {
            let first = self.corrections.len();
            for at in corrections.clone() {
                let Correction { index, with, without } = self.corrections[at];
                let aside = fitch.beyond[aside].get(index);
                let (with, without) = (joined(with, aside), joined(without, aside));
                self.corrections.extend((with != without).then_some(Correction {
                    index,
                    with,
                    without,
                }));
            }
            self.reach(fitch, [entry, exit], uncorrected, first, previous);
        }
    }

    /// Crosses a node, to a place whose corrections are those from `first` on.
    #[inline]
    fn reach(
        &mut self,
        fitch: &Fitch,
        [entry, exit]: [Slot; 2],
        mut uncorrected: Cost,
        first: usize,
        previous: usize,
    ) {
        for &(index, roots) in &fitch.contrasts[node_of(exit)] {
            let [before, after] = [entry, exit].map(|slot| self.cost(index, roots[slot % 3]));
            uncorrected = uncorrected + after - before;
        }
        let mut cost = uncorrected;
        for &Correction { index, with, without } in &self.corrections[first..] {
            let ahead = fitch.beyond[exit].get(index);
            let [wrong, right] = [with, without].map(|own| self.cost(index, joined(own, ahead)));
            cost = cost + right - wrong;
        }
        let corrections = first..self.corrections.len();
        self.places.push(Place { slot: exit, cost, previous, uncorrected, corrections });
    }

    #[inline(always)]
    fn cost(&self, index: u32, root: Word) -> Cost {
        let sites = conflicts(self.mover[index as usize], root);
        Cost {
            changes: sites.count_ones() as i32,
            sites: sites.wrapping_mul(2 * u64::from(index) + 1),
        }
    }
}
