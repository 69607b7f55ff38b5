//! Refining a tree of close sequences by maximum parsimony (Fitch 1971).
//!
//! Where an edge seldom changes a site twice, the most parsimonious tree is all but the most likely
//! one, and far quicker to find. `sites` turns the sequences into `sets`, and `fitch` keeps those of
//! every subtree. `walk` scores the near moves of one subtree, for the search in `spr` and for
//! `support`. `jumps` finds the far ones.

mod fitch;
mod jumps;
mod sets;
mod sites;
mod spr;
mod support;
mod walk;

use rayon::prelude::*;

use self::fitch::Fitch;
use self::sites::Sites;
use super::Refined;
use super::unrooted::node_of;
use crate::alignment::differences::Differences;
use crate::control::Halt;
use crate::fit::Edges;
use crate::tree::{ANCHOR, Tree};

/// Refines any tree. A length is the changes on its edge, over the sites of the whole alignment.
pub fn refine(alignment: &Differences, tree: &Tree, halt: Halt) -> Refined {
    let sites = Sites::new(alignment);
    let mut fitch = Fitch::new(tree, sites.of_leaves());
    spr::search(&mut fitch, sites.words(), halt);
    let values = vec![("local", support::local(&fitch, sites.words(), halt))];
    let is_finished = !halt.is_due();

    let (tree, mut changes) = (fitch.tree.rooted().0, fitch.changes());
    for leaf in 0..tree.leaves() {
        changes[if leaf == ANCHOR { tree.top() } else { leaf }] += sites.singletons(leaf);
    }
    let lengths = changes.into_iter().map(|own| f64::from(own) / alignment.sites() as f64);
    let edges = Edges { lengths: Some(lengths.collect()), values, neighbours: None };
    Refined { tree, edges, is_finished }
}

/// The same as [`crate::fit::sites::supported_edges`].
pub fn supported_edges(tree: &Tree, alignment: &Differences) -> Vec<bool> {
    let fitch = Fitch::new(tree, Sites::new(alignment).of_leaves());
    let slots = fitch.tree.downward().into_par_iter().filter(|&slot| fitch.is_supported(slot));
    let mut found = vec![false; tree.nodes()];
    for slot in slots.collect::<Vec<_>>() {
        found[node_of(fitch.tree.opposite(slot))] = true;
    }
    found
}
