//! SPR (subtree prune and regraft) over any distance.
//!
//! A subtree gains only where a base appears that it now needs a change for. An index of the edges
//! on which each base appears gives those places at once, however large the tree.

use rayon::prelude::*;

use super::fitch::Fitch;
use super::sets::{Word, conflicts, joined, together};
use crate::control::Halt;
use crate::refine::unrooted::{Slot, beside, node_of};
use crate::tree::{ANCHOR, NONE};

/// Offers each clade the edges of the index, and gives the changes that were saved. `None` if halted.
pub fn round(fitch: &mut Fitch, halt: Halt) -> Option<usize> {
    // For each node, its slot that leads towards the anchor.
    let mut upward = vec![NONE; fitch.tree.slots() / 3];
    for slot in fitch.tree.downward().into_iter().map(|slot| fitch.tree.opposite(slot)) {
        upward[node_of(slot)] = slot;
    }
    let index = appearances(fitch);
    let proposals = (1..upward.len()).into_par_iter().map(|clade| {
        (!halt.is_due()).then(|| promising(fitch, &index, fitch.tree.opposite(upward[clade])))
    });
    let mut gain = 0;
    for (clade, targets) in (1..).zip(proposals.collect::<Option<Vec<_>>>()?) {
        if !targets.is_empty() {
            (!halt.is_due()).then_some(())?;
            gain += jump(fitch, &mut upward, clade, &targets).unwrap_or(0);
        }
    }
    Some(gain)
}

/// Each bit of some sets stands for one base at one site.
fn bases(index: u32, mut word: Word) -> impl Iterator<Item = u64> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros())?;
        word &= word - 1;
        Some(u64::from(index) * u64::from(Word::BITS) + u64::from(bit))
    })
}

/// In rising order, each base with the edges that may have it where one beside them may not.
fn appearances(fitch: &Fitch) -> Vec<(u64, Slot)> {
    let mut found = Vec::new();
    for (node, contrasts) in fitch.contrasts.iter().enumerate() {
        for &(index, roots) in contrasts {
            for (slot, own) in (3 * node..).zip(roots) {
                let new = own & !(roots[0] & roots[1] & roots[2]);
                found.extend(bases(index, new).map(|base| (base, slot)));
            }
        }
    }
    found.par_sort_unstable();
    found
}

/// The edges on which the subtree would gain, by the sets of the tree that still holds it.
fn promising(fitch: &Fitch, appearances: &[(u64, Slot)], mover: Slot) -> Vec<Slot> {
    if node_of(mover) == ANCHOR {
        return Vec::new();
    }
    let (present, [one, other]) = (fitch.present_changes(mover), beside(mover));
    let needed = together([mover, one, other].map(|slot| &fitch.beyond[slot])).flat_map(
        |(index, [own, one, other])| {
            bases(index, own & (conflicts(own, joined(one, other)) * 0b1111))
        },
    );
    let edges = needed.flat_map(|base| {
        let first = appearances.partition_point(|own| own.0 < base);
        appearances[first..].iter().take_while(move |own| own.0 == base).map(|own| own.1)
    });
    let ends = [mover, fitch.tree.opposite(mover)].map(node_of);
    let elsewhere = edges.filter(|&slot| !ends.contains(&node_of(slot)));
    elsewhere.filter(|&slot| fitch.changes_below(present, mover, slot).is_some()).collect()
}

/// Moves a clade to the best of the targets if that gains, and gives the gain.
fn jump(fitch: &mut Fitch, upward: &mut [Slot], clade: usize, targets: &[Slot]) -> Option<usize> {
    let mover = fitch.tree.opposite(upward[clade]);
    (node_of(mover) != ANCHOR).then_some(())?;
    let present = fitch.present_changes(mover);
    let mut best = (present, fitch.prune(mover));
    for &target in targets {
        let parent =
            |&node: &usize| (node != ANCHOR).then(|| node_of(fitch.tree.opposite(upward[node])));
        let mut ancestors = std::iter::successors(Some(node_of(target)), parent);
        if let Some(changes) = fitch.changes_below(best.0, mover, target)
            && !ancestors.any(|node| node == node_of(mover))
        {
            best = (changes, target);
        }
    }
    let (changes, target) = best;
    let is_upward = upward[node_of(target)] == target;
    fitch.regraft(mover, target);
    upward[node_of(mover)] = beside(mover)[usize::from(is_upward)];
    Some((present - changes) as usize)
}
