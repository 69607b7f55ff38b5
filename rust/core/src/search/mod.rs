//! One run from costs to the best tree: a first tree, m and M, the chosen search, and S(T).

mod arrivals;
mod auto;
pub mod exhaustive;
mod explorer;
mod fusion;
mod hill_climb;
mod metropolis;
mod optima_walk;
mod paper;
mod proving;
mod record;
mod regions;
pub mod remote;

use std::time::{Duration, Instant};

use rand::SeedableRng;

pub use self::fusion::Pool;
pub use self::paper::MutationLengths;
use self::record::Record;
pub use self::record::Step;
use self::remote::Remote;
use crate::control::{Control, Phase};
use crate::costs::{Bounds, Costed, Descender, Problem};
use crate::tree::Tree;
use crate::{Error, Random};

/// The standard error that a sampled S(T) is brought down to.
const SAMPLED_ERROR: f64 = 1e-4;
/// The standard error that is good enough to show while the search runs.
const ROUGH_ERROR: f64 = 10.0 * SAMPLED_ERROR;

/// How to search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    /// Walks over local optima, fresh starts and fusion; a proof where that is instant.
    Auto,
    /// The paper's first algorithm.
    HillClimb,
    /// The paper's improved algorithm.
    Metropolis,
    /// A proof of the optimum, or failing that a bound on it.
    Exact,
}

/// When a search that proves nothing ends by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// As suits the method and the difficulty of the problem.
    Auto,
    /// When independent runs agree.
    Agreement,
    /// After a number of trees without gain.
    Patience,
    /// Not at all.
    Never,
}

/// Why a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The tree is proved best.
    Optimal,
    /// Independent runs agreed.
    Agreement,
    /// No gain came for long.
    Patience,
    /// The bound of a proof has ceased to improve.
    Stalled,
    /// S(T) reached the target.
    Target,
    /// Time ran out.
    TimeLimit,
    /// The caller asked.
    Interrupted,
}

/// The settings of a search.
#[derive(Clone, Debug)]
pub struct Options {
    /// How to search.
    pub method: Method,
    /// When to end.
    pub rule: Rule,
    /// Decides every random choice.
    pub seed: u64,
    /// Trees without gain before giving up, in place of the rule's own number.
    pub patience: Option<u64>,
    /// Runs that must agree, in place of the rule's own number.
    pub runs: Option<usize>,
    /// An S(T) that is good enough.
    pub target: Option<f64>,
    /// A tree that the result is never worse than.
    pub start: Option<Tree>,
    /// Leaves of `start` that are to be moved to their best places first.
    pub unplaced: Vec<usize>,
    /// Whether the tree is only a start for other work, so that a rough S(T) will do.
    pub is_provisional: bool,
    /// What the times in the history count from.
    pub started: Instant,
    /// When to have finished.
    pub deadline: Option<Instant>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::Auto,
            rule: Rule::Auto,
            seed: 0,
            patience: None,
            runs: None,
            target: None,
            start: None,
            unplaced: Vec::new(),
            is_provisional: false,
            started: Instant::now(),
            deadline: None,
        }
    }
}

impl Options {
    /// The paper's simple rule waits this many trees.
    const PATIENCE: u64 = 100_000;

    /// How many runs have to agree; the paper's numbers unless chosen.
    fn runs_to_agree(&self, leaves: usize) -> usize {
        self.runs.unwrap_or(match leaves {
            ..=5 => 6,
            6..=9 => 5,
            10..=15 => 4,
            16..=17 => 3,
            _ => 2,
        })
    }

    /// A single run has nobody to agree with, so it goes on until its patience ends.
    fn for_one_run(&self) -> Self {
        let is_alone = self.runs == Some(1) && matches!(self.rule, Rule::Auto | Rule::Agreement);
        Self { rule: if is_alone { Rule::Patience } else { self.rule }, ..self.clone() }
    }

    /// This share of the time that is left.
    fn share_of_time(&self, share: f64) -> Option<Duration> {
        self.deadline.map(|end| end.saturating_duration_since(Instant::now()).mul_f64(share))
    }
}

/// What a search found. Costs are in the user's units.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// The best tree.
    pub tree: Tree,
    /// Its cost.
    pub cost: f64,
    /// Its S(T).
    pub score: f64,
    /// The standard error of S(T); zero when m and M are exact.
    pub score_error: f64,
    /// An S(T) that no tree exceeds, if a proof was tried.
    pub score_bound: Option<f64>,
    /// Why the search ended.
    pub stop: Stop,
    /// Local optima for the default search, and mutated trees for the paper's.
    pub examined: u64,
    /// Whether time ran out before any descent of the default search had ended.
    pub is_rough: bool,
    /// Each improvement.
    pub history: Vec<Step>,
    /// The paper's statistics, for its two searches.
    pub mutations: Option<MutationLengths>,
}

/// Finds the cheapest tree that the options allow time for.
pub fn solve(
    problem: &impl Problem,
    options: &Options,
    control: &Control,
) -> Result<Outcome, Error> {
    solve_with(problem, options, None, control)
}

