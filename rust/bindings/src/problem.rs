//! A matrix, a list of quartets or gene trees, and all that can be computed from it.

use std::time::{Duration, Instant};

use mqtc_core::Square;
use mqtc_core::control::{Control, Phase};
use mqtc_core::costs::genes::{Forest, GeneTrees};
use mqtc_core::costs::matrix::{Distances, Entries, Near, near};
use mqtc_core::costs::quartets::{Quartet, Quartets};
use mqtc_core::costs::{Costs, Problem as _};
use mqtc_core::fit::coalescent::Votes;
use mqtc_core::fit::{lengths, neighbours, support};
use mqtc_core::search::remote::{self, Remote};
use mqtc_core::tree::Tree;
use mqtc_core::{joining, memory, search};
use numpy::{PyArray2, PyArrayMethods, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::convert::{Numbered, Parents, input_error, joining_named, stop_name, tree_from};
use crate::genes::{Column, forest_of};
use crate::resources::within_memory;
use crate::results::{Fitted, Packed, Solved};
use crate::rounds::Rounds;
use crate::settings::Settings;
use crate::watch::Watch;

/// After Ctrl-C, a large tree goes without the support and neighbours that take longer than this.
const GRACE: Duration = Duration::from_millis(250);

#[derive(Clone, Copy)]
enum Weighting {
    Uniform,
    Near,
}

enum Source {
    Matrix(Py<PyArray2<f64>>, Weighting),
    Listed(Quartets),
    /// With whether an edge's support is its posterior.
    Genes(Forest, bool),
}

/// A source, borrowed in a form that other threads can read.
#[derive(Clone, Copy)]
enum View<'a> {
    Matrix(Square<'a>, Weighting),
    Listed(&'a Quartets),
    Genes(&'a Forest, bool),
}

/// Evaluates `$body` with `$costs` bound to the normalised costs, of any kind. `None` if Ctrl-C
/// came while they were being prepared.
macro_rules! with_costs {
    ($view:expr, $control:expr, |$costs:ident| $body:expr) => {
        match $view {
            View::Matrix(square, Weighting::Uniform) => {
                let $costs = &Distances::new(square);
                Some($body)
            }
            View::Matrix(square, Weighting::Near) => {
                // The tree that a moment's wait would bring has to be fitted within it too.
                let grace = GRACE.saturating_sub($view.time_to_finish());
                Near::new(square, $control.with_grace(grace)).as_ref().map(|$costs| $body)
            }
            View::Listed($costs) => Some($body),
            View::Genes(forest, _) => {
                let $costs = &GeneTrees::new(forest);
                Some($body)
            }
        }
    };
}

impl View<'_> {
    /// About how long two cores need after the search, for work that no time limit cuts short.
    fn time_to_finish(self) -> Duration {
        Duration::from_nanos(match self {
            Self::Matrix(square, _) => square.order() as u64 * (9 * square.order() as u64 + 20_000),
            Self::Listed(_) => 0,
            Self::Genes(forest, _) => 8 * forest.work(),
        })
    }

    fn fit(self, tree: &Tree, control: &Control) -> Fitted {
        let numbered = Numbered::new(tree);
        let (lengths, support, neighbours) = match self {
            Self::Matrix(square, _) => {
                let (lengths, halt) = (lengths::fitted(tree, square), control.with_grace(GRACE));
                let support = support::of_edges(tree, square, halt);
                let neighbours =
                    Some(neighbours::in_matrix(square, halt)).filter(|_| !halt.is_due());
                (Some(numbered.arrange(&lengths)), support, neighbours.map(Packed))
            }
            Self::Listed(quartets) => (None, support::of_edges_listed(tree, quartets.list()), None),
            Self::Genes(forest, is_posterior) => {
                let votes = forest.votes(tree);
                let of_edges = |value: fn(Votes) -> f64| -> Vec<f64> {
                    votes.iter().map(|votes| votes.map(Votes).map_or(f64::NAN, value)).collect()
                };
                let support =
                    of_edges(if is_posterior { Votes::posterior } else { Votes::support });
                (Some(numbered.arrange(&of_edges(Votes::length))), support, None)
            }
        };
        Fitted {
            support: numbered.arrange(&support),
            lengths,
            neighbours,
            parents: numbered.parents,
        }
    }
}

pub fn square_of<'a>(values: &'a PyReadonlyArray2<f64>, least: usize) -> PyResult<Square<'a>> {
    let &[rows, columns] = values.shape() else { unreachable!("the array has two dimensions") };
    if rows != columns || rows < least {
        return Err(input_error(format!("expected a square matrix of at least {least} rows")));
    }
    Ok(Square::new(values.as_slice()?, rows))
}

