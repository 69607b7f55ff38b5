//! Local search by SPR (subtree prune and regraft). One pass over the gene trees evaluates
//! thousands of moves.
//!
//! The *mover* is the pruned subtree. Sliding it past an internal node changes only the quartets
//! with one leaf in it and one in each of the node's three sides. SPR moves whose paths share no
//! edge leave each other's gains as they are, so all of them are made together.

use super::GeneTrees;
use super::scan::Unit;
use super::sides::{Side, Sides};
use crate::control::Halt;
use crate::costs::{Costed, Costs, Descender};
use crate::tree::{ANCHOR, Spr, Tree};

/// The SPR radius, once no NNI (nearest-neighbour interchange) gains.
const RADIUS: usize = 4;
/// Where genes resolve little, every mover can go anywhere at no loss. So only as many movers are
/// evaluated at once as have this many places between them.
const MOST_PLACES: usize = 1 << 17;
/// With its query, its answer and their buffers.
const BYTES_PER_PLACE: usize = 250;

/// A mover on the edge that leads to `ahead`.
#[derive(Clone, Copy)]
struct Place {
    mover: Side,
    ahead: Side,
    /// The place one step back; none where the mover stands now.
    previous: Option<usize>,
    steps: usize,
    gain: f64,
}

pub(super) struct Descent<'a>(pub &'a GeneTrees<'a>);

impl Descent<'_> {
    /// Evaluates the regraft positions within the radius, and on from there while the gain does not
    /// fall. `None` if several movers have too many.
    fn explore(
        &self,
        tree: &Tree,
        movers: &[Side],
        radius: usize,
        halt: Halt,
    ) -> Option<Vec<Place>> {
        let sides = Sides::new(self.0.forest, tree);
        let mut places = Vec::new();
        for &mover in movers {
            let stand = |ahead| Place { mover, ahead, previous: None, steps: 0, gain: 0.0 };
            places.extend(mover.opposite().parts(tree).into_iter().flatten().map(stand));
        }
        let (mut frontier, mut reach): (Vec<_>, _) = ((0..places.len()).collect(), radius);
        let mut internal_nodes = tree.internal_nodes();
        while !frontier.is_empty() {
            let (first, mut asked, mut furthest) = (places.len(), Vec::new(), Vec::new());
            while let Some(index) = frontier.pop() {
                if places.len() > MOST_PLACES && movers.len() > 1 {
                    return None;
                }
                let place = places[index];
                let Some(parts) = place.ahead.parts(tree) else { continue };
                asked.push(sides.of_mover(place.mover, parts));
                for ahead in parts {
                    let steps = place.steps + 1;
                    if steps < reach { &mut frontier } else { &mut furthest }.push(places.len());
                    places.push(Place { ahead, previous: Some(index), steps, ..place });
                }
            }
            // The tree's own internal nodes are counted on the way, so that after a halt it is soon
            // scored.
            asked.extend(internal_nodes.by_ref().map(|node| sides.of_node(tree.children(node))));
            crate::memory::reserve(BYTES_PER_PLACE * (places.len() - first));
            let counts = self.0.counter.counts(&sides, &asked, Unit::Quartet, Some(halt));
            let gain_before = |places: &[Place], index: usize| {
                places[index].previous.map_or(0.0, |previous| places[previous].gain)
            };
            for index in first..places.len() {
                let counts = counts[(index - first) / 2];
                let step = counts[(index - first) % 2] - counts[2];
                places[index].gain = gain_before(&places, index) + step;
            }
            if radius > 1 && !halt.is_due() {
                furthest.retain(|&index| places[index].gain >= gain_before(&places, index));
                (frontier, reach) = (furthest, reach.saturating_add(radius));
            }
        }
        Some(places)
    }

    /// Makes the gaining moves, and says whether there were any.
    fn improve(&self, tree: &mut Tree, mut movers: &[Side], radius: usize, halt: Halt) -> bool {
        let (mut is_taken, mut moves) = (vec![false; tree.nodes()], Vec::new());
        let mut batch = movers.len();
        while !movers.is_empty() && !halt.is_due() {
            let (now, later) = movers.split_at(batch.min(movers.len()));
            match self.explore(tree, now, radius, halt) {
                Some(places) => {
                    choose_moves(tree, &places, &mut is_taken, &mut moves);
                    movers = later;
                }
                None => batch = now.len().div_ceil(2),
            }
        }
        for &step in &moves {
            tree.apply(step);
        }
        !moves.is_empty()
    }
}

/// Adds the gaining moves whose edges are not taken, the best first.
fn choose_moves(tree: &Tree, places: &[Place], is_taken: &mut [bool], moves: &mut Vec<Spr>) {
    let mut gaining: Vec<_> = places.iter().filter(|place| place.gain > 0.0).collect();
    gaining.sort_by(|a, b| b.gain.total_cmp(&a.gain));
    for place in gaining {
        let back = |place: &&Place| place.previous.map(|index| &places[index]);
        let passed = std::iter::successors(back(&place), back).map(|place| place.ahead);
        let internal_nodes =
            passed.chain([place.mover.opposite()]).filter_map(|side| side.parts(tree));
        let edges = internal_nodes.flatten().chain([place.mover]).map(Side::edge);
        if edges.clone().all(|edge| !is_taken[edge]) {
            edges.for_each(|edge| is_taken[edge] = true);
            moves.push(place.mover.moved_to(place.ahead.edge()));
        }
    }
}

impl Descender for Descent<'_> {
    fn descend_knowing(&mut self, mut tree: Tree, known: Option<&Tree>, halt: Halt) -> Costed {
        let movers: Vec<_> =
            (1..tree.nodes()).flat_map(|v| [Side::Below(v), Side::Above(v)]).collect();
        let mut step = |radius| {
            let has_ended = halt.is_due() || known.is_some_and(|known| tree.has_splits_of(known));
            !has_ended && self.improve(&mut tree, &movers, radius, halt)
        };
        while step(1) || step(RADIUS) {}
        self.0.evaluate(tree)
    }

    fn place(&mut self, mut tree: Tree, leaves: &[usize], halt: Halt) -> Costed {
        // Adjacent unplaced leaves block each other's paths, so few are evaluated at a time.
        for leaves in leaves.chunks(8) {
            while !halt.is_due() {
                let side = |&leaf| {
                    if leaf == ANCHOR { Side::Above(tree.top()) } else { Side::Below(leaf) }
                };
                let movers: Vec<_> = leaves.iter().map(side).collect();
                if !self.improve(&mut tree, &movers, usize::MAX, halt) {
                    break;
                }
            }
        }
        self.0.evaluate(tree)
    }
}
