//! Gene families split into trees with one copy of each species, after DISCO (Willson et al. 2022).
//!
//! An internal node is a duplication if its two sides share a species. A family is rooted where
//! that needs the fewest duplications and losses, and at each duplication the copy with fewer
//! species is split off.

use super::{Below, Branch, GeneTree, Rows};

/// The single-copy trees on four species or more, and the family that each came from.
pub fn split(families: &Rows) -> (Rows<'static>, Vec<usize>) {
    let (mut pieces, mut origins) = (Rows::default(), Vec::new());
    for (number, nodes) in families.trees().enumerate().filter(|(_, nodes)| nodes.len() >= 7) {
        let (nodes, tops) = Family::new(nodes).pieces();
        tops.iter().for_each(|&top| pieces.push(&nodes, top));
        origins.extend(tops.iter().map(|_| number));
    }
    (pieces, origins)
}

/// All that lies below the edge of a node, or above it.
#[derive(Clone, Copy)]
struct Side {
    node: usize,
    is_above: bool,
}

/// A side under the new root.
struct RootedSide {
    side: Side,
    branch: Branch,
    first_part: Option<usize>,
}

/// The species of a side, as bits, and the duplications and losses among them.
#[derive(Clone, Default)]
struct Content {
    species: Vec<u64>,
    events: usize,
}

impl Content {
    fn overlaps(&self, other: &Self) -> bool {
        self.species.iter().zip(&other.species).any(|(one, other)| one & other != 0)
    }

    /// A duplication counts once, and once more for each copy that lacks species of the other.
    fn joined(&self, other: &Self) -> Self {
        let species: Vec<_> = self.species.iter().zip(&other.species).map(|(a, b)| a | b).collect();
        let losses = [self, other].iter().filter(|own| own.species != species).count();
        let events = if self.overlaps(other) { 1 + losses } else { 0 };
        Self { species, events: self.events + other.events + events }
    }
}

struct Family {
    nodes: GeneTree,
    /// The parent and the sibling of each node but the root.
    relatives: Vec<[usize; 2]>,
    /// What lies below each node, and what above.
    contents: [Vec<Content>; 2],
}

impl Family {
    fn new(nodes: GeneTree) -> Self {
        let taxon =
            |(below, _): &(Below, Branch)| if let Below::Leaf(own) = below { *own } else { 0 };
        let words = nodes.iter().map(taxon).max().unwrap_or(0) as usize / 64 + 1;
        crate::memory::reserve(16 * words * nodes.len());
        let root = nodes.len() - 1;
        let (mut relatives, mut below) = (vec![[0; 2]; root], Vec::<Content>::new());
        for (node, (own, _)) in nodes.iter().enumerate() {
            below.push(match *own {
                Below::Leaf(taxon) => {
                    let bit = |word| u64::from(word == taxon as usize / 64) << (taxon % 64);
                    Content { species: (0..words).map(bit).collect(), events: 0 }
                }
                Below::Internal([left, right]) => {
                    (relatives[left], relatives[right]) = ([node, right], [node, left]);
                    below[left].joined(&below[right])
                }
            });
        }
        let mut above = vec![Content::default(); root];
        for (node, &[parent, sibling]) in relatives.iter().enumerate().rev() {
            let beside = &below[sibling];
            above[node] =
                above.get(parent).map_or_else(|| beside.clone(), |own| own.joined(beside));
        }
        Self { nodes, relatives, contents: [below, above] }
    }

    fn content(&self, side: Side) -> &Content {
        &self.contents[usize::from(side.is_above)][side.node]
    }

    /// The side as it lies beyond the old root, which has degree two, and the whole edge that leads
    /// to it.
    fn past_the_root(&self, side: Side) -> (Side, Branch) {
        let ([parent, sibling], branch) = (self.relatives[side.node], self.nodes[side.node].1);
        if parent < self.relatives.len() {
            return (side, branch);
        }
        let beyond = if side.is_above { Side { node: sibling, is_above: false } } else { side };
        (beyond, branch.then(self.nodes[sibling].1))
    }

    fn parts(&self, Side { node, is_above }: Side) -> Option<[Side; 2]> {
        let [parent, sibling] = self.relatives[node];
        match self.nodes[node].0 {
            _ if is_above => {
                Some([Side { node: sibling, is_above: false }, Side { node: parent, is_above }])
            }
            Below::Internal(children) => Some(children.map(|node| Side { node, is_above })),
            Below::Leaf(_) => None,
        }
    }

    /// New nodes, and the top of each piece among them.
    fn pieces(&self) -> (GeneTree, Vec<usize>) {
        let ends = |node| [false, true].map(|is_above| Side { node, is_above });
        let events =
            |&[one, other]: &[Side; 2]| self.content(one).joined(self.content(other)).events;
        let halves = (0..self.relatives.len()).map(ends).min_by_key(events).expect("it has edges");

        // The rooted tree, each side before its parts.
        let rooted = |side| {
            let (side, branch) = self.past_the_root(side);
            RootedSide { side, branch, first_part: None }
        };
        let mut sides = Vec::from(halves.map(rooted));
        // Both halves lead over the root's edge, which counts once.
        let is_leaf = self.parts(sides[1].side).is_none();
        sides[usize::from(!is_leaf)].branch = Branch::default();
        let mut next = 0;
        while let Some(&RootedSide { side, .. }) = sides.get(next) {
            if let Some(parts) = self.parts(side) {
                sides[next].first_part = Some(sides.len());
                sides.extend(parts.map(rooted));
            }
            next += 1;
        }

        let mut pieces = Pieces::default();
        let mut kept = vec![Kept::default(); sides.len()];
        let is_duplication = |first: usize| {
            self.content(sides[first].side).overlaps(self.content(sides[first + 1].side))
        };
        for (place, &RootedSide { side, branch, first_part }) in sides.iter().enumerate().rev() {
            kept[place] = match first_part {
                Some(first) => pieces.join([kept[first], kept[first + 1]], is_duplication(first)),
                None => pieces.add(self.nodes[side.node].0, 1),
            };
            let own = &mut pieces.nodes[kept[place].top].1;
            *own = own.then(branch);
        }
        let last = pieces.join([kept[0], kept[1]], is_duplication(0));
        pieces.split_off(last);
        (pieces.nodes, pieces.tops)
    }
}

/// What is left of a side once its smaller copies are split off.
#[derive(Clone, Copy, Default)]
struct Kept {
    top: usize,
    species: usize,
}

#[derive(Default)]
struct Pieces {
    nodes: GeneTree,
    tops: Vec<usize>,
}

impl Pieces {
    fn add(&mut self, below: Below, species: usize) -> Kept {
        self.nodes.push((below, Branch::default()));
        Kept { top: self.nodes.len() - 1, species }
    }

    fn join(&mut self, mut parts: [Kept; 2], is_duplication: bool) -> Kept {
        if !is_duplication {
            return self.add(
                Below::Internal(parts.map(|own| own.top)),
                parts[0].species + parts[1].species,
            );
        }
        parts.sort_by_key(|own| own.species);
        self.split_off(parts[0]);
        parts[1]
    }

    fn split_off(&mut self, piece: Kept) {
        self.tops.extend((piece.species >= 4).then_some(piece.top));
    }
}
