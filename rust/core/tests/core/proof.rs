use mqtc_core::control::Control;
use mqtc_core::costs::Problem;
use mqtc_core::costs::matrix::{Distances, Near};
use mqtc_core::costs::quartets::Quartets;
use mqtc_core::proof::{LEAST_GAP, Verdict, prove};
use mqtc_core::search::{Method, Options, Stop, exhaustive, solve};
use mqtc_core::tree::Tree;
use ntest::timeout;
use proptest::prelude::*;

use crate::genes::{genes, prepared};
use crate::inputs::{Case, Texture, cases, config};

/// From a random tree, every bound and the verdict must agree with the exhaustive search.
fn check(problem: &impl Problem, start: Tree) -> Verdict {
    let control = Control::default();
    let halt = control.until(None);
    let optimum = problem.evaluate(exhaustive::optimum(problem, halt).unwrap()).cost;
    let (bounds, start) = (problem.summed_bounds(halt).unwrap(), problem.evaluate(start));
    let (mut best, mut bound, rounding) = (start.cost, bounds.least, 2.0 * problem.tolerance());
    let verdict = prove(problem, start, bounds, halt, |tree, least| {
        assert!(least <= optimum + rounding, "{least} is above the optimum, {optimum}");
        assert!(tree.cost <= best && least >= bound - rounding);
        assert_eq!(tree.cost, problem.evaluate(tree.tree.clone()).cost);
        (best, bound) = (tree.cost, least);
    });
    match verdict.unwrap() {
        Verdict::Proved => assert_eq!(best, bound),
        Verdict::Tied => assert!(best - bound <= LEAST_GAP * (bounds.most - bounds.least)),
        Verdict::Stalled => assert!(best > bound),
    }
    verdict.unwrap()
}

fn scaled_cases(most: usize) -> impl Strategy<Value = Case> {
    let faint = (4..=most, any::<u64>()).prop_map(|(n, seed)| Case::new(n, Texture::Faint, seed));
    let scales = prop::sample::select(vec![1.0, 1.0, 1e-290, 1e-20, 1e30, 1e290]);
    (prop_oneof![7 => cases(4..=most), 1 => faint], scales).prop_map(|(mut case, scale)| {
        case.values.iter_mut().for_each(|value| *value *= scale);
        case
    })
}

proptest! {
    #![proptest_config(config(250))]

    #[test]
    #[timeout(300_000)]
    fn the_papers_costs_are_bounded_and_proved(mut case in scaled_cases(18)) {
        let start = case.tree();
        check(&Distances::new(case.square()), start);
    }

    #[test]
    #[timeout(300_000)]
    fn the_near_weighting_is_bounded_and_proved(mut case in scaled_cases(18)) {
        let start = case.tree();
        check(&Near::new(case.square(), Control::default().until(None)).unwrap(), start);
    }

    #[test]
    #[timeout(300_000)]
    fn listed_quartets_are_bounded_and_proved(
        mut case in cases(4..=13), kept in 1..40usize, spread in 0..3i32, scale in -250..250i32,
    ) {
        // Few quartets leave many ties, and costs of all sizes try the single precision.
        let mut list: Vec<_> = case.list().into_iter().step_by(kept.div_ceil(4)).collect();
        for (place, quartet) in list.iter_mut().enumerate() {
            let factor = 10f64.powi(scale + spread * (place % 12) as i32);
            quartet.costs = quartet.costs.map(|cost| cost * factor);
        }
        check(&Quartets::new(case.leaves, list).unwrap(), case.tree());
    }

    #[test]
    #[timeout(300_000)]
    fn gene_trees_are_bounded_and_proved(mut case in cases(4..=13), copies in 1..3usize) {
        let (forest, _) = genes(&mut case, copies);
        check(&prepared(&forest), case.tree());
    }
}

#[test]
#[timeout(300_000)]
fn a_random_tree_of_twenty_noisy_leaves_leads_to_the_proved_optimum() {
    for seed in 0..3 {
        let mut case = Case::new(20, Texture::Uniform, seed);
        for (place, value) in case.values.iter_mut().enumerate() {
            *value += 0.2 * (place / 20).abs_diff(place % 20) as f64;
        }
        let start = case.tree();
        assert_eq!(check(&Distances::new(case.square()), start), Verdict::Proved);
    }
}

#[test]
#[timeout(300_000)]
fn a_bound_that_stalls_is_the_same_on_any_threads() {
    let case = Case::new(36, Texture::Uniform, 0);
    let distances = Distances::new(case.square());
    let on_threads = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let options = Options { method: Method::Exact, ..Options::default() };
        let outcome = pool.install(|| solve(&distances, &options, &Control::default())).unwrap();
        assert!(outcome.score < outcome.score_bound.unwrap());
        (outcome.stop, outcome.tree.shape(), outcome.score_bound.map(f64::to_bits))
    };
    let alone = on_threads(1);
    assert_eq!(alone.0, Stop::Stalled);
    assert_eq!(alone, on_threads(3));
}
