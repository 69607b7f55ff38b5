use mqtc_core::control::Control;
use mqtc_core::costs::matrix::{Distances, bounds};
use mqtc_core::costs::quartets::{Quartet, Quartets};
use mqtc_core::costs::{Costs, Descender, Incremental, Problem, Units};
use mqtc_core::reference::{self, cost_by_quartets};
use mqtc_core::scorer::cost_by_nodes;
use mqtc_core::tree::Tree;
use mqtc_core::tree::mutation::Mutation;
use ntest::timeout;
use proptest::prelude::*;
use rand::RngExt;

use crate::inputs::{Case, Texture, assert_close, cases, config, cost_of_list, neighbours};

/// A wrong cached size or cut shows in the cost of this move or a later one.
pub fn check_move_costs(
    costs: &impl Costs,
    units: Units,
    case: &mut Case,
    truth: impl Fn(&Tree) -> f64,
) {
    let mut incremental = costs.incremental(case.tree());
    for _ in 0..60 {
        let before = incremental.tree().shape();
        for step in Mutation::random(incremental.tree(), &mut case.random).moves() {
            incremental.apply(step);
            assert!(incremental.tree().is_valid());
            assert_close(units.raw(incremental.cost()), truth(incremental.tree()));
        }
        if case.random.random() {
            incremental.keep();
        } else {
            incremental.undo();
            assert_eq!(incremental.tree().shape(), before);
        }
        assert_close(units.raw(incremental.cost()), truth(incremental.tree()));
    }
}

pub fn check_descent(costs: &impl Costs, start: Tree) {
    let control = Control::default();
    let optimum = costs.descender().descend(start.clone(), control.until(None));
    assert!(optimum.tree.is_valid());
    assert_close(optimum.cost, costs.evaluate(optimum.tree.clone()).cost);
    assert!(optimum.cost <= costs.evaluate(start).cost + 1e-6);
    for neighbour in neighbours(&optimum.tree) {
        assert!(costs.evaluate(neighbour).cost >= optimum.cost - 1e-6);
    }
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    #[timeout(300_000)]
    fn scorers_agree_with_the_sum_over_quartets(mut case in cases(4..=14)) {
        let tree = case.tree();
        let expected = cost_by_quartets(&tree, |quartet| case.square().quartet(quartet));
        assert_close(cost_by_nodes(&tree, case.square()), expected);
        let distances = Distances::new(case.square());
        assert_close(distances.units().raw(distances.evaluate(tree).cost), expected);
    }

    #[test]
    #[timeout(300_000)]
    fn moves_on_a_matrix_cost_what_the_papers_scorer_says(mut case in cases(4..=24)) {
        let given = case.clone();
        let distances = Distances::new(given.square());
        check_move_costs(&distances, distances.units(), &mut case, |tree| {
            cost_by_nodes(tree, given.square())
        });
    }

    #[test]
    #[timeout(300_000)]
    fn moves_on_a_list_cost_the_sum_over_it(mut case in cases(4..=9)) {
        let list = case.list();
        let quartets = Quartets::new(case.leaves, list.clone()).unwrap();
        check_move_costs(&quartets, quartets.units(), &mut case, |tree| cost_of_list(tree, &list));
    }

    #[test]
    #[timeout(300_000)]
    fn no_spr_improves_a_descent_on_a_matrix(mut case in cases(4..=30)) {
        let start = case.tree();
        check_descent(&Distances::new(case.square()), start);
    }

    #[test]
    #[timeout(300_000)]
    fn a_descent_finds_gains_below_single_precision(leaves in 8..=30usize, seed: u64) {
        let mut case = Case::new(leaves, Texture::Faint, seed);
        let start = case.tree();
        check_descent(&Distances::new(case.square()), start);
    }

    #[test]
    #[timeout(300_000)]
    fn no_spr_improves_a_descent_on_a_list(mut case in cases(4..=11)) {
        check_descent(&Quartets::new(case.leaves, case.list()).unwrap(), case.tree());
    }

    #[test]
    #[timeout(300_000)]
    fn bounds_agree_with_the_sum_over_quartets(case in cases(4..=80)) {
        check_bounds(&case);
    }
}

