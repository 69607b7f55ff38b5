//! One interface for every kind of problem. A kind only says which costs it has.

use std::time::{Duration, Instant};

use mqtc_core::control::{Control, Halt};
use mqtc_core::costs::genes::GeneTrees;
use mqtc_core::costs::matrix::{Distances, Near};
use mqtc_core::costs::quartets::Quartets;
use mqtc_core::costs::{Costs, Descender, Problem};
use mqtc_core::fit::Fit;
use mqtc_core::fit::kinds::{Genes, Listed, NearMatrix, UniformMatrix};
use mqtc_core::search::remote::{self, Remote};
use mqtc_core::search::{self, Options, Outcome};
use mqtc_core::tree::Tree;

/// After Ctrl-C, a large tree goes without the support and neighbours that take longer than this.
pub const GRACE: Duration = Duration::from_millis(250);

trait Adapter: Fit + Sync {
    type Costs: Problem;

    /// `None` if halted while the costs are being prepared.
    fn with_costs<T>(&self, halt: Halt, work: impl FnOnce(&Self::Costs) -> T) -> Option<T>;

    /// Halts a moment after Ctrl-C, leaving time to fit the tree that the wait may bring.
    fn halt<'a>(&self, control: &'a Control) -> Halt<'a> {
        control.with_grace(GRACE.saturating_sub(self.time()))
    }

    fn on_costs<T>(&self, control: &Control, work: impl FnOnce(&Self::Costs) -> T) -> Option<T> {
        self.with_costs(self.halt(control), work)
    }
}

impl<'a> Adapter for UniformMatrix<'a> {
    type Costs = Distances<'a>;

    fn with_costs<T>(&self, _: Halt, work: impl FnOnce(&Self::Costs) -> T) -> Option<T> {
        Some(work(&Distances::new(self.0)))
    }
}

impl<'a> Adapter for NearMatrix<'a> {
    type Costs = Near<'a>;

    fn with_costs<T>(&self, halt: Halt, work: impl FnOnce(&Self::Costs) -> T) -> Option<T> {
        Near::new(self.0, halt).as_ref().map(work)
    }
}

impl Adapter for Listed<'_> {
    type Costs = Quartets;

    fn with_costs<T>(&self, _: Halt, work: impl FnOnce(&Self::Costs) -> T) -> Option<T> {
        Some(work(self.0))
    }
}

impl<'a> Adapter for Genes<'a> {
    type Costs = GeneTrees<'a>;

    fn with_costs<T>(&self, halt: Halt, work: impl FnOnce(&Self::Costs) -> T) -> Option<T> {
        GeneTrees::new(self.forest, halt).as_ref().map(work)
    }
}

/// The cost and S(T) of each tree, and the standard error of the first one's S(T).
pub type Scores = (Vec<(f64, f64)>, f64);

/// What Python can ask of a problem. Each answer is `None` if Ctrl-C came before it was begun.
pub trait Kind: Fit + Sync {
    fn solve(
        &self,
        options: &Options,
        remote: Option<&dyn Remote>,
        control: &Control,
    ) -> Option<Result<Outcome, mqtc_core::Error>>;

    fn short_run(&self, options: &Options, control: &Control) -> Option<(Tree, u64)>;

    /// The local optimum that a tree leads to.
    fn descend(&self, tree: Tree, control: &Control) -> Option<Tree>;

    fn cost(&self, tree: Tree, control: &Control) -> Option<f64>;

    fn scores(
        &self,
        trees: Vec<Tree>,
        known: Option<Vec<f64>>,
        exact: Option<bool>,
        deadline: Option<Instant>,
        control: &Control,
    ) -> Option<Scores>;
}

impl<A: Adapter> Kind for A {
    fn solve(
        &self,
        options: &Options,
        remote: Option<&dyn Remote>,
        control: &Control,
    ) -> Option<Result<Outcome, mqtc_core::Error>> {
        self.on_costs(control, |costs| {
            costs.prepare(self.halt(control))?;
            Some(search::solve_with(costs, options, remote, control))
        })?
    }

    fn short_run(&self, options: &Options, control: &Control) -> Option<(Tree, u64)> {
        self.on_costs(control, |costs| remote::run(costs, options, control))
    }

    fn descend(&self, tree: Tree, control: &Control) -> Option<Tree> {
        self.on_costs(control, |costs| costs.descender().descend(tree, control.until(None)).tree)
    }

    fn cost(&self, tree: Tree, control: &Control) -> Option<f64> {
        self.on_costs(control, |costs| costs.units().raw(costs.evaluate(tree).cost))
    }

    fn scores(
        &self,
        trees: Vec<Tree>,
        known: Option<Vec<f64>>,
        exact: Option<bool>,
        deadline: Option<Instant>,
        control: &Control,
    ) -> Option<Scores> {
        self.on_costs(control, |costs| {
            let mut trees: Vec<_> = trees.into_iter().map(|tree| costs.evaluate(tree)).collect();
            for (tree, raw) in trees.iter_mut().zip(known.into_iter().flatten()) {
                tree.cost = costs.units().scaled(raw);
            }
            let bounds = search::bounds_for(costs, &trees[0], exact, deadline, control);
            let score_of = |cost| (costs.units().raw(cost), bounds.score(cost, costs.tolerance()));
            (trees.iter().map(|tree| score_of(tree.cost)).collect(), bounds.error.unwrap_or(0.0))
        })
    }
}
