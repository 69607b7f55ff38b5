//! A binary tree that does not have all of its leaves yet.

use crate::tree::Tree;
use crate::tuning;

/// A node and one of its neighbours.
pub type Edge = [u32; 2];

const ABSENT: u32 = u32::MAX;

/// The first nodes are the objects, whether they are in it or not. New internal nodes come last.
pub struct Growing {
    objects: usize,
    neighbours: Vec<[u32; 3]>,
}

impl Growing {
    /// A tree of one leaf.
    pub fn new(objects: usize, first: u32) -> Self {
        let mut tree = Self { objects, neighbours: vec![[ABSENT; 3]; objects] };
        tree.neighbours[first as usize][0] = first;
        tree
    }

    /// One that has the first objects, as in this tree of them.
    pub fn of(objects: usize, old: &Tree) -> Self {
        let added = objects - old.leaves();
        let mut tree = Self { objects, neighbours: vec![[ABSENT; 3]; old.nodes() + added] };
        let number = |node: usize| (if old.is_leaf(node) { node } else { node + added }) as u32;
        for node in 1..old.nodes() {
            let [one, other] = [node, old.parent(node)].map(number);
            tree.redirect(one, ABSENT, other);
            tree.redirect(other, ABSENT, one);
        }
        tree
    }

    /// For a tree that has all objects.
    pub fn finished(&self) -> Tree {
        let edges = (0..).zip(&self.neighbours).flat_map(|(node, around)| {
            around
                .iter()
                .filter(move |&&other| other < node)
                .map(move |&other| [node as usize, other as usize])
        });
        Tree::from_edges(&edges.collect::<Vec<_>>()).expect("each object has split one edge")
    }

    pub fn has(&self, object: u32) -> bool {
        self.neighbours[object as usize][0] != ABSENT
    }

    pub fn has_edge(&self, [one, other]: Edge) -> bool {
        self.neighbours[one as usize].contains(&other)
    }

    /// The edge from a leaf.
    pub fn edge_of(&self, leaf: u32) -> Edge {
        [leaf, self.neighbours[leaf as usize][0]]
    }

    /// The two edges that lead on from the end of this one, unless a leaf is there.
    pub fn beyond(&self, [from, node]: Edge) -> Option<[Edge; 2]> {
        let around = (node as usize >= self.objects).then(|| self.neighbours[node as usize])?;
        let back = around.iter().position(|&other| other == from)?;
        Some([1, 2].map(|step| [node, around[(back + step) % 3]]))
    }

    /// Up to so many leaves beyond an edge, the fewest edges away first. Each has a weight, which
    /// halves at each node on the way.
    pub fn leaves_beyond(&self, edge: Edge, count: usize) -> Vec<(u32, f64)> {
        let mut pending = Vec::with_capacity(8 * count);
        pending.push((edge, 1.0));
        let (mut leaves, mut next) = (Vec::with_capacity(count), 0);
        while let Some(&(edge, weight)) = pending.get(next).filter(|_| leaves.len() < count) {
            next += 1;
            match self.beyond(edge) {
                // In a large, balanced clade, a few paths down have to do.
                Some([first, _]) if pending.len() - next >= tuning::WIDEST_SEARCH_FOR_LEAVES => {
                    pending.push((first, weight / 2.0));
                }
                Some(further) => pending.extend(further.map(|edge| (edge, weight / 2.0))),
                None => leaves.push((edge[1], weight)),
            }
        }
        leaves
    }

    /// Puts a new leaf on an edge.
    pub fn attach(&mut self, object: u32, [one, other]: Edge) {
        if one == other {
            (self.neighbours[one as usize][0], self.neighbours[object as usize][0]) = (object, one);
            return;
        }
        let node = self.neighbours.len() as u32;
        self.neighbours.push([one, other, object]);
        self.redirect(one, other, node);
        self.redirect(other, one, node);
        self.redirect(object, ABSENT, node);
    }

    fn redirect(&mut self, node: u32, old: u32, new: u32) {
        let link = self.neighbours[node as usize].iter_mut().find(|own| **own == old);
        *link.expect("the two are neighbours") = new;
    }
}
