//! The flat clusters of new objects, by where insertion would put each alone in an old tree.

use rand::SeedableRng;

use super::insertion::Growing;
use super::placement::nearest_old;
use super::spanning::Step;
use crate::Random;
use crate::control::Halt;
use crate::distances::Measure;
use crate::tree::rooted::Rooted;
use crate::tree::{ANCHOR, Tree};

/// `of_old` has the cluster of each leaf. An object on an edge between clusters gets that of its
/// nearest, and one without any distance gets none. `None` after a halt.
pub fn clusters(
    measure: &dyn Measure,
    old: &Tree,
    of_old: &[usize],
    seed: u64,
    halt: Halt,
) -> Option<Vec<Option<usize>>> {
    let (tree, added) = (Growing::of(measure.objects(), old), measure.objects() - old.leaves());
    let steps = nearest_old(measure, &tree, old.leaves(), &mut Random::seed_from_u64(seed), halt)?;
    let (edges, spanning) =
        (tree.best_edges(measure, &steps, halt), Rooted::new(old, ANCHOR).spanning(of_old));
    let cluster = |(step, edge): (&Step, [u32; 2])| {
        let ends = edge.map(|end| end as usize);
        let [one, other] = ends.map(|end| if end < old.leaves() { end } else { end - added });
        let lower = if one != ANCHOR && old.parent(one) == other { one } else { other };
        let nearest = of_old[step.nearest as usize];
        step.distance.is_finite().then(|| spanning[lower].unwrap_or(nearest))
    };
    (!halt.is_due()).then(|| steps.iter().zip(edges).map(cluster).collect())
}
