//! The paper's Metropolis walk: simple mutations, of which one that loses is kept with the chance
//! exp(−loss).

use rand::RngExt;

use super::paper::Run;
use crate::control::Halt;
use crate::costs::{Priced, Problem};
use crate::tree::mutation::Mutation;

impl Run {
    /// Metropolis walks of n simple mutations, each from the best tree so far, until at least
    /// `trees` are examined. Returns how many were.
    pub fn walk(&mut self, problem: &impl Problem, trees: u64, halt: Halt) -> u64 {
        let scale = problem.units().scale;
        let mut best = problem.priced(self.best.tree.clone());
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
