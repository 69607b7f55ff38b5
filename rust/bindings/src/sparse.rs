//! The search without a matrix.

use std::sync::atomic::Ordering;

use mqtc_core::control::{Halt, Phase};
use mqtc_core::sparse::regions::{self, Task};
use mqtc_core::sparse::{self, Found, fit};
use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;

use crate::convert::{Numbered, Parents, input_error, tree_from};
use crate::measures::{Calls, Ledger, Source};
use crate::resources::return_freed_memory;
use crate::results::{Fitted, Packed};
use crate::settings::Settings;
use crate::watch::Watch;

/// A search that has ended, and what it knows of the objects. Each method takes its source again.
#[pyclass(frozen, module = "mqtc._core")]
pub struct Sparse {
    found: Found,
    ledger: Ledger,
}

#[pymethods]
impl Sparse {
    /// An exception ends the search, and is given back beside it. `solver` is given a list of
    /// arguments for `solve_region`, and yields `None` while it works, and then their answers.
    #[staticmethod]
    fn search(
        py: Python,
        source: Source,
        settings: Settings,
        solver: Option<Py<PyAny>>,
        report: Option<Bound<PyAny>>,
    ) -> PyResult<(Self, Option<PyErr>)> {
        let (options, ledger) = (settings.options(0.0)?, Ledger::default());
        let watch = Watch { threads: settings.threads, report };
        return_freed_memory();
        let (found, cause) =
            source.run(py, &ledger, watch, Phase::Neighbours, |measure, calls, control| {
                let solve = |tasks: &[Task], halt: Halt| match &solver {
                    Some(solver) => elsewhere(solver, calls, tasks, halt),
                    None => regions::locally(tasks, halt),
                };
                sparse::search(measure, &solve, &options, control)
            })?;
        return_freed_memory();
        Ok((Self { found, ledger }, cause))
    }

    #[getter]
    fn parents(&self) -> Parents {
        Numbered::new(&self.found.tree).parents
    }

    #[getter]
    fn passes(&self) -> usize {
        self.found.passes
    }

    #[getter]
    fn is_finished(&self) -> bool {
        self.found.is_finished
    }

    #[getter]
    fn loose(&self) -> Vec<u32> {
        self.found.loose.clone()
    }

    #[getter]
    fn measured(&self) -> u64 {
        self.ledger.measured.load(Ordering::Relaxed)
    }

    #[getter]
    fn recall(&self) -> Option<f64> {
        self.found.sparse.recall()
    }

    fn neighbours(&self) -> Packed {
        Packed(self.found.sparse.neighbours())
    }

    /// The tree that was found, with lengths and support.
    fn fitted(
        &self,
        py: Python,
        source: Source,
        threads: Option<usize>,
        report: Option<Bound<PyAny>>,
    ) -> PyResult<Fitted> {
        let (tree, watch) = (&self.found.tree, Watch { threads, report });
        let (edges, cause) =
            source.run(py, &self.ledger, watch, Phase::Fit, |measure, _, control| {
                fit::edges(measure, tree, control.until(None))
            })?;
        cause.map_or_else(|| Ok(Fitted::new(tree, edges)), Err)
    }

    /// Any tree's cost, S(T) and error under the near weighting and under the paper's, and the
    /// fit of its leaves. `effort` has the quartets to draw, and whether the leaves are wanted.
    fn scored(
        &self,
        py: Python,
        source: Source,
        tree: Parents,
        effort: (usize, bool),
        threads: Option<usize>,
        report: Option<Bound<PyAny>>,
    ) -> PyResult<([[f64; 3]; 2], Vec<f64>)> {
        let (tree, sparse) = (tree_from(&tree, self.found.tree.leaves())?, &self.found.sparse);
        let (watch, (draws, with_leaves)) = (Watch { threads, report }, effort);
        return_freed_memory();
        let (scored, cause) =
            source.run(py, &self.ledger, watch, Phase::Bounds, |measure, _, control| {
                let halt = control.until(None);
                let near = sparse.near_score(measure, &tree, draws, halt)?;
                let uniform = fit::uniform_score(measure, &tree, draws, halt)?;
                let leaves =
                    if with_leaves { sparse.leaves(measure, &tree, halt)? } else { Vec::new() };
                Some(([near, uniform].map(|own| [own.cost, own.score, own.error]), leaves))
            })?;
        cause
            .map_or_else(|| scored.ok_or_else(|| input_error("the measure gave no distances")), Err)
    }
}

fn elsewhere(
    solver: &Py<PyAny>,
    calls: &Calls,
    tasks: &[Task],
    halt: Halt,
) -> Option<Vec<Parents>> {
    calls.answer(
        halt,
        |py| {
            let arguments =
                |task: &Task| (PyArray1::from_slice(py, &task.distances), task.edges.clone());
            solver.bind(py).call1((tasks.iter().map(arguments).collect::<Vec<_>>(),))
        },
        |answer| answer.extract(),
    )
}

/// One region of a search that runs elsewhere, on one thread.
#[pyfunction]
pub fn solve_region(
    py: Python,
    distances: PyReadonlyArray1<f64>,
    edges: Vec<[usize; 2]>,
) -> PyResult<Parents> {
    let task = Task { distances: distances.as_slice()?.to_vec(), edges };
    let watch = Watch::on(Some(1));
    let solved = watch.run(py, |control| task.solve(control.until(None)))?;
    solved.ok_or_else(|| input_error("the region is damaged"))
}