fn check_bounds(case: &Case) {
    let (distances, control) = (Distances::new(case.square()), Control::default());
    let (least, most) = reference::bounds(case.square());
    for most_direct in [0, usize::MAX] {
        let found = distances
            .with_square(|square| bounds::exact_with(square, most_direct, control.until(None)))
            .unwrap();
        assert_close(distances.units().raw(found.least), least);
        assert_close(distances.units().raw(found.most), most);
    }
}

#[test]
#[timeout(300_000)]
fn bounds_agree_where_rows_of_bits_take_two_blocks() {
    check_bounds(&Case::new(270, Texture::Uniform, 0));
}

#[test]
#[timeout(300_000)]
fn a_sampled_score_is_within_its_error() {
    let control = Control::default();
    for seed in 0..5 {
        let mut case = Case::new(90, Texture::Uniform, seed);
        let start = case.tree();
        let (distances, halt) = (Distances::new(case.square()), control.until(None));
        let tree = distances.descender().descend(start, halt);
        let exact = distances.summed_bounds(halt).unwrap().score(tree.cost, 0.0);
        let sampled = distances.sampled_bounds(&tree, 1e-3, halt);
        let error = sampled.error.unwrap();
        assert!(error <= 1e-3 && (sampled.score(tree.cost, 0.0) - exact).abs() < 3.5 * error);
    }
}

/// The error that a sampled S(T) states, and by how many of those it is off.
fn sampling_error(mut case: Case) -> (f64, f64) {
    let (start, control) = (case.tree(), Control::default());
    let (distances, halt) = (Distances::new(case.square()), control.until(None));
    let tree = distances.descender().descend(start, halt);
    let exact = distances.summed_bounds(halt).unwrap().score(tree.cost, 0.0);
    let sampled = distances.sampled_bounds(&tree, 1.0, halt);
    let error = sampled.error.unwrap();
    (error, (sampled.score(tree.cost, 0.0) - exact) / error)
}

#[test]
#[timeout(300_000)]
fn known_means_make_a_sample_worth_several_and_its_error_stays_true() {
    let textures = [Texture::Uniform, Texture::Ties, Texture::Offset].into_iter().cycle();
    let cases =
        textures.zip(0..24).map(|(texture, seed)| Case::new(60 + seed, texture, seed as u64));
    let (errors, misses): (Vec<_>, Vec<_>) = cases.map(sampling_error).unzip();
    // A plain sample of this size errs by 1.1e-3.
    assert!(errors.iter().all(|&error| error < 4e-4), "{errors:?}");
    let mean_square = misses.iter().map(|miss| miss * miss).sum::<f64>() / misses.len() as f64;
    assert!((0.4..2.0).contains(&mean_square), "{misses:?}");
}

#[test]
#[timeout(300_000)]
fn one_huge_distance_does_not_mislead_the_sample() {
    for (seed, huge) in (0..).zip([1e1, 1e2, 1e3, 1e4]) {
        let mut case = Case::new(200, Texture::Uniform, seed);
        (case.values[7], case.values[7 * 200]) = (huge, huge);
        let (_, miss) = sampling_error(case);
        assert!(miss.abs() < 3.5, "{huge}: {miss}");
    }
}

#[test]
#[timeout(300_000)]
fn a_quartet_keeps_its_costs_whatever_the_order_of_its_leaves() {
    // 7 pairs with 2, 9 and 5 in turn; sorted, these are 27|59, 25|79 and 29|57.
    assert_eq!(Quartet::new([7, 2, 9, 5], [1.0, 2.0, 3.0]).costs, [2.0, 1.0, 3.0]);
}

#[test]
#[timeout(300_000)]
fn malformed_quartets_are_refused() {
    for (leaves, cost) in [([0, 1, 2, 2], 0.0), ([0, 1, 2, 5], 0.0), ([0, 1, 2, 3], f64::NAN)] {
        assert!(Quartets::new(5, vec![Quartet::new(leaves, [cost; 3])]).is_err());
    }
}