/// Costs on at least four leaves. Trees are lists of parents.
#[pyclass(frozen, module = "mqtc._core")]
pub struct Problem {
    source: Source,
    leaves: usize,
}

impl Problem {
    fn with_view<T>(&self, py: Python, action: impl FnOnce(View) -> PyResult<T>) -> PyResult<T> {
        match &self.source {
            Source::Matrix(array, weighting) => {
                action(View::Matrix(square_of(&array.bind(py).try_readonly()?, 4)?, *weighting))
            }
            Source::Listed(quartets) => action(View::Listed(quartets)),
            Source::Genes(forest, is_posterior) => action(View::Genes(forest, *is_posterior)),
        }
    }

    fn run<T: Send>(
        &self,
        py: Python,
        watch: Watch,
        work: impl FnOnce(View, &Control) -> Option<T> + Send,
    ) -> PyResult<T> {
        let done = self.with_view(py, |view| watch.run(py, |control| work(view, control)))?;
        Ok(done.expect("work that was interrupted has raised the cause"))
    }

    fn trees(&self, trees: &[Parents]) -> PyResult<Vec<Tree>> {
        trees.iter().map(|parents| tree_from(parents, self.leaves)).collect()
    }
}

#[pymethods]
impl Problem {
    #[staticmethod]
    fn of_matrix(values: Bound<PyArray2<f64>>, is_near: bool) -> PyResult<Self> {
        let leaves = square_of(&values.try_readonly()?, 4)?.order();
        let weighting = if is_near { Weighting::Near } else { Weighting::Uniform };
        Ok(Self { source: Source::Matrix(values.unbind(), weighting), leaves })
    }

    /// Row `i` of `quartets` holds leaves a, b, c, d, and that of `costs` those of ab|cd, ac|bd
    /// and ad|bc.
    #[staticmethod]
    fn of_quartets(
        py: Python,
        leaves: usize,
        quartets: PyReadonlyArray2<u32>,
        costs: PyReadonlyArray2<f64>,
    ) -> PyResult<Self> {
        let rows =
            quartets.as_slice()?.as_chunks::<4>().0.iter().zip(costs.as_slice()?.as_chunks().0);
        let list = rows.map(|(four, &costs)| Quartet::new(four.map(|leaf| leaf as usize), costs));
        let quartets = py
            .detach(|| {
                within_memory(|| {
                    memory::reserve(size_of::<Quartet>() * list.len());
                    Quartets::new(leaves, list.collect())
                })
            })?
            .map_err(input_error)?;
        Ok(Self { source: Source::Listed(quartets), leaves })
    }

    #[staticmethod]
    fn of_genes(
        py: Python,
        taxa: usize,
        leaves: Column,
        depths: Column,
        is_posterior: bool,
    ) -> PyResult<Self> {
        let source = Source::Genes(forest_of(py, taxa, leaves, depths)?, is_posterior);
        Ok(Self { source, leaves: taxa })
    }

    /// Searches, `elapsed` seconds into the time limit. An exception, from Ctrl-C or a callable, ends
    /// it, and is given back beside the best tree so far.
    /// `start` is a tree with the leaves that are yet to be placed in it.
    fn solve(
        &self,
        py: Python,
        settings: Settings,
        elapsed: f64,
        start: Option<(Parents, Vec<usize>)>,
        report: Option<Bound<PyAny>>,
        poll: Option<Py<PyAny>>,
    ) -> PyResult<(Solved, Option<PyErr>)> {
        let mut options = settings.options(elapsed)?;
        if let Some((parents, unplaced)) = start {
            options.start = Some(tree_from(&parents, self.leaves)?);
            options.unplaced = unplaced.into_iter().filter(|&leaf| leaf < self.leaves).collect();
        }
        let mut search = |view: View, control: &Control| {
            let rounds = poll.as_ref().map(|poll| Rounds::new(poll, control));
            let sooner = |end: Instant| {
                end - view.time_to_finish().min(end.saturating_duration_since(Instant::now()) / 2)
            };
            options.deadline = options.deadline.map(sooner);
            let outcome = with_costs!(view, control, |costs| {
                search::solve_with(
                    costs,
                    &options,
                    rounds.as_ref().map(|r| r as &dyn Remote),
                    control,
                )
            });
            let failure = rounds.and_then(Rounds::failure);
            control.enter(Phase::Fit);
            let Some(outcome) = outcome.transpose().map_err(input_error)? else { return Ok(None) };
            let tree = view.fit(&outcome.tree, control);
            PyResult::Ok(Some((Solved::new(outcome, tree), failure)))
        };
        let watch = Watch { threads: settings.threads, report };
        let (solved, raised) =
            self.with_view(py, |view| watch.run_through(py, |control| search(view, control)))?;
        let Some((mut solved, failure)) = solved? else {
            return Err(raised.expect("only an exception interrupts the work"));
        };
        // Ctrl-C reaches a pool's workers too, so it explains any failure of theirs.
        let cause = raised.or(failure);
        if cause.is_some() {
            solved.stopped_by = stop_name(search::Stop::Interrupted);
        }
        Ok((solved, cause))
    }