/// The same, with the search done by others if there are any. Proofs are always made here.
pub fn solve_with<P: Problem>(
    problem: &P,
    options: &Options,
    remote: Option<&dyn Remote>,
    control: &Control,
) -> Result<Outcome, Error> {
    if options.method == Method::Exact {
        proving::check_size(problem)?;
    }
    let options = &options.for_one_run();
    let mut random = Random::seed_from_u64(options.seed);
    let (first, optima) = first_trees(problem, options, true, control, &mut random);
    let mut record = Record::new(&first, optima, problem.tolerance(), options, control);

    control.enter(Phase::Bounds);
    set_bounds(problem, &mut record, options, control);

    control.enter(Phase::Search);
    // A rule that the user names is followed, even where a proof would be quicker.
    let is_open = matches!(options.rule, Rule::Auto | Rule::Never);
    let is_proved = options.method == Method::Exact
        || options.method == Method::Auto && is_open && problem.leaves() <= P::INSTANT_LEAVES;
    let mut mutations = None;
    let stop = if is_proved {
        proving::search(problem, &first, &mut record, control, &mut random)
    } else if let Some(remote) = remote {
        remote::search(problem, &first, &mut record, options, remote)
    } else if options.method == Method::Auto {
        auto::search(problem, &first, &mut record, options, &mut random)
    } else {
        let lengths = mutations.insert(MutationLengths::default());
        paper::search(problem, &mut record, options, &mut random, lengths)
    };
    Ok(conclude(problem, record, stop, mutations, options, control))
}

/// One or two trees to answer with, should the search be stopped while m and M are summed,
/// and how many of them are local optima.
fn first_trees(
    problem: &impl Problem,
    options: &Options,
    with_baseline: bool,
    control: &Control,
    random: &mut Random,
) -> (Vec<Costed>, u64) {
    let halt = control.until(options.share_of_time(0.9).map(|time| Instant::now() + time));
    let is_papers = matches!(options.method, Method::HillClimb | Method::Metropolis);
    let mut tree = match &options.start {
        Some(start) => start.clone(),
        None if is_papers => Tree::random(problem.leaves(), random),
        None => problem.fresh_tree(random),
    };
    if !options.unplaced.is_empty() {
        tree = problem.descender().place(tree, &options.unplaced, halt).tree;
    }
    if is_papers {
        return (vec![problem.evaluate(tree)], 0);
    }
    let descend = |tree| (problem.descender().descend(tree, halt), !halt.is_due());
    let second = || {
        let is_large = || regions::suit(problem) && !halt.is_due();
        problem.baseline(halt).or_else(|| is_large().then(|| problem.fresh_tree(random)))
    };
    let (own, other) =
        rayon::join(|| descend(tree), || with_baseline.then(second).flatten().map(descend));
    let (trees, ended): (Vec<_>, Vec<_>) = std::iter::once(own).chain(other).unzip();
    (trees, ended.into_iter().map(u64::from).sum())
}

/// Sums m and M if there is time, and samples them otherwise.
fn set_bounds(problem: &impl Problem, record: &mut Record, options: &Options, control: &Control) {
    let until_share =
        |share| control.until(options.share_of_time(share).map(|t| Instant::now() + t));
    let allowed = options.share_of_time(1.0 / 3.0).map(|time| time + GRACE);
    let can_sum = options.method == Method::Exact
        || problem.can_sum(if options.is_provisional { Some(GRACE) } else { allowed });
    let deadline = options.share_of_time(0.6).map(|time| Instant::now() + time + GRACE);
    if let Some(bounds) = can_sum.then(|| problem.summed_bounds(control.until(deadline))).flatten()
    {
        return record.set_bounds(bounds);
    }
    // A target needs the full precision now. Otherwise it is better spent on the last tree.
    let error = if options.target.is_some() { SAMPLED_ERROR } else { ROUGH_ERROR };
    let began = Instant::now();
    let bounds = problem.sampled_bounds(&record.best, error, until_share(0.15));
    let more_samples = (bounds.error.unwrap_or(0.0) / SAMPLED_ERROR).powi(2);
    if let (Some(deadline), Some(most)) = (&mut record.deadline, options.share_of_time(0.15)) {
        *deadline -= began.elapsed().mul_f64(more_samples).min(most);
    }
    record.set_bounds(bounds);
}

/// The least sample takes about this long, so a sum that does too is never given up for it.
const GRACE: Duration = Duration::from_millis(5);

fn conclude(
    problem: &impl Problem,
    record: Record,
    stop: Stop,
    mutations: Option<MutationLengths>,
    options: &Options,
    control: &Control,
) -> Outcome {
    let score_bound = record.score_bound();
    let Record { best, examined, mut history, bounds, tolerance, optima, .. } = record;
    let bounds = match bounds {
        Some(bounds) if bounds.error.is_none() || options.target.is_some() => bounds,
        Some(bounds) if options.is_provisional => bounds,
        _ => {
            control.enter(Phase::Bounds);
            problem.sampled_bounds(&best, SAMPLED_ERROR, control.until(options.deadline))
        }
    };
    let units = problem.units();
    for step in &mut history {
        (step.score, step.cost) = (bounds.score(step.cost, tolerance), units.raw(step.cost));
    }
    Outcome {
        cost: units.raw(best.cost),
        score: bounds.score(best.cost, tolerance),
        score_error: bounds.error.unwrap_or(0.0),
        score_bound,
        tree: best.tree,
        stop,
        examined,
        is_rough: stop == Stop::TimeLimit && mutations.is_none() && optima == 0,
        history,
        mutations,
    }
}

/// m and M for scoring one tree: summed if `exact` says so, or if size and time allow.
pub fn bounds_for(
    problem: &impl Problem,
    tree: &Costed,
    exact: Option<bool>,
    deadline: Option<Instant>,
    control: &Control,
) -> Bounds {
    control.enter(Phase::Bounds);
    let allowed = deadline.map(|end| end.saturating_duration_since(Instant::now()) + GRACE);
    let is_summed = exact.unwrap_or_else(|| problem.can_sum(allowed));
    let summed = is_summed.then(|| problem.summed_bounds(control.until(None))).flatten();
    summed.unwrap_or_else(|| problem.sampled_bounds(tree, SAMPLED_ERROR, control.until(deadline)))
}
