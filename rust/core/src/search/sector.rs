//! A connected part of a tree, as a small problem of its own.
//!
//! Each subtree that hangs off the part becomes one leaf. Rearranging the part leaves every other
//! fork's share as it is, so its small problem can be searched alone, and much faster.

use rand::RngExt;

use crate::Random;
use crate::costs::{Costed, Costs};
use crate::layout::Layout;
use crate::tree::{ANCHOR, Tree};

pub(super) struct Sector {
    /// The whole tree's node for each node of the small one, whose anchor stands for all that
    /// is above the part.
    nodes: Vec<usize>,
}

impl Sector {
    /// Grows a part with `leaves` subtrees around it from a random fork.
    pub fn random(tree: &Tree, leaves: usize, random: &mut Random) -> Self {
        let mut top = random.random_range(tree.forks());
        let mut forks = vec![top];
        let (mut open, mut closed) = (tree.children(top).to_vec(), vec![ANCHOR]);
        while forks.len() + 2 < leaves {
            let can_rise = top != tree.top();
            let choice = random.random_range(0..open.len() + usize::from(can_rise));
            if choice == open.len() {
                open.push(tree.sibling(top));
                top = tree.parent(top);
                forks.push(top);
            } else if tree.is_leaf(open[choice]) {
                closed.push(open.swap_remove(choice));
            } else {
                let fork = open.swap_remove(choice);
                open.extend(tree.children(fork));
                forks.push(fork);
            }
        }
        forks.retain(|&fork| fork != top);
        Self { nodes: [closed, open, vec![top], forks].concat() }
    }

    fn leaves(&self) -> usize {
        self.nodes.len() / 2 + 1
    }

    /// The small problem, and the part as a tree of it.
    pub fn cut_out<C: Costs>(&self, costs: &C, tree: &Tree) -> Option<(C, Tree)> {
        let layout = Layout::new(tree);
        let (mut group, mut small) = (vec![ANCHOR; tree.leaves()], vec![None; tree.nodes()]);
        for (leaf, &node) in self.nodes[..self.leaves()].iter().enumerate() {
            layout.clade(node).iter().for_each(|&member| group[member] = leaf);
            small[node] = Some(leaf);
        }
        let top = self.nodes[self.leaves()];
        let part = Tree::unfold(self.leaves(), top, |node| small[node], |node| tree.children(node))?;
        Some((costs.contract(&group, self.leaves()), part))
    }

    /// The whole tree with the part rearranged.
    pub fn put_back(&self, whole: &Costed, part: &Costed) -> Tree {
        let mut tree = whole.tree.clone();
        // The part's top has to be the fork that the rest of the tree holds it by.
        let mut nodes = self.nodes.clone();
        nodes.swap(self.leaves(), part.tree.top());
        for fork in part.tree.forks() {
            tree.link(nodes[fork], part.tree.children(fork).map(|child| nodes[child]));
        }
        tree
    }
}
