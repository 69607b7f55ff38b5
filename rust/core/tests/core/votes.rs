//! The votes of gene trees, against a count over all their quartets.

use mqtc_core::Random;
use mqtc_core::refine::RESOLUTIONS;
use mqtc_core::refine::unrooted::{Slot, Unrooted, node_of};
use mqtc_core::refine::votes::Voters;
use mqtc_core::tree::Tree;
use mqtc_core::tree::genes::{Below, GeneTree, Rows};
use rand::{RngExt, SeedableRng};

/// With polytomies, roots, missing taxa and individuals. Paths are shorter than 1.
fn random_rows(taxa: u32, genes: usize, random: &mut Random) -> Rows<'static> {
    let mut rows = Rows::default();
    for _ in 0..genes {
        for leaf in 0..random.random_range(4..16) {
            rows.leaves.to_mut().push(random.random_range(0..taxa));
            rows.depths.to_mut().push(if leaf == 0 { 0 } else { random.random_range(1..8) });
            rows.values.to_mut().push([0.1, 0.1, 1.0].map(|most| most * random.random::<f32>()));
        }
    }
    rows
}

fn share_of(tree: &Unrooted, side: Slot, taxon: u32) -> f64 {
    match tree.beyond(side) {
        Some(parts) => parts.iter().map(|&part| share_of(tree, part, taxon) / 2.0).sum(),
        None => f64::from(node_of(tree.opposite(side)) == taxon as usize),
    }
}

fn is_below(gene: &GeneTree, node: usize, leaf: usize) -> bool {
    let Below::Internal(children) = gene[node].0 else { return node == leaf };
    children.iter().any(|&child| is_below(gene, child, leaf))
}

/// That of ab|cd, which is 0 unless an edge separates the leaves so.
fn weight_of(gene: &GeneTree, quartet: [usize; 4]) -> f64 {
    let (mut doubt, mut length) = (1.0, 0.0);
    for (node, (_, branch)) in gene.iter().enumerate() {
        match quartet.map(|leaf| is_below(gene, node, leaf)) {
            [true, true, false, false] | [false, false, true, true] => {
                doubt *= 1.0 - branch.support
            }
            below if below.iter().filter(|&&own| own).count() % 2 == 1 => length += branch.length,
            _ => {}
        }
    }
    f64::from((1.0 - doubt) * (-length).exp())
}

fn counted(gene: &GeneTree, tree: &Unrooted, edge: Slot) -> [f64; 3] {
    let taxon = |node: usize| if let Below::Leaf(own) = gene[node].0 { Some(own) } else { None };
    let sides = tree.around(edge).unwrap().map(|side| {
        let shared = |leaf: usize| {
            let individuals = (0..gene.len()).filter(|&own| taxon(own) == taxon(leaf)).count();
            Some((leaf, share_of(tree, side, taxon(leaf)?) / individuals as f64))
        };
        let leaves: Vec<_> = (0..gene.len()).filter_map(shared).filter(|own| own.1 > 0.0).collect();
        let whole: f64 = leaves.iter().map(|own| own.1).sum();
        leaves.into_iter().map(|(leaf, share)| (leaf, share / whole)).collect::<Vec<_>>()
    });
    let mut votes = [0.0; 3];
    for (a, b) in sides[0].iter().flat_map(|a| sides[1].iter().map(move |b| (a, b))) {
        for (c, d) in sides[2].iter().flat_map(|c| sides[3].iter().map(move |d| (c, d))) {
            for (vote, resolution) in votes.iter_mut().zip(RESOLUTIONS) {
                let quartet = resolution.map(|side| [a, b, c, d][side].0);
                *vote += a.1 * b.1 * c.1 * d.1 * weight_of(gene, quartet);
            }
        }
    }
    votes
}

#[test]
fn votes_are_those_of_all_weighted_quartets() {
    let (mut random, mut all) = (Random::seed_from_u64(0), 0.0);
    for taxa in 4..24 {
        let (rows, weights) = (random_rows(taxa, 12, &mut random), [2.5, 0.0, 1.0]);
        let tree = Tree::random(taxa as usize, &mut random);
        let tree = Unrooted::new(&tree, &vec![0.0; tree.nodes()]);
        let mut voters = Voters::new(&rows, taxa as usize, &weights);
        for edge in tree.downward().into_iter().filter(|&edge| tree.is_active(edge)) {
            let edge = if random.random() { edge } else { tree.opposite(edge) };
            for (resolution, found) in voters.votes(&tree, edge).into_iter().enumerate() {
                let weighted = rows.trees().zip(weights.into_iter().chain(std::iter::repeat(1.0)));
                let expected: f64 = weighted
                    .map(|(gene, weight)| weight * counted(&gene, &tree, edge)[resolution])
                    .sum();
                assert!((found - expected).abs() < 1e-5, "{found} is not {expected}");
                all += expected;
            }
        }
    }
    assert!(all > 100.0);
}