    /// One of the short runs of a distributed search: its best tree, and the trees examined.
    fn short_run(
        &self,
        py: Python,
        settings: Settings,
        start: Option<Parents>,
        report: Option<Bound<PyAny>>,
    ) -> PyResult<(Parents, u64)> {
        let mut options = settings.options(0.0)?;
        options.start = start.map(|parents| tree_from(&parents, self.leaves)).transpose()?;
        self.run(py, Watch { threads: settings.threads, report }, |view, control| {
            let (tree, examined) =
                with_costs!(view, control, |costs| remote::run(costs, &options, control))?;
            Some((Numbered::new(&tree).parents, examined))
        })
    }

    fn cost(&self, py: Python, tree: Parents) -> PyResult<f64> {
        let tree = tree_from(&tree, self.leaves)?;
        self.run(py, Watch::default(), |view, control| {
            with_costs!(view, control, |costs| costs.units().raw(costs.evaluate(tree).cost))
        })
    }

    /// The cost and S(T) of each tree, and the standard error of the first one's S(T).
    fn scores(
        &self,
        py: Python,
        trees: Vec<Parents>,
        exact: Option<bool>,
        threads: Option<usize>,
        report: Option<Bound<PyAny>>,
    ) -> PyResult<(Vec<(f64, f64)>, f64)> {
        if trees.is_empty() {
            return Ok((Vec::new(), 0.0));
        }
        let trees = self.trees(&trees)?;
        self.run(py, Watch { threads, report }, |view, control| {
            with_costs!(view, control, |costs| {
                let trees: Vec<_> = trees.into_iter().map(|tree| costs.evaluate(tree)).collect();
                let bounds = search::bounds_for(costs, &trees[0], exact, control);
                let rate = |cost| (costs.units().raw(cost), bounds.score(cost, costs.tolerance()));
                (trees.iter().map(|tree| rate(tree.cost)).collect(), bounds.error.unwrap_or(0.0))
            })
        })
    }

    fn leaf_fit(&self, py: Python, tree: Parents) -> PyResult<Vec<f64>> {
        let tree = tree_from(&tree, self.leaves)?;
        self.run(py, Watch::default(), |view, control| match view {
            View::Matrix(square, Weighting::Uniform) => {
                support::of_leaves(&tree, &Entries::from(square), control.until(None))
            }
            View::Matrix(square, Weighting::Near) => {
                let halt = control.until(None);
                support::of_leaves(&tree, &near::Draws::new(&Near::new(square, halt)?), halt)
            }
            View::Listed(quartets) => Some(support::of_leaves_listed(&tree, quartets.list())),
            View::Genes(forest, _) => {
                Some(support::of_leaves_listed(&tree, &forest.sample(control.until(None))?))
            }
        })
    }
}

/// The parents and branch lengths of a baseline's tree.
#[pyfunction]
pub fn join(
    py: Python,
    values: PyReadonlyArray2<f64>,
    method: &str,
    threads: Option<usize>,
) -> PyResult<Option<(Parents, Vec<f64>)>> {
    let (square, method) = (square_of(&values, 3)?, joining_named(method)?);
    let watch = Watch { threads, report: None };
    let joined = watch.run(py, |control| joining::join(square, method, control.until(None)))?;
    Ok(joined.map(|joined| (joined.parents, joined.lengths)))
}
