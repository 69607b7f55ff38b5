//! The paper's Metropolis walk (Cilibrasi and Vitányi 2011, after Metropolis et al. 1953): simple
//! mutations, of which one that loses is kept with probability exp(−loss).

use rand::RngExt;

use super::paper::Run;
use crate::control::Halt;
use crate::costs::{Incremental, Problem};
use crate::tree::mutation::Mutation;

impl Run {
    /// Metropolis walks of n simple mutations, each from the best tree so far, until at least
    /// `trees` are examined. Returns how many were.
    pub fn walk(&mut self, problem: &impl Problem, trees: u64, halt: Halt) -> u64 {
        let scale = problem.units().scale;
        let mut best = problem.incremental(self.best.tree.clone());
        let mut walker = best.clone();
        let mut examined = 0;
        while examined < trees && !halt.is_due() {
            let (mut accepted, mut accepted_at_best) = (0, None);
            for _ in (0..problem.leaves()).take_while(|_| !halt.is_due()) {
                let before = walker.cost();
                for step in Mutation::random(walker.tree(), &mut self.random).moves() {
                    walker.apply(step);
                }
                examined += 1;
                let loss = (walker.cost() - before) * scale;
                if loss > 0.0 && self.random.random::<f64>() >= (-loss).exp() {
                    walker.undo();
                    continue;
                }
                walker.keep();
                accepted += 1;
                if walker.cost() < best.cost() - problem.tolerance() {
                    best.clone_from(&walker);
                    accepted_at_best = Some(accepted);
                }
            }
            self.log.push((accepted_at_best.unwrap_or(accepted), accepted_at_best.is_some()));
            if accepted > 0 {
                walker.clone_from(&best);
            }
        }
        if best.cost() < self.best.cost - problem.tolerance() {
            self.best = problem.evaluate(best.tree().clone());
        }
        examined
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;
    use crate::Random;
    use crate::control::Control;
    use crate::costs::Costs;
    use crate::costs::quartets::{Quartet, Quartets};
    use crate::tree::Tree;

    /// The log of walks on four leaves, from a tree that any mutation changes by `loss`. The other
    /// two trees tie.
    fn log_of_walks(loss: f64, walks: u64, seed: u64) -> Vec<(usize, bool)> {
        let quartet = Quartet::new([0, 1, 2, 3], [7.0, 7.0 + loss, 7.0 + loss]);
        let problem = Quartets::new(4, vec![quartet]).unwrap();
        let start = Tree::from_edges(&[[0, 4], [1, 4], [2, 5], [3, 5], [4, 5]]).unwrap();
        let (best, random) = (problem.evaluate(start), Random::seed_from_u64(seed));
        let mut run = Run { best, random, log: Vec::new() };
        run.walk(&problem, 4 * walks, Control::default().until(None));
        run.log
    }

    #[test]
    fn a_mutation_that_does_not_lose_is_always_kept() {
        for seed in 0..100 {
            assert_eq!(log_of_walks(0.0, 1, seed), [(4, false)]);
            assert_eq!(log_of_walks(-0.5, 1, seed), [(1, true)]);
        }
    }

    #[test]
    fn a_mutation_that_loses_is_kept_with_the_chance_exp_of_minus_its_raw_loss() {
        for loss in [0.25_f64, 1.0, 2.0, 4.0] {
            let (chance, mut at_start, mut expected) = ((-loss).exp(), 1.0, 0.0);
            for _ in 0..4 {
                // Away from the start every mutation is kept, and half of them lead back.
                expected += at_start * chance + (1.0 - at_start);
                at_start = at_start * (1.0 - chance) + (1.0 - at_start) / 2.0;
            }
            let kept: usize = log_of_walks(loss, 40_000, 0).iter().map(|(kept, _)| kept).sum();
            let mean = kept as f64 / 40_000.0;
            assert!((mean - expected).abs() < 0.03, "loss {loss}: {mean} != {expected}");
        }
    }
}
