//! What only a large matrix reaches: regions, informed starts, and rows centred as they are read.

use mqtc_core::Square;
use mqtc_core::control::Control;
use mqtc_core::costs::matrix::{Distances, Near};
use mqtc_core::costs::{Costs, Descender};
use mqtc_core::joining::{Joining, join};
use mqtc_core::reference;
use mqtc_core::scorer::cost_by_nodes;
use mqtc_core::search::{Options, solve};
use mqtc_core::tree::layout::Layout;
use mqtc_core::tree::mutation::Mutation;
use mqtc_core::tree::{Spr, Tree};
use ntest::timeout;
use proptest::prelude::*;

use crate::inputs::{Case, Texture, assert_close, cases, config};

/// Three clades that meet at two internal nodes can be joined in three ways.
fn check_region(costs: &impl Costs, mut tree: Tree) {
    let layout = Layout::new(&tree);
    let Some(&node) = layout.internal_nodes.iter().skip(1).last() else { return };
    let ([a, b], c) = (tree.children(node), tree.sibling(node));
    let groups = [a, b, c].map(|clade| layout.clade(clade));
    let region = costs.region(&groups).unwrap();
    let joining = |one: usize, other: usize| {
        let edges = [[0, 4], [6 - one - other, 4], [5, 4], [one, 5], [other, 5]];
        region.evaluate(Tree::from_edges(&edges).unwrap()).cost
    };
    let before = costs.evaluate(tree.clone()).cost;
    tree.apply(Spr::Regraft { clade: a, onto: c });
    assert_close(costs.evaluate(tree).cost - before, joining(1, 3) - joining(1, 2));
}

/// Neighbour joining that looks at every pair in every step.
fn plain_joining(matrix: Square) -> Tree {
    let n = matrix.order();
    let mut d = vec![vec![0.0; 2 * n]; 2 * n];
    (0..n).for_each(|u| d[u][..n].copy_from_slice(matrix.row(u)));
    let (mut open, mut edges): (Vec<_>, _) = ((0..n).collect(), Vec::new());
    for parent in n..2 * n - 3 {
        let sum = |row: &Vec<f64>| open.iter().map(|&k| row[k]).sum::<f64>();
        let divergence: Vec<_> = d.iter().map(|row| sum(row) / (open.len() - 2) as f64).collect();
        let criterion = |&(u, v): &(usize, usize)| d[u][v] - divergence[u] - divergence[v];
        let pairs = open.iter().flat_map(|&u| open.iter().map(move |&v| (u, v)));
        let pairs = pairs.filter(|(u, v)| u < v);
        let (u, v) = pairs.min_by(|a, b| criterion(a).total_cmp(&criterion(b))).unwrap();
        open.retain(|&k| k != u && k != v);
        for &k in &open {
            d[parent][k] = 0.5 * (d[u][k] + d[v][k] - d[u][v]);
            d[k][parent] = d[parent][k];
        }
        open.push(parent);
        edges.extend([[u, parent], [v, parent]]);
    }
    edges.extend(open.iter().map(|&node| [node, 2 * n - 3]));
    Tree::from_edges(&edges).unwrap()
}

proptest! {
    #![proptest_config(config(40))]

    #[test]
    #[timeout(300_000)]
    fn knowing_a_local_optimum_changes_no_descent(mut case in cases(4..=30)) {
        let (values, control) = (case.values.clone(), Control::default());
        let (costs, halt) = (Distances::new(Square::new(&values, case.leaves)), control.until(None));
        let known = costs.descender().descend(case.tree(), halt).tree;
        for _ in 0..10 {
            let mut start = known.clone();
            Mutation::random(&start, &mut case.random).apply(&mut start);
            let plain = costs.descender().descend(start.clone(), halt);
            let quick = costs.descender().descend_knowing(start, Some(&known), halt);
            assert_eq!(quick.tree.shape(), plain.tree.shape());
        }
    }

    #[test]
    #[timeout(300_000)]
    fn a_region_scores_its_trees_as_the_whole_does(mut case in cases(6..=40)) {
        let tree = case.tree();
        check_region(&Distances::new(case.square()), tree.clone());
        check_region(&Distances::unstored(case.square()), tree.clone());
        check_region(&Near::new(case.square(), Control::default().until(None)).unwrap(), tree);
    }

    #[test]
    #[timeout(300_000)]
    fn rows_centred_as_they_are_read_give_the_same_bits(mut case in cases(4..=60)) {
        let (start, control) = (case.tree(), Control::default());
        let [one, other] = [Distances::new, Distances::unstored].map(|centre| {
            centre(case.square()).descender().descend(start.clone(), control.until(None))
        });
        assert_eq!((one.tree.shape(), one.cost), (other.tree.shape(), other.cost));
    }

    #[test]
    #[timeout(300_000)]
    fn the_plain_descent_ends_where_no_neighbour_is_cheaper(mut case in cases(4..=9)) {
        let optimum = reference::descend(case.tree(), case.square());
        let cost = |tree: &Tree| cost_by_nodes(tree, case.square());
        for neighbour in crate::inputs::neighbours(&optimum) {
            assert!(cost(&neighbour) >= cost(&optimum) * (1.0 - 1e-9));
        }
    }

    #[test]
    #[timeout(300_000)]
    fn joining_skips_no_row_that_matters(leaves in 4..150usize, seed: u64) {
        let case = Case::new(leaves, Texture::Uniform, seed);
        let joined = join(case.square(), Joining::Nj, Control::default().until(None)).unwrap();
        assert_eq!(joined.tree().unwrap().shape(), plain_joining(case.square()).shape());
    }
}

#[test]
#[timeout(300_000)]
fn a_search_by_regions_returns_a_local_optimum_of_the_plain_descent() {
    for texture in [Texture::Offset, Texture::Duplicates, Texture::Constant] {
        let (case, control) = (Case::new(380, texture, 0), Control::default());
        let options = Options::default();
        let found = solve(&Distances::new(case.square()), &options, &control).unwrap();
        assert_close(found.cost, cost_by_nodes(&found.tree, case.square()));
        let plain = reference::descend(found.tree.clone(), case.square());
        assert_eq!(plain.shape(), found.tree.shape());
    }
}
