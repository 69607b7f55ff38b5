use mqtc_core::Square;
use mqtc_core::control::Control;
use mqtc_core::costs::matrix::Near;
use mqtc_core::costs::{Costs, Descender, Problem, all_quartets};
use mqtc_core::reference::cost_by_quartets;
use mqtc_core::search::{Method, Options, exhaustive, solve};
use mqtc_core::tree::Tree;
use ntest::timeout;
use proptest::prelude::*;

use crate::costs::{check_descent, check_move_costs};
use crate::inputs::{Case, Texture, all_trees, assert_close, cases, config};

fn near(square: Square) -> Near {
    Near::new(square, Control::default().until(None)).unwrap()
}

fn by_quartets(near: &Near, tree: &Tree) -> f64 {
    let s = |u, v| near.similarity(u, v);
    cost_by_quartets(tree, |[a, b, c, d]| {
        [-s(a, b) * s(c, d), -s(a, c) * s(b, d), -s(a, d) * s(b, c)]
    })
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    #[timeout(300_000)]
    fn costs_and_moves_agree_with_the_sum_over_quartets(mut case in cases(4..=10)) {
        let given = case.clone();
        let near = near(given.square());
        check_move_costs(&near, near.units(), &mut case, |tree| by_quartets(&near, tree));
    }

    #[test]
    #[timeout(300_000)]
    fn no_spr_improves_a_descent(mut case in cases(4..=30)) {
        let start = case.tree();
        check_descent(&near(case.square()), start);
    }

    #[test]
    #[timeout(300_000)]
    fn rows_sum_to_one_and_quartets_keep_their_order(case in cases(4..=30)) {
        let (square, near) = (case.square(), near(case.square()));
        for u in 0..case.leaves {
            let sum: f64 = (0..case.leaves).filter(|&v| v != u).map(|v| near.similarity(u, v)).sum();
            assert!((sum - 1.0).abs() < 0.02, "{sum}");
        }
        let (mut least, mut most) = (0.0, 0.0);
        for quartet in all_quartets(case.leaves) {
            let (sums, costs) = (square.quartet(quartet), near.quartet(quartet));
            for (i, j) in [(0, 1), (1, 2), (2, 0), (1, 0), (2, 1), (0, 2)] {
                assert!(sums[i] > sums[j] - 1e-6 || costs[i] <= costs[j]);
            }
            least += costs.into_iter().fold(0.0, f64::min);
            most += costs.into_iter().fold(f64::MIN, f64::max);
        }
        let bounds = near.summed_bounds(Control::default().until(None)).unwrap();
        assert_close(bounds.least, least);
        assert_close(bounds.most, most);
    }

    #[test]
    #[timeout(300_000)]
    fn exact_matches_enumeration(case in cases(4..=7)) {
        let near = near(case.square());
        let costs = all_trees(case.leaves).into_iter().map(|tree| near.evaluate(tree).cost);
        let tree = exhaustive::optimum(&near, Control::default().until(None)).unwrap();
        assert_close(by_quartets(&near, &tree), costs.fold(f64::INFINITY, f64::min));
    }

    #[test]
    #[timeout(300_000)]
    fn exact_in_blocks_matches_the_best_of_many_descents(mut case in cases(10..=13)) {
        let (starts, control): (Vec<_>, _) = ((0..100).map(|_| case.tree()).collect(), Control::default());
        let (near, halt) = (near(case.square()), control.until(None));
        let costs = starts.into_iter().map(|tree| near.descender().descend(tree, halt).cost);
        let tree = exhaustive::optimum(&near, halt).unwrap();
        assert_close(by_quartets(&near, &tree), costs.fold(f64::INFINITY, f64::min));
    }
}

#[test]
#[timeout(300_000)]
fn a_sampled_score_is_within_its_error() {
    let control = Control::default();
    for (seed, texture) in (0..).zip([Texture::Uniform, Texture::Ties, Texture::Outlier]) {
        let mut case = Case::new(70, texture, seed);
        let (start, near, halt) = (case.tree(), near(case.square()), control.until(None));
        let tree = near.descender().descend(start, halt);
        let (exact, sampled) =
            (near.summed_bounds(halt).unwrap(), near.sampled_bounds(&tree, 1e-3, halt));
        let gap = sampled.score(tree.cost, 0.0) - exact.score(tree.cost, 0.0);
        assert!(gap.abs() < 3.5 * sampled.error.unwrap());
        assert!((sampled.least / exact.least - 1.0).abs() < 0.01);
    }
}

#[test]
#[timeout(300_000)]
fn the_number_of_threads_changes_nothing() {
    for (leaves, method) in [(310, Method::Auto), (12, Method::Metropolis)] {
        let case = Case::new(leaves, Texture::Duplicates, 0);
        let on_threads = |threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let options = Options { method, patience: Some(8), ..Options::default() };
            let outcome =
                pool.install(|| solve(&near(case.square()), &options, &Control::default()));
            outcome.map(|found| (found.tree.shape(), found.score.to_bits())).unwrap()
        };
        assert_eq!(on_threads(1), on_threads(3));
    }
}
