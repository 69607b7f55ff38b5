use std::collections::HashSet;

use mqtc_core::Random;
use mqtc_core::tree::Tree;
use mqtc_core::tree::mutation::{FatTail, Kind, Mutation};
use ntest::timeout;
use rand::SeedableRng;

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
