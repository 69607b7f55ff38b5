//! One run of the default search: iterated local search (Lourenço et al. 2003) with restarts, in
//! rounds of parallel descents, each followed by tree fusion.
//!
//! What a round holds depends only on the rounds before it, never on the number of threads.

use rand::SeedableRng;
use rayon::prelude::*;

use super::arrivals::Arrivals;
use super::auto::Effort;
use super::fusion::Pool;
use super::optima_walk::{Walk, perturb};
use super::regions;
use crate::Random;
use crate::control::Halt;
use crate::costs::{Costed, Costs, Descender};
use crate::tree::mutation::FatTail;

/// Where a descent begins.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    /// A fresh tree. These feed the fusion, and their agreement shows that a problem is easy.
    Fresh,
    /// The best tree, with its regions searched on their own.
    Regions,
    /// A perturbation of the best tree.
    Best,
    /// A perturbation of a walk's tree. Walks do best where there is little structure to fuse.
    Walk,
}

/// Rounds start short, since most problems are soon solved, and so take the first of these only.
const ORIGINS: [Origin; 16] = {
    use Origin::{Best, Fresh, Walk};
    [
        Fresh, Fresh, Fresh, Best, Fresh, Best, Best, Walk, Fresh, Walk, Walk, Best, Walk, Walk,
        Walk, Walk,
    ]
};
/// Regions cannot move leaves across their borders, as mutations of the whole tree do.
const LARGE_ORIGINS: [Origin; 7] = {
    use Origin::{Best, Regions, Walk};
    [Regions, Best, Best, Best, Walk, Walk, Walk]
};
const SHORTEST_ROUND: usize = 4;
const LONGEST_ROUND: usize = 32;
/// A problem counts as easy, and solved, once fresh starts reach the best cost this often.
const ARRIVALS: usize = 8;
/// Regions cannot repair the deepest splits, so a large problem first gets this many fresh starts.
const FRESH_BEFORE_REGIONS: usize = 6;
/// With this many optima to spend, it also gets one in every round.
const AMPLE_OPTIMA: usize = 100;
/// The simple steps that the sweeps of a problem with regions may take, counting one an optimum.
const ALLOWED_WORK: f64 = 1.75e8;

/// The optima that a problem with regions gets in all. Their time grows as n² or faster.
pub(super) fn optima_allowed(costs: &impl Costs) -> Option<usize> {
    regions::suit(costs).then(|| ((ALLOWED_WORK / costs.sweep_work()) as usize).max(2))
}

/// The larger a tree, the less likely two starts are to end alike by chance.
pub(super) fn arrivals_wanted(costs: &impl Costs) -> usize {
    optima_allowed(costs).map_or(ARRIVALS, |allowed| (allowed / 4).clamp(2, ARRIVALS))
}

pub(super) struct Explorer<'a, C> {
    costs: &'a C,
    pub best: Costed,
    pub arrivals: Arrivals,
    /// Several trees have been met, all at one cost. Only fresh starts can confirm or refute that.
    is_unanimous: bool,
    examined: usize,
    pool: Pool,
    /// The best tree came from fusion, and may not be a local optimum yet.
    is_unsettled: bool,
    /// It came from fusion, and so may still hold a gain below the tolerance.
    is_fused: bool,
    /// A walk for each place in a round, once that place has been used for one.
    walks: Vec<Option<Walk>>,
    lengths: FatTail,
    random: Random,
}

impl<'a, C: Costs> Explorer<'a, C> {
    /// Begins with at least one tree.
    pub fn new(costs: &'a C, trees: &[Costed], random: Random) -> Self {
        let mut explorer = Self {
            costs,
            best: trees[0].clone(),
            arrivals: Arrivals::new(costs.leaves()),
            is_unanimous: trees.len() > 1,
            examined: 0,
            pool: Pool::new(costs.leaves()),
            is_unsettled: false,
            is_fused: false,
            walks: (0..LONGEST_ROUND).map(|_| None).collect(),
            lengths: FatTail::new(costs.leaves()),
            random,
        };
        explorer.absorb(trees);
        explorer.arrivals.count = if explorer.is_unanimous { trees.len() } else { 0 };
        explorer
    }

