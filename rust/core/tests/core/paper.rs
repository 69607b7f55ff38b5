use std::collections::HashSet;

use mqtc_core::Random;
use mqtc_core::control::Control;
use mqtc_core::costs::matrix::Distances;
use mqtc_core::search::{Method, Options, Outcome, Rule, Stop, solve};
use mqtc_core::tree::Tree;
use mqtc_core::tree::mutation::{FatTail, Kind, Mutation};
use ntest::timeout;
use rand::SeedableRng;

use crate::inputs::{Case, Texture};

#[test]
#[timeout(300_000)]
fn the_kinds_of_mutation_are_equally_likely() {
    let kinds = [Kind::LeafInterchange, Kind::SubtreeTransfer, Kind::SubtreeInterchange];
    let moves = |mutation: Mutation| format!("{mutation:?}");
    let random = &mut Random::seed_from_u64(0);
    for (leaves, kinds) in [(4, &kinds[..2]), (5, &kinds), (8, &kinds)] {
        let tree = Tree::random(leaves, random);
        let draws: Vec<_> = (0..20_000).map(|_| moves(Mutation::random(&tree, random))).collect();
        for &kind in kinds {
            let of_kind: HashSet<_> =
                (0..3000).map(|_| moves(Mutation::of_kind(kind, &tree, random))).collect();
            let share = draws.iter().filter(|&draw| of_kind.contains(draw)).count() as f64 / 2e4;
            let error = share - 1.0 / kinds.len() as f64;
            assert!(error.abs() < 0.015, "{kind:?} at {leaves} leaves: {share}");
        }
    }
}

#[test]
#[timeout(300_000)]
fn the_longest_mutation_grows_with_the_leaves_as_5n_minus_16() {
    let random = &mut Random::seed_from_u64(0);
    for (leaves, longest) in [(4, 4), (5, 9), (32, 144)] {
        let law = FatTail::new(leaves);
        assert_eq!((0..50_000).map(|_| law.draw(random)).max(), Some(longest));
    }
}

fn solved(leaves: usize, options: Options) -> Outcome {
    let case = Case::new(leaves, Texture::Uniform, 0);
    solve(&Distances::new(case.square()), &options, &Control::default()).unwrap()
}

#[test]
#[timeout(300_000)]
fn the_number_of_runs_follows_the_papers_table() {
    let table = [(4, 6), (5, 6), (6, 5), (9, 5), (10, 4), (15, 4), (16, 3), (17, 3), (18, 2)];
    for method in [Method::HillClimb, Method::Metropolis] {
        // Any tree meets this target, so each run examines only its first.
        let options = Options { method, target: Some(0.0), ..Options::default() };
        for (leaves, runs) in table {
            assert_eq!(solved(leaves, options.clone()).examined, runs, "{leaves} leaves");
        }
    }
}

#[test]
#[timeout(300_000)]
fn the_search_waits_for_the_slowest_run_to_agree() {
    let best = solved(7, Options { method: Method::Exact, ..Options::default() }).tree;
    // The first run starts at the best tree, and a further run leaves the others' paths alone.
    let trees_per_run = |runs: usize, seed| {
        let (method, rule, start) = (Method::HillClimb, Rule::Agreement, Some(best.clone()));
        let options = Options { method, rule, start, seed, runs: Some(runs), ..Options::default() };
        let outcome = solved(7, options);
        assert_eq!(outcome.stop, Stop::Agreement);
        outcome.examined / runs as u64
    };
    let waits: Vec<_> =
        (0..30).map(|seed| [2, 3, 4, 5, 6].map(|runs| trees_per_run(runs, seed))).collect();
    assert!(waits.iter().all(|wait| wait.is_sorted()), "{waits:?}");
    for added in 1..5 {
        assert!(waits.iter().any(|wait| wait[added] > wait[added - 1]), "{waits:?}");
    }
}
