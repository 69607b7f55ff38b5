//! A large tree cut into *buckets*, clades of about √n leaves, which are attached to a *skeleton*.
//!
//! With D(v, B) at hand for every leaf v and bucket B, a mover needs to look into only a few
//! buckets, and sees each of the others as one tip. So it is evaluated in O(√n), and moved in O(n).

use multiversion::multiversion;

use crate::control::Halt;
use crate::costs::matrix::Entries;
use crate::costs::matrix::entries::sum_at;
use crate::tree::layout::Layout;
use crate::tree::{NONE, Spr, Tree};

/// Buckets save too little unless they hold this many leaves on average. That bounds their memory.
const LEAST_MEAN_LEAVES: usize = 8;
/// They are cut afresh once one has grown by this factor.
const MOST_GROWTH: usize = 3;

#[derive(Default)]
struct Bucket {
    /// [`NONE`] once all its leaves have left.
    root: usize,
    leaves: usize,
    row: Vec<f64>,
    is_open: bool,
}

pub(super) struct Buckets<'a> {
    entries: Entries<'a>,
    buckets: Vec<Bucket>,
    /// The bucket of each node; [`NONE`] in the skeleton.
    owners: Vec<usize>,
    /// How many leaves they had at most, and how many they were, when they were cut.
    as_cut: (usize, usize),
    /// Each leaf that has changed its bucket while the rows were in use, with the two buckets.
    migrants: Vec<[usize; 3]>,
    /// The tips in view are the roots of these buckets, and then these leaves.
    closed: Vec<usize>,
    open_leaves: Vec<usize>,
    /// The leaves from left to right when they were cut, and the place of each. The rows are in
    /// that order, so that neighbouring movers read them from the cache.
    order: Vec<usize>,
    places: Vec<usize>,
    buffers: [Vec<f64>; 2],
    ordered: Vec<f64>,
}

impl<'a> Buckets<'a> {
    /// `None` if the tree is too close to a caterpillar, or if halted.
    pub fn cut(entries: Entries<'a>, tree: &Tree, halt: Halt) -> Option<Self> {
        let (n, layout) = (tree.leaves(), Layout::new(tree));
        let roots_within = |most: usize| {
            let fits = |node: usize| layout.span(node).len() <= most;
            let children = layout
                .internal_nodes
                .iter()
                .filter(|&&internal| !fits(internal))
                .flat_map(|&internal| tree.children(internal));
            (most, children.filter(|&child| fits(child)).collect::<Vec<_>>())
        };
        let base = n.isqrt() * 4 / 5;
        let mut cuts = [1, 2, 4].into_iter().map(|factor| roots_within(factor * base));
        let (most, roots) =
            cuts.find(|(_, roots)| (1..=n / LEAST_MEAN_LEAVES).contains(&roots.len()))?;
        crate::memory::reserve(8 * n * roots.len());
        let mut own = Self {
            entries,
            buckets: Vec::new(),
            owners: vec![NONE; tree.nodes()],
            as_cut: (most, roots.len()),
            migrants: Vec::new(),
            closed: Vec::new(),
            open_leaves: Vec::new(),
            order: layout.leaves.clone(),
            places: (0..n).map(|leaf| layout.position(leaf)).collect(),
            buffers: Default::default(),
            ordered: Vec::new(),
        };
        for root in roots {
            (!halt.is_due()).then_some(())?;
            let bucket = own.add(root);
            own.hand_over(tree, root, bucket);
            own.update_rows();
        }
        Some(own)
    }

    fn add(&mut self, root: usize) -> usize {
        let row = vec![0.0; self.entries.order()];
        self.buckets.push(Bucket { root, row, ..Bucket::default() });
        self.buckets.len() - 1
    }

    fn hand_over(&mut self, tree: &Tree, clade: usize, to: usize) {
        for node in nodes_of(tree, clade) {
            let from = std::mem::replace(&mut self.owners[node], to);
            self.migrants.extend(tree.is_leaf(node).then_some([node, from, to]));
        }
    }

    fn update_rows(&mut self) {
        let [sum, buffer] = &mut self.buffers;
        for leaves in self.migrants.chunk_by(|one, other| one[1..] == other[1..]) {
            let mut row = self.entries.row(leaves[0][0], buffer);
            if leaves.len() > 1 {
                row.clone_into(sum);
                for &[leaf, ..] in &leaves[1..] {
                    add_times(sum, 1.0, self.entries.row(leaf, buffer));
                }
                row = sum;
            }
            self.ordered.clear();
            self.ordered.extend(self.order.iter().map(|&leaf| row[leaf]));
            for (bucket, sign) in [(leaves[0][1], -1), (leaves[0][2], 1)] {
                if let Some(bucket) = self.buckets.get_mut(bucket) {
                    bucket.leaves = bucket.leaves.wrapping_add_signed(sign * leaves.len() as isize);
                    add_times(&mut bucket.row, sign as f64, &self.ordered);
                }
            }
        }
        self.migrants.clear();
    }

