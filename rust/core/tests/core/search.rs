use mqtc_core::control::Control;
use mqtc_core::costs::matrix::Distances;
use mqtc_core::costs::quartets::Quartets;
use mqtc_core::costs::{Costs, Descender, Problem, all_quartets};
use mqtc_core::reference;
use mqtc_core::scorer::cost_by_nodes;
use mqtc_core::search::{Method, Options, Outcome, Pool, Stop, solve};
use mqtc_core::tree::Tree;
use ntest::timeout;
use proptest::prelude::*;

use crate::inputs::{
    Case, Texture, all_trees, assert_close, cases, config, cost_of_list, neighbours,
};

fn solved(problem: &impl Problem, method: Method) -> Outcome {
    solve(problem, &Options { method, ..Options::default() }, &Control::default()).unwrap()
}

fn least(costs: impl Iterator<Item = f64>) -> f64 {
    costs.fold(f64::INFINITY, f64::min)
}

proptest! {
    #![proptest_config(config(30))]

    #[test]
    #[timeout(300_000)]
    fn exact_matches_enumeration_on_a_matrix(case in cases(4..=8)) {
        let expected = least(all_trees(case.leaves).iter().map(|t| cost_by_nodes(t, case.square())));
        let outcome = solved(&Distances::new(case.square()), Method::Exact);
        assert_eq!(outcome.stop, Stop::Optimal);
        assert_close(cost_by_nodes(&outcome.tree, case.square()), expected);
        assert_close(reference::least_cost(case.square()), expected);
    }

    #[test]
    #[timeout(300_000)]
    fn exact_matches_enumeration_on_a_list(mut case in cases(4..=8)) {
        let list = case.list();
        let quartets = Quartets::new(case.leaves, list.clone()).unwrap();
        let expected = least(all_trees(case.leaves).into_iter().map(|t| quartets.evaluate(t).cost));
        let tree = mqtc_core::search::exhaustive::optimum(&quartets, Control::default().until(None));
        assert_close(cost_of_list(&tree.unwrap(), &list), quartets.units().raw(expected));
    }

    #[test]
    #[timeout(300_000)]
    fn exact_and_the_default_match_the_plain_recurrence(case in cases(9..=15)) {
        let (distances, expected) = (Distances::new(case.square()), reference::least_cost(case.square()));
        let tree = mqtc_core::search::exhaustive::optimum(&distances, Control::default().until(None));
        assert_close(cost_by_nodes(&tree.unwrap(), case.square()), expected);
        assert_close(solved(&distances, Method::Auto).cost, expected);
    }

    #[test]
    #[timeout(300_000)]
    fn fusion_is_no_worse_than_any_of_its_trees(mut case in cases(6..=40)) {
        let matrix = case.clone();
        let (distances, control) = (Distances::new(matrix.square()), Control::default());
        let mut pool = Pool::new(case.leaves);
        let mut best = f64::INFINITY;
        for _ in 0..8 {
            let optimum = distances.descender().descend(case.tree(), control.until(None));
            best = best.min(optimum.cost);
            pool.add(&optimum);
        }
        let fused = distances.evaluate(pool.fuse(f64::INFINITY).unwrap());
        assert!(fused.cost <= best + 1e-6);
        assert!(pool.fuse(fused.cost - 1e-6).is_none());
    }

    #[test]
    #[timeout(300_000)]
    fn a_placed_leaf_is_at_its_best_place(mut case in cases(5..=12), choice in 0..5usize) {
        let (start, control) = (case.tree(), Control::default());
        let without_leaf = |tree: &Tree| {
            let quartets = all_quartets(tree.leaves()).filter(|q| !q.contains(&choice));
            quartets.map(|quartet| reference::topology(tree, quartet)).collect::<Vec<_>>()
        };
        let mut places = neighbours(&start);
        places.retain(|tree| without_leaf(tree) == without_leaf(&start));
        let distances = Distances::new(case.square());
        let placed = distances.descender().place(start.clone(), &[choice], control.until(None));
        assert_close(placed.cost, least(places.iter().map(|t| distances.evaluate(t.clone()).cost)));
        let quartets = Quartets::new(case.leaves, case.list()).unwrap();
        let placed = quartets.descender().place(start, &[choice], control.until(None));
        assert_close(placed.cost, least(places.into_iter().map(|t| quartets.evaluate(t).cost)));
    }
}

#[test]
#[timeout(300_000)]
fn fusing_all_trees_but_the_best_still_finds_it() {
    let case = Case::new(7, Texture::Uniform, 3);
    let distances = Distances::new(case.square());
    let mut trees: Vec<_> = all_trees(7).into_iter().map(|tree| distances.evaluate(tree)).collect();
    trees.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    let mut pool = Pool::new(7);
    trees[1..].iter().for_each(|tree| pool.add(tree));
    assert_eq!(pool.fuse(f64::INFINITY).unwrap().shape(), trees[0].tree.shape());
}

#[test]
#[timeout(300_000)]
fn the_number_of_threads_changes_nothing() {
    for (leaves, method) in [(45, Method::Auto), (12, Method::Metropolis), (9, Method::HillClimb)] {
        let case = Case::new(leaves, Texture::Ties, 0);
        let on_threads = |threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let outcome = pool.install(|| solved(&Distances::new(case.square()), method));
            (outcome.tree.shape(), outcome.score.to_bits(), outcome.examined)
        };
        assert_eq!(on_threads(1), on_threads(3));
    }
}
