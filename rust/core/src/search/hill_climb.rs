//! The paper's first search (Cilibrasi and Vitányi 2011): a k-mutation of the best tree, kept if it
//! gains.

use super::paper::Run;
use crate::control::Halt;
use crate::costs::Problem;
use crate::tree::mutation::{FatTail, Mutation};

impl Run {
    /// Steps 4 to 6 of the paper's algorithm, `trees` times. Returns the trees examined.
    pub fn climb(
        &mut self,
        problem: &impl Problem,
        lengths: &FatTail,
        trees: u64,
        halt: Halt,
    ) -> u64 {
        for examined in 0..trees {
            if halt.is_due() {
                return examined;
            }
            let length = lengths.draw(&mut self.random);
            let mut tree = self.best.tree.clone();
            for _ in 0..length {
                Mutation::random(&tree, &mut self.random).apply(&mut tree);
            }
            let candidate = problem.evaluate(tree);
            let has_gained = candidate.cost < self.best.cost - problem.tolerance();
            if has_gained {
                self.best = candidate;
            }
            self.log.push((length, has_gained));
        }
        trees
    }
}