    /// Takes note of a move that is about to be made. Those of the skeleton change no bucket.
    pub fn follow(&mut self, tree: &Tree, step: Spr) {
        let Spr::Regraft { clade, onto } = step else { return };
        let (parent, from, mut to) = (tree.parent(clade), self.owners[clade], self.owners[onto]);
        let Some(Bucket { root, .. }) = self.buckets.get_mut(from) else { return };
        if *root == clade || *root == parent {
            *root = if *root == parent { tree.sibling(clade) } else { NONE };
        }
        self.owners[parent] = to;
        match self.buckets.get_mut(to) {
            Some(bucket) if bucket.root == onto => bucket.root = parent,
            Some(_) => {}
            None => to = self.add(clade),
        }
        if to != from {
            self.hand_over(tree, clade, to);
        }
    }

    pub fn is_worn(&self) -> bool {
        let (leaves, count) = self.as_cut;
        2 * self.buckets.len() > 3 * count
            || self.buckets.iter().any(|b| b.leaves > MOST_GROWTH * leaves)
    }

    pub fn count(&self) -> usize {
        self.buckets.len()
    }

    pub fn owner(&self, node: usize) -> Option<usize> {
        Some(self.owners[node]).filter(|&bucket| bucket != NONE)
    }

    pub fn root(&self, bucket: usize) -> Option<usize> {
        Some(self.buckets[bucket].root).filter(|&root| root != NONE)
    }

    pub fn leaves(&self, bucket: usize) -> usize {
        self.buckets[bucket].leaves
    }

    pub fn is_open(&self, bucket: usize) -> bool {
        self.buckets[bucket].is_open
    }

    /// The buckets from left to right.
    pub fn in_order(&self, tree: &Tree) -> Vec<usize> {
        let (mut order, mut pending) = (Vec::new(), vec![tree.top()]);
        while let Some(node) = pending.pop() {
            match self.owner(node) {
                Some(bucket) => order.push(bucket),
                None => pending.extend(tree.children(node)),
            }
        }
        order
    }

    /// Opens these buckets and closes all others. Gives the tips that are then in view.
    pub fn view(&mut self, tree: &Tree, open: &[usize]) -> Vec<usize> {
        self.update_rows();
        self.buckets.iter_mut().for_each(|bucket| bucket.is_open = false);
        open.iter().for_each(|&bucket| self.buckets[bucket].is_open = true);
        self.closed.clear();
        self.open_leaves.clear();
        for (index, bucket) in self.buckets.iter().enumerate().filter(|(_, b)| b.root != NONE) {
            if bucket.is_open {
                self.open_leaves.extend(nodes_of(tree, bucket.root).filter(|&v| tree.is_leaf(v)));
            } else {
                self.closed.push(index);
            }
        }
        self.open_leaves.sort_unstable();
        let roots = self.closed.iter().map(|&bucket| self.buckets[bucket].root);
        roots.chain(self.open_leaves.iter().copied()).collect()
    }

    /// D(X, ·) for the tips in view, where X is one of them.
    pub fn write_row(&self, tree: &Tree, tip: usize, row: &mut Vec<f64>) {
        let closed = self.closed.iter().map(|&bucket| &self.buckets[bucket].row);
        row.clear();
        if tree.is_leaf(tip) {
            let place = self.places[tip];
            row.extend(closed.map(|sums| sums[place]));
            self.entries.pick(tip, &self.open_leaves, row);
        } else {
            let leaves: Vec<_> = nodes_of(tree, tip).filter(|&node| tree.is_leaf(node)).collect();
            let places: Vec<_> = leaves.iter().map(|&leaf| self.places[leaf]).collect();
            row.extend(closed.map(|sums| sum_at(sums, &places)));
            row.extend(self.open_leaves.iter().map(|&leaf| self.entries.sum_at(leaf, &leaves)));
        }
    }
}

fn nodes_of(tree: &Tree, clade: usize) -> impl Iterator<Item = usize> {
    let mut pending = vec![clade];
    std::iter::from_fn(move || {
        let node = pending.pop()?;
        if !tree.is_leaf(node) {
            pending.extend(tree.children(node));
        }
        Some(node)
    })
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn add_times(sums: &mut [f64], factor: f64, row: &[f64]) {
    sums.iter_mut().zip(row).for_each(|(sum, value)| *sum += factor * value);
}
