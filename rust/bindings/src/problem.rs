//! A matrix, a list of quartets or gene trees, and all that can be computed from it.

use std::time::Instant;

use mqtc_core::control::{Control, Phase};
use mqtc_core::costs::genes::Forest;
use mqtc_core::costs::quartets::{Quartet, Quartets};
use mqtc_core::fit::kinds::{Genes, Listed, NearMatrix, UniformMatrix};
use mqtc_core::search::remote::Remote;
use mqtc_core::{memory, scorer, search};
use numpy::{PyArray2, PyArrayMethods, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::convert::{
    Numbered, Parents, deadline_in, input_error, square_of, stop_name, tree_from,
};
use crate::genes::GeneRows;
use crate::kinds::{GRACE, Kind, Scores};
use crate::resources::within_memory;
use crate::results::{Fitted, Solved};
use crate::rounds::Rounds;
use crate::settings::Settings;
use crate::watch::Watch;

enum Source {
    Matrix { values: Py<PyArray2<f64>>, is_near: bool },
    Listed(Quartets),
    Genes { forest: Forest, is_posterior: bool },
}

/// Costs on at least four leaves. Trees are lists of parents.
#[pyclass(frozen, module = "mqtc._core")]
pub struct Problem {
    source: Source,
    leaves: usize,
}

impl Problem {
    /// Lends the source in a form that other threads can read.
    fn with_kind<T>(
        &self,
        py: Python,
        action: impl FnOnce(&dyn Kind) -> PyResult<T>,
    ) -> PyResult<T> {
        match &self.source {
            Source::Matrix { values, is_near } => {
                let values = values.bind(py).try_readonly()?;
                let square = square_of(&values, 4)?;
                if *is_near { action(&NearMatrix(square)) } else { action(&UniformMatrix(square)) }
            }
            Source::Listed(quartets) => action(&Listed(quartets)),
            &Source::Genes { ref forest, is_posterior } => action(&Genes { forest, is_posterior }),
        }
    }

    fn run<T: Send>(
        &self,
        py: Python,
        watch: Watch,
        work: impl FnOnce(&dyn Kind, &Control) -> Option<T> + Send,
    ) -> PyResult<T> {
        let done = self.with_kind(py, |kind| watch.run(py, |control| work(kind, control)))?;
        Ok(done.expect("work that was interrupted has raised the cause"))
    }
}

#[pymethods]
impl Problem {
    #[staticmethod]
    fn of_matrix(values: Bound<PyArray2<f64>>, is_near: bool) -> PyResult<Self> {
        let leaves = square_of(&values.try_readonly()?, 4)?.order();
        Ok(Self { source: Source::Matrix { values: values.unbind(), is_near }, leaves })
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
    fn of_genes(py: Python, genes: GeneRows, is_posterior: bool) -> PyResult<Self> {
        let forest = genes.forest(py)?;
        Ok(Self { leaves: forest.leaves(), source: Source::Genes { forest, is_posterior } })
    }

    /// Searches, `elapsed` seconds into the time limit. An exception, from Ctrl-C or a callable,
    /// ends it, and is given back beside the best tree so far. `start` is a tree with the leaves
    /// that are yet to be placed in it.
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
        let mut search = |kind: &dyn Kind, control: &Control| {
            let rounds = poll.as_ref().map(|poll| Rounds::new(poll, control));
            let sooner = |end: Instant| {
                end - kind.time().min(end.saturating_duration_since(Instant::now()) / 2)
            };
            options.deadline = options.deadline.map(sooner);
            let outcome = kind.solve(&options, rounds.as_ref().map(|r| r as &dyn Remote), control);
            let failure = rounds.and_then(Rounds::failure);
            control.enter(Phase::Fit);
            let Some(outcome) = outcome.transpose().map_err(input_error)? else { return Ok(None) };
            let tree =
                Fitted::new(&outcome.tree, kind.edges(&outcome.tree, control.with_grace(GRACE)));
            PyResult::Ok(Some((Solved::new(outcome, tree), failure)))
        };
        let watch = Watch { threads: settings.threads, report };
        let (solved, raised) =
            self.with_kind(py, |kind| watch.run_through(py, |control| search(kind, control)))?;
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
        self.run(py, Watch { threads: settings.threads, report }, |kind, control| {
            let (tree, examined) = kind.short_run(&options, control)?;
            Some((Numbered::new(&tree).parents, examined))
        })
    }

    /// The local optimum that a tree leads to, fitted, on one thread.
    fn descend(&self, py: Python, tree: Parents) -> PyResult<Fitted> {
        let tree = tree_from(&tree, self.leaves)?;
        self.run(py, Watch::on(Some(1)), |kind, control| {
            let tree = kind.descend(tree, control)?;
            Some(Fitted::new(&tree, kind.edges(&tree, control.until(None))))
        })
    }

    /// The same tree, with what the data says of its edges.
    fn fitted(&self, py: Python, tree: Parents, threads: Option<usize>) -> PyResult<Fitted> {
        let tree = tree_from(&tree, self.leaves)?;
        self.run(py, Watch::on(threads), |kind, control| {
            Some(Fitted::new(&tree, kind.edges(&tree, control.until(None))))
        })
    }

    fn cost(&self, py: Python, tree: Parents, threads: Option<usize>) -> PyResult<f64> {
        let tree = tree_from(&tree, self.leaves)?;
        self.run(py, Watch::on(threads), |kind, control| kind.cost(tree, control))
    }

    /// The cost by the paper's O(n³) scorer.
    fn paper_cost(&self, py: Python, tree: Parents, threads: Option<usize>) -> PyResult<f64> {
        let Source::Matrix { values, is_near: false } = &self.source else {
            return Err(input_error(
                "the paper's scorer needs distances and the uniform weighting",
            ));
        };
        let (tree, values) = (tree_from(&tree, self.leaves)?, values.bind(py).try_readonly()?);
        let square = square_of(&values, 4)?;
        self.run(py, Watch::on(threads), |_, control| {
            scorer::cost_in_parallel(&tree, square, control.until(None))
        })
    }

    /// The cost and S(T) of each tree, and the standard error of the first one's S(T).
    /// `costs` holds those of the trees, if another scorer has computed them. `effort` says whether
    /// m and M are to be summed, and the seconds that are left.
    fn scores(
        &self,
        py: Python,
        trees: Vec<Parents>,
        costs: Option<Vec<f64>>,
        effort: (Option<bool>, Option<f64>),
        threads: Option<usize>,
        report: Option<Bound<PyAny>>,
    ) -> PyResult<Scores> {
        if trees.is_empty() {
            return Ok((Vec::new(), 0.0));
        }
        let trees = trees.iter().map(|parents| tree_from(parents, self.leaves));
        let trees = trees.collect::<PyResult<_>>()?;
        let (exact, deadline) = (effort.0, deadline_in(effort.1));
        self.run(py, Watch { threads, report }, |kind, control| {
            kind.scores(trees, costs, exact, deadline, control)
        })
    }

    fn leaf_fit(&self, py: Python, tree: Parents, threads: Option<usize>) -> PyResult<Vec<f64>> {
        let tree = tree_from(&tree, self.leaves)?;
        self.run(py, Watch::on(threads), |kind, control| kind.leaves(&tree, control.until(None)))
    }
}