    fn origins(&self) -> Vec<Origin> {
        let length = (self.examined / 2).next_power_of_two().clamp(SHORTEST_ROUND, LONGEST_ROUND);
        let lacking = arrivals_wanted(self.costs).saturating_sub(self.arrivals.count);
        match optima_allowed(self.costs) {
            _ if self.is_unanimous && lacking > 0 => vec![Origin::Fresh; lacking.min(length)],
            None => ORIGINS.into_iter().cycle().take(length).collect(),
            Some(allowed) if self.examined < FRESH_BEFORE_REGIONS.min(allowed / 2) => {
                vec![Origin::Fresh; SHORTEST_ROUND]
            }
            Some(allowed) => {
                let has_time = allowed >= AMPLE_OPTIMA || self.examined >= allowed;
                let last = if has_time { Origin::Fresh } else { Origin::Best };
                let left =
                    if self.examined < allowed { allowed - self.examined } else { usize::MAX };
                LARGE_ORIGINS.into_iter().chain([last]).take(left.max(2)).collect()
            }
        }
    }

    /// The local optimum that the best tree leads to, if it may not be one itself.
    pub fn settled(&self, halt: Halt) -> Option<Costed> {
        let is_due = self.is_fused && !halt.is_due();
        is_due.then(|| self.costs.descender().descend(self.best.tree.clone(), halt))
    }

    /// Runs one round, and returns the number of local optima that it met.
    pub fn round(&mut self, effort: Effort, halt: Halt) -> u64 {
        let mut origins = self.origins();
        // Where optima are expensive and patience short, a long round would far outlast it.
        origins.truncate((effort.patience as usize / 2).max(2 * SHORTEST_ROUND));
        // The long descents go first, so that the threads finish together.
        origins.sort_by_key(|&origin| origin as u8);
        let Self { costs, best, walks, lengths, random, is_unsettled, .. } = self;
        let seeds: Vec<_> = origins.iter().map(|_| Random::from_rng(random)).collect();
        let tasks = origins.iter().zip(walks.iter_mut()).zip(seeds).enumerate().par_bridge();
        let to_settle = origins.iter().position(|&o| o == Origin::Best).filter(|_| *is_unsettled);
        let settled = (!*is_unsettled).then_some(&best.tree);
        let descents = tasks.map_init(
            || costs.descender(),
            |descender, (place, ((origin, walk), mut random))| {
                (!halt.is_due()).then_some(())?;
                let current = walk.as_ref().filter(|_| *origin == Origin::Walk);
                let current = current.map(|walk| &walk.current.tree);
                // A walk sets out from a fresh tree, unless those are expensive.
                let sets_out =
                    *origin == Origin::Walk && current.is_none() && !regions::suit(*costs);
                let start = match origin {
                    _ if to_settle == Some(place) => best.tree.clone(),
                    Origin::Fresh => costs.fresh_tree(&mut random),
                    Origin::Regions => {
                        regions::rework(*costs, best.tree.clone(), &mut random, halt)
                    }
                    _ if sets_out => perturb(costs.fresh_tree(&mut random), lengths, &mut random),
                    Origin::Best | Origin::Walk => {
                        perturb(current.unwrap_or(&best.tree).clone(), lengths, &mut random)
                    }
                };
                let optimum = descender.descend_knowing(start, current.or(settled), halt);
                if *origin == Origin::Walk {
                    walk.get_or_insert_with(|| Walk::new(optimum.clone()))
                        .consider(&optimum, &mut random);
                }
                Some((place, (*origin == Origin::Fresh || sets_out, optimum)))
            },
        );
        let mut found: Vec<_> = descents.flatten_iter().collect();
        found.sort_by_key(|&(place, _)| place);
        let (are_fresh, optima): (Vec<_>, Vec<_>) = found.into_iter().map(|(_, own)| own).unzip();

        self.is_unsettled &= origins.iter().all(|&origin| origin == Origin::Fresh);
        self.absorb(&optima);
        let level = self.best.cost + self.costs.tolerance();
        for (optimum, _) in optima.iter().zip(are_fresh).filter(|&(_, is_fresh)| is_fresh) {
            self.arrivals.add(optimum, level);
        }
        optima.len() as u64
    }

    /// Adds trees to the pool, and keeps the best that can be made of it.
    pub fn absorb(&mut self, trees: &[Costed]) {
        if self.pool.is_full() {
            self.pool.clear();
            self.pool.add(&self.best);
        }
        self.examined += trees.len();
        for tree in trees {
            self.pool.add(tree);
            self.is_fused &= !self.offer(tree);
        }
        if let Some(fused) = self.pool.fuse(self.best.cost - self.costs.tolerance()) {
            let is_better = self.offer(&self.costs.evaluate(fused));
            self.is_unsettled |= is_better;
            self.is_fused |= is_better;
        }
    }

    fn offer(&mut self, tree: &Costed) -> bool {
        self.is_unanimous &= (tree.cost - self.best.cost).abs() <= self.costs.tolerance();
        let is_better = tree.cost < self.best.cost - self.costs.tolerance();
        if is_better {
            self.best.clone_from(tree);
            self.arrivals.count = 0;
        }
        is_better
    }
}
