//! The default search's form of the Metropolis walk, which steps from one local optimum to another:
//! it perturbs the tree, descends, and applies the Metropolis test. This is iterated local search
//! (Lourenço et al. 2003).

use rand::RngExt;

use crate::Random;
use crate::costs::Costed;
use crate::tree::Tree;
use crate::tree::mutation::{FatTail, Mutation};

/// A descent undoes one or two simple mutations nearly every time, so add these to each
/// perturbation.
const EXTRA_MUTATIONS: usize = 2;
/// A longer perturbation leaves too little of the tree, so that a walk loses all that it has
/// gained.
const LEAVES_PER_MUTATION: usize = 12;
/// A small tree may still get so many, or it would seldom leave its optimum.
const ALWAYS_ALLOWED: usize = 8;
/// The temperature, as a share of the typical loss. That makes it free of the costs' scale.
const TEMPERATURE: f64 = 0.2;
/// The weight of the newest loss in the typical one.
const RECENCY: f64 = 0.1;

/// The perturbation: a k-mutation of the tree, to descend from.
pub(super) fn perturb(mut tree: Tree, lengths: &FatTail, random: &mut Random) -> Tree {
    let most = (tree.leaves() / LEAVES_PER_MUTATION).max(ALWAYS_ALLOWED);
    for _ in 0..(lengths.draw(random) + EXTRA_MUTATIONS).min(most) {
        Mutation::random(&tree, random).apply(&mut tree);
    }
    tree
}

pub(super) struct Walk {
    pub current: Costed,
    /// The recent mean of how much worse the optima met were than the one that they came from.
    typical_loss: f64,
}

impl Walk {
    pub fn new(start: Costed) -> Self {
        Self { current: start, typical_loss: 0.0 }
    }

    /// The Metropolis test: moves to the optimum if it is better, and now and then if it is not.
    pub fn consider(&mut self, optimum: &Costed, random: &mut Random) {
        let loss = optimum.cost - self.current.cost;
        if loss > 0.0 {
            self.typical_loss += RECENCY * (loss - self.typical_loss);
        }
        if loss <= 0.0 || random.random::<f64>() < (-loss / (TEMPERATURE * self.typical_loss)).exp()
        {
            self.current.clone_from(optimum);
        }
    }
}
