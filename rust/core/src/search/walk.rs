//! The paper's Metropolis walk, taken over local optima.

use rand::RngExt;

use super::auto::knob;
use crate::Random;
use crate::control::Halt;
use crate::costs::{Costed, Descender};
use crate::mutation::{FatTail, Mutation};

pub(super) struct Walk {
    pub current: Costed,
    /// The recent mean of how much worse the optima met were than the one that they came from.
    typical_loss: f64,
}

impl Walk {
    pub fn new(start: Costed) -> Self {
        Self { current: start, typical_loss: 0.0 }
    }

    /// A k-mutation, a descent and the Metropolis test. Returns the optimum met, accepted or not.
    pub fn step(&mut self, descender: &mut impl Descender, lengths: &FatTail, random: &mut Random, halt: Halt) -> Costed {
        let mut tree = self.current.tree.clone();
        let length = lengths.draw(random) * (1 + (tree.leaves() as f64 * knob("KICKN", 0.0)) as usize) + knob("KICK", 2.0) as usize;
        for _ in 0..length.min(2 * tree.leaves()) {
            Mutation::random(&tree, random).apply(&mut tree);
        }
        let optimum = descender.descend(tree, halt);
        let loss = optimum.cost - self.current.cost;
        if loss > 0.0 {
            self.typical_loss += 0.1 * (loss - self.typical_loss);
        }
        let temperature = knob("TEMP", 0.2) * self.typical_loss;
        if loss <= 0.0 || random.random::<f64>() < (-loss / temperature).exp() {
            self.current.clone_from(&optimum);
        }
        optimum
    }
}
