//! *Arrivals* are independent hits of the best cost. Enough of them show that a problem is solved.
//!
//! Among hundreds of leaves, a single descent nearly always goes wrong somewhere. So the optima of
//! fresh starts gather in a *team*, which arrives once its fusion is as cheap as the best tree.
//! The next team begins empty, and owes nothing to those before it.

use super::fusion::Pool;
use crate::costs::Costed;

pub(super) struct Arrivals {
    pub count: usize,
    team: Pool,
}

impl Arrivals {
    pub fn new(leaves: usize) -> Self {
        Self { count: 0, team: Pool::new(leaves) }
    }

    /// Takes the optimum of a fresh start. Any cost below `level` is as good as the best.
    pub fn add(&mut self, optimum: &Costed, level: f64) {
        let has_arrived = optimum.cost <= level || {
            self.team.add(optimum);
            self.team.fuse(level).is_some()
        };
        self.count += usize::from(has_arrived);
        if has_arrived || self.team.is_full() {
            self.team.clear();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Square;
    use crate::costs::Costs;
    use crate::costs::matrix::Distances;
    use crate::tree::Tree;

    /// A caterpillar tree with its leaves in this order.
    fn caterpillar(order: [usize; 8]) -> Tree {
        let pendant = (0..8).map(|place| [order[place], 7 + place.clamp(1, 6)]);
        let spine = (8..13).map(|node| [node, node + 1]);
        Tree::from_edges(&pendant.chain(spine).collect::<Vec<_>>()).unwrap()
    }

    #[test]
    fn trees_that_err_in_different_places_arrive_together_and_only_once() {
        let on_a_line: Vec<_> =
            (0..64_u32).map(|at| f64::from((at / 8).abs_diff(at % 8))).collect();
        let costs = Distances::new(Square::new(&on_a_line, 8));
        let [best, wrong_left, wrong_right] =
            [[0, 1, 2, 3, 4, 5, 6, 7], [0, 2, 1, 3, 4, 5, 6, 7], [0, 1, 2, 3, 4, 6, 5, 7]]
                .map(|order| costs.evaluate(caterpillar(order)));
        let mut arrivals = Arrivals::new(8);
        let counts = [&wrong_left, &wrong_left, &wrong_right, &wrong_left, &best, &wrong_right]
            .map(|optimum| {
                arrivals.add(optimum, best.cost + costs.tolerance());
                arrivals.count
            });
        assert_eq!(counts, [0, 0, 1, 1, 2, 2]);
    }
}
