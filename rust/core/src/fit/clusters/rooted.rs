//! The tree as the cuts see it.

/// A tree of any degree rooted at leaf 0, numbered in preorder with the lowest leaves first. So
/// neither the rooting nor the numbering that it came in can decide a tie.
pub(super) struct Rooted {
    pub parents: Vec<usize>,
    /// The length of the edge above each node.
    pub lengths: Vec<f64>,
    /// The end of the span of nodes below each node.
    pub ends: Vec<usize>,
    /// The new number of each of the given nodes.
    pub places: Vec<usize>,
    /// A sparse table: level `k` holds the highest parent in each run of `2^k` nodes.
    highest: Vec<Vec<u32>>,
}

impl Rooted {
    pub fn new(given: &[usize], given_lengths: &[f64]) -> Self {
        let nodes = given.len() + 1;
        let mut up = [given, &[usize::MAX]].concat();
        let (mut node, mut child) = (0, usize::MAX);
        while node != usize::MAX {
            (node, child) = (std::mem::replace(&mut up[node], child), node);
        }
        // Climbing from each leaf in turn meets the children in the order of their lowest leaves.
        let (mut children, mut is_met) = (vec![Vec::new(); nodes], vec![false; nodes]);
        for mut node in 1..nodes {
            while node != 0 && !std::mem::replace(&mut is_met[node], true) {
                children[up[node]].push(node);
                node = up[node];
            }
        }
        let (mut places, mut parents, mut pending) = (vec![0; nodes], Vec::new(), vec![(0, 0)]);
        while let Some((node, parent)) = pending.pop() {
            places[node] = parents.len();
            parents.push(parent);
            pending.extend(children[node].iter().rev().map(|&child| (child, places[node])));
        }
        let mut ends: Vec<usize> = (1..=nodes).collect();
        (1..nodes).rev().for_each(|node| ends[parents[node]] = ends[parents[node]].max(ends[node]));
        let mut lengths = vec![0.0; nodes];
        for (node, (&parent, &length)) in given.iter().zip(given_lengths).enumerate() {
            lengths[places[node].max(places[parent])] = length;
        }
        let mut highest = vec![parents.iter().map(|&parent| parent as u32).collect::<Vec<_>>()];
        for level in 0..nodes.ilog2() as usize {
            let (runs, later) = (&highest[level], &highest[level][1 << level..]);
            highest.push(runs.iter().zip(later).map(|(a, b)| *a.min(b)).collect());
        }
        Self { parents, lengths, ends, places, highest }
    }

    /// For each node, the top of its part once the edges above these nodes are cut.
    pub fn tops(&self, cuts: &[usize]) -> Vec<usize> {
        let mut tops = vec![0; self.parents.len()];
        cuts.iter().for_each(|&node| tops[node] = node);
        for node in 1..tops.len() {
            tops[node] = tops[node].max(tops[self.parents[node]]);
        }
        tops
    }

    /// The lowest common ancestor (LCA) of two nodes.
    pub fn lca(&self, one: usize, other: usize) -> usize {
        let (first, last) = (one.min(other), one.max(other));
        let Some(level) = (last - first).checked_ilog2() else { return first };
        let runs = &self.highest[level as usize];
        runs[first + 1].min(runs[last + 1 - (1 << level)]) as usize
    }
}
