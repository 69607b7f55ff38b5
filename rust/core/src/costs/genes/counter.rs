//! Memoised answers to queries, shared by all descents.

use std::sync::{Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::blocks::{self, Group};
use super::forest::{Forest, Gene};
use super::scan::{self, Unit};
use super::sides::{KeyedQuery, Sides};
use crate::control::Halt;
use crate::costs::lanes::LANES;
use crate::memory;
use crate::tree::Tree;

/// About 70 MB. Answers are exact, so forgetting them changes no result.
const MOST_REMEMBERED: usize = 1_500_000;
/// What a table takes when it has just doubled, and as much again for the rest of the work.
const BYTES_PER_ANSWER: usize = 160;

pub(super) struct Counter {
    groups: Vec<Group>,
    known: Mutex<FxHashMap<u64, [f64; 3]>>,
}

impl Counter {
    /// Counting is quickest on trees like the guide. `None` if halted.
    pub fn new(forest: &Forest, genes: &[Gene], guide: &Tree, halt: Halt) -> Option<Self> {
        Some(Self { groups: blocks::pack(forest, genes, guide, halt)?, known: Mutex::default() })
    }

    /// About how many different nodes the gene trees have.
    pub fn nodes(&self) -> usize {
        self.groups.iter().map(|group| LANES * group.blocks.len()).sum()
    }

    /// The three counts of each query; all zero if halted. A query is always to be asked in the
    /// same unit.
    pub fn counts(
        &self,
        sides: &Sides,
        asked: &[KeyedQuery],
        unit: Unit,
        halt: Option<Halt>,
    ) -> Vec<[f64; 3]> {
        let known = || self.known.lock().unwrap_or_else(PoisonError::into_inner);
        let remembered: Vec<_> = {
            let known = known();
            asked.iter().map(|keyed| known.get(&keyed.key).copied()).collect()
        };
        let mut fresh = FxHashMap::default();
        let unknown = asked.iter().zip(&remembered).filter(|(_, counts)| counts.is_none());
        let mut new: Vec<_> = unknown.map(|(keyed, _)| keyed).collect();
        new.retain(|keyed| fresh.insert(keyed.key, [0.0; 3]).is_none());
        if !new.is_empty() {
            // Queries of one kind in a row spare the scan its mispredicted branches.
            new.sort_by_key(|keyed| keyed.query.rest);
            let queries: Vec<_> = new.iter().map(|keyed| keyed.query).collect();
            let answers = scan::answers(&self.groups, &sides.row, &queries, unit, halt);
            if halt.is_some_and(Halt::is_due) {
                return vec![[0.0; 3]; asked.len()];
            }
            for (keyed, answer) in new.iter().zip(answers) {
                let counts = fresh.entry(keyed.key).or_default();
                (0..3).for_each(|side| counts[keyed.stored_at[side] as usize] = answer[side]);
            }
            let mut known = known();
            let total = known.len() + fresh.len();
            let is_cramped =
                || total > known.capacity() && !memory::has_room(BYTES_PER_ANSWER * total);
            if total > MOST_REMEMBERED || is_cramped() {
                known.clear();
            }
            known.extend(&fresh);
        }
        let in_order = |(keyed, counts): (&KeyedQuery, Option<[f64; 3]>)| {
            let counts = counts.unwrap_or_else(|| fresh[&keyed.key]);
            keyed.wanted.map(|place| counts[place as usize])
        };
        asked.iter().zip(remembered).map(in_order).collect()
    }
}
