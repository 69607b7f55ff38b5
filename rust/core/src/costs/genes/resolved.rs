//! How many quartets a gene tree resolves.
//!
//! A quartet ab|cd is counted at two nodes: where c and d lie in two parts and a and b *together*
//! in a third, and the other way round.

use super::forest::{Forest, Gene, Node};

#[derive(Clone, Copy, Default)]
pub(super) struct QuartetCounts {
    /// The quartets on four different taxa.
    pub resolved: f64,
    /// Those that pair two individuals of one taxon against two other taxa. Every species tree
    /// counts each of them once, at one of its internal nodes.
    pub with_twins: f64,
}

impl QuartetCounts {
    pub fn total(self) -> f64 {
        self.resolved + self.with_twins
    }

    pub fn of(gene: &Gene, forest: &Forest) -> Self {
        let is_twin = |&slot: &u16| forest.slots_of(forest.taxa[slot as usize]).start < slot.into();
        let has_twins = gene.slots.iter().any(is_twin);
        let mut ordered = [0, 0];
        for node in gene.nodes() {
            let more = if has_twins { by_taxa(gene, node, forest) } else { [by_sizes(node), 0] };
            ordered = [ordered[0] + more[0], ordered[1] + more[1]];
        }
        Self { resolved: ordered[0] as f64 / 8.0, with_twins: ordered[1] as f64 / 4.0 }
    }
}

/// The quartets counted at a node, with both pairs in both orders.
fn by_sizes(node: Node) -> i64 {
    let sizes = node.parts().map(|part| part.len() as i64);
    let (all, squares) = sizes.clone().fold((0, 0), |sums, s| (sums.0 + s, sums.1 + s * s));
    sizes.map(|s| s * (s - 1) * ((all - s).pow(2) - (squares - s * s))).sum()
}

/// The same where taxa repeat: on four different taxa, and with twins together.
fn by_taxa(gene: &Gene, node: Node, forest: &Forest) -> [i64; 2] {
    let tally = |span| {
        let mut taxa: Vec<_> = gene.slots_in(span).map(|slot| forest.taxa[slot]).collect();
        taxa.sort_unstable();
        taxa.chunk_by(|a, b| a == b).map(|run| (run[0], run.len() as i64)).collect::<Vec<_>>()
    };
    let parts: Vec<_> = node.parts().map(tally).collect();
    let mut sums = [0, 0];
    for (place, span) in node.parts().enumerate().filter(|(_, span)| span.len() > 1) {
        let together = Together::new(&parts[place], forest.leaves());
        let mut apart = together.against(&tally(span.end..span.start + gene.slots.len()));
        for (_, part) in parts.iter().enumerate().filter(|&(other, _)| other != place) {
            let within = together.against(part);
            apart = [apart[0] - within[0], apart[1] - within[1]];
        }
        sums = [sums[0] + apart[0], sums[1] + apart[1]];
    }
    sums
}

/// The part that holds a pair together: the individuals of each taxon, their sum and squares.
struct Together(Vec<i64>, i64, i64);

impl Together {
    fn new(part: &[(usize, i64)], taxa: usize) -> Self {
        let mut counts = vec![0; taxa];
        part.iter().for_each(|&(taxon, count)| counts[taxon] = count);
        let squares = part.iter().map(|(_, count)| count * count).sum();
        Self(counts, part.iter().map(|(_, count)| count).sum(), squares)
    }

    /// Over the ordered pairs of two taxa in `others`: the ordered pairs here that avoid both, of
    /// two taxa and of one. Each is all pairs, less those that hold either taxon.
    fn against(&self, others: &[(usize, i64)]) -> [i64; 2] {
        let Self(counts, all, squares) = self;
        let size: i64 = others.iter().map(|(_, count)| count).sum();
        let (mut mixed, mut twins, mut shared) = (0, 0, 0);
        for &(taxon, count) in others {
            let (own, pairs) = (counts[taxon], count * (size - count));
            mixed +=
                pairs * (all * all - squares - 4 * own * (all - own)) - 2 * (own * count).pow(2);
            twins += pairs * (squares - all - 2 * own * (own - 1));
            shared += own * count;
        }
        [mixed + 2 * shared * shared, twins]
    }
}
