use mqtc_core::control::Control;
use mqtc_core::costs::genes::{Forest, GeneTrees};
use mqtc_core::costs::quartets::Quartet;
use mqtc_core::costs::{Costs, Descender, Problem, all_quartets};
use ntest::timeout;
use proptest::prelude::*;
use rand::RngExt;
use rand::seq::SliceRandom;

use crate::costs::check_move_costs;
use crate::inputs::{Case, cases, config, cost_of_list};

/// Random genes with gaps, polytomies and up to `copies` individuals of a taxon, and their
/// quartets.
pub fn genes(case: &mut Case, copies: usize) -> (Forest, Vec<Quartet>) {
    let (mut leaves, mut depths, mut list) = (Vec::new(), Vec::new(), Vec::new());
    for _ in 0..case.random.random_range(1..40) {
        let mut row: Vec<_> = (0..case.leaves * copies).map(|leaf| leaf % case.leaves).collect();
        row.shuffle(&mut case.random);
        row.truncate(case.random.random_range(2..=case.leaves + 2));
        let mut own: Vec<u32> = row.iter().map(|_| case.random.random_range(1..7)).collect();
        own[0] = 0;
        let lca_depth = |u: usize, v: usize| own[u + 1..=v].iter().min().unwrap();
        for [a, b, c, d] in all_quartets(row.len()) {
            let sums = [[a, b, c, d], [a, c, b, d], [a, d, b, c]]
                .map(|[u, v, w, x]| lca_depth(u, v) + lca_depth(w, x));
            let costs = sums.map(|sum| -f64::from(sums.iter().filter(|&&s| s < sum).count() == 2));
            let taxa = [a, b, c, d].map(|leaf| row[leaf]);
            if (0..4).all(|i| !taxa[..i].contains(&taxa[i])) {
                list.push(Quartet::new(taxa, costs));
            }
        }
        leaves.extend(row.iter().map(|&taxon| taxon as u32));
        depths.extend(own);
    }
    (Forest::new(case.leaves, &leaves, &depths).unwrap(), list)
}

pub fn prepared(forest: &Forest) -> GeneTrees<'_> {
    GeneTrees::new(forest, Control::default().until(None)).unwrap()
}

proptest! {
    #![proptest_config(config(40))]

    #[test]
    #[timeout(300_000)]
    fn every_move_costs_what_the_listed_quartets_say(
        mut case in cases(4..=11), copies in 1..4usize,
    ) {
        let (forest, list) = genes(&mut case, copies);
        let costs = prepared(&forest);
        assert_eq!(forest.resolved(), -list.iter().flat_map(|quartet| quartet.costs).sum::<f64>());
        check_move_costs(&costs, costs.units(), &mut case, |tree| cost_of_list(tree, &list));
    }

    /// No path in so small a tree is longer than the descent's radius.
    #[test]
    #[timeout(300_000)]
    fn descents_end_where_no_spr_gains(mut case in cases(4..=7), copies in 1..3usize) {
        let (forest, _) = genes(&mut case, copies);
        crate::costs::check_descent(&prepared(&forest), case.tree());
    }

    #[test]
    #[timeout(300_000)]
    fn moves_made_together_only_gain(mut case in cases(12..=20)) {
        let (forest, list) = genes(&mut case, 1);
        let (costs, start) = (prepared(&forest), case.tree());
        let optimum = costs.descender().descend(start.clone(), Control::default().until(None));
        assert!(optimum.tree.is_valid() && optimum.cost <= cost_of_list(&start, &list));
        assert_eq!(optimum.cost, cost_of_list(&optimum.tree, &list));
    }
}
