//! Which edges of a tree some site of an alignment supports, by Fitch parsimony (Fitch 1971).

use rayon::prelude::*;

use crate::alignment::Alignment;
use crate::control::Halt;
use crate::tree::{ANCHOR, Tree};

/// For each state, the sites out of 64 at which it is in a subtree's Fitch set.
type Sets<const K: usize> = [u64; K];

/// For the edge above each node: whether at some site its resolution of the four subtrees around it
/// needs fewer changes than one of the other two. Of no use after a halt.
pub fn supported_edges(tree: &Tree, alignment: &Alignment, halt: Halt) -> Vec<bool> {
    let internal_nodes = tree.internal_nodes_downward();
    let of_sites = match alignment.alphabet().letters().len() {
        4 => of_sites::<4>,
        20 => of_sites::<20>,
        _ => of_sites::<36>,
    };
    let firsts = (0..alignment.sites()).into_par_iter().step_by(64).filter(|_| !halt.is_due());
    firsts.map(|first| of_sites(tree, &internal_nodes, alignment, first)).reduce(
        || vec![false; tree.nodes()],
        |one, other| one.into_iter().zip(other).map(|(a, b)| a | b).collect(),
    )
}

fn of_sites<const K: usize>(
    tree: &Tree,
    internal_nodes: &[usize],
    alignment: &Alignment,
    first: usize,
) -> Vec<bool> {
    let mut below = vec![[0; K]; tree.nodes()];
    for (leaf, sets) in below[..tree.leaves()].iter_mut().enumerate() {
        for (site, &letter) in alignment.row(leaf)[first..].iter().take(64).enumerate() {
            let set = alignment.set(letter);
            (0..K).for_each(|state| sets[state] |= (set >> state & 1) << site);
        }
    }
    for &node in internal_nodes.iter().rev() {
        let [left, right] = tree.children(node);
        below[node] = joined(&below[left], &below[right]).0;
    }
    let mut above = vec![below[ANCHOR]; tree.nodes()];
    let mut found = vec![false; tree.nodes()];
    for &node in &internal_nodes[1..] {
        let (c, d) = (below[tree.sibling(node)], above[tree.parent(node)]);
        above[node] = joined(&c, &d).0;
        let [a, b] = tree.children(node).map(|child| &below[child]);
        let own = changes([a, b, &c, &d]);
        let rivals = [changes([a, &c, b, &d]), changes([a, &d, b, &c])];
        found[node] = rivals.iter().any(|rival| (0..3).any(|more| rival[more] & !own[more] != 0));
    }
    found
}

/// The sets of two subtrees together, and the sites at which that takes a change.
fn joined<const K: usize>(one: &Sets<K>, other: &Sets<K>) -> (Sets<K>, u64) {
    let disjoint = !(0..K).fold(0, |any, state| any | one[state] & other[state]);
    let set = |state: usize| one[state] & other[state] | disjoint & (one[state] | other[state]);
    (std::array::from_fn(set), disjoint)
}

/// The sites at which `ab|cd` needs at least one, two and three changes.
fn changes<const K: usize>([a, b, c, d]: [&Sets<K>; 4]) -> [u64; 3] {
    let ((near, x), (far, y)) = (joined(a, b), joined(c, d));
    let z = joined(&near, &far).1;
    [x | y | z, x & y | z & (x | y), x & y & z]
}
