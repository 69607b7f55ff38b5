//! Gene trees, as the taxon and the depth of each leaf.

use std::borrow::Cow;

use mqtc_core::control::Phase;
use mqtc_core::costs::genes::Forest;
use mqtc_core::fit::coalescent;
use mqtc_core::refine::votes::Voters;
use mqtc_core::tree::genes::{Rows, paralogs};
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::convert::{Parents, deadline_in, input_error, tree_from};
use crate::kinds::GRACE;
use crate::results::{Fitted, Packed};
use crate::watch::Watch;

/// Python's `Genes`.
#[derive(FromPyObject)]
pub struct GeneRows<'py> {
    labels: Bound<'py, PyAny>,
    leaves: PyReadonlyArray1<'py, u32>,
    depths: PyReadonlyArray1<'py, u32>,
    weights: Vec<f64>,
    values: PyReadonlyArray2<'py, f32>,
}

impl GeneRows<'_> {
    fn rows(&self) -> PyResult<Rows<'_>> {
        let (leaves, depths) = (self.leaves.as_slice()?, self.depths.as_slice()?);
        let values = self.values.as_slice()?.as_chunks().0;
        if depths.len() != leaves.len() || values.len() != leaves.len() {
            return Err(input_error(mqtc_core::Error::BadGenes));
        }
        Ok(Rows { leaves: leaves.into(), depths: depths.into(), values: Cow::Borrowed(values) })
    }

    pub fn forest(&self, py: Python) -> PyResult<Forest> {
        let (taxa, weights) = (self.labels.len()?, &self.weights);
        let (leaves, depths) = (self.leaves.as_slice()?, self.depths.as_slice()?);
        py.detach(|| Forest::weighted(taxa, leaves, depths, weights)).map_err(input_error)
    }
}

/// The quartets that the trees resolve, and for each taxon the lowest one that they connect it to.
#[pyfunction]
pub fn survey_genes(py: Python, genes: GeneRows) -> PyResult<(f64, Vec<usize>)> {
    let forest = genes.forest(py)?;
    Ok((forest.resolved(), forest.groups()))
}

type Pieces<'py> = (Packed, Packed, Bound<'py, PyArray1<f32>>, Vec<usize>);

/// The leaves, depths and values of the single-copy trees, and the family that each came from.
#[pyfunction]
pub fn split_families<'py>(py: Python<'py>, genes: GeneRows) -> PyResult<Pieces<'py>> {
    let families = genes.rows()?;
    let (Rows { leaves, depths, values }, origins) =
        Watch::on(Some(1)).run(py, |_| paralogs::split(&families))?;
    let values = values.into_owned().into_flattened().into_pyarray(py);
    Ok((Packed(leaves.into_owned()), Packed(depths.into_owned()), values, origins))
}

/// The tree that the genes vote for; its cost, its S(T) and the error of that, unless the work was
/// interrupted; whether the votes came to an end; and any exception.
#[pyfunction]
#[expect(clippy::type_complexity, reason = "it is a tuple in Python")]
pub fn refine_by_votes(
    py: Python,
    genes: GeneRows,
    start: Option<Parents>,
    is_posterior: bool,
    seconds: Option<f64>,
    threads: Option<usize>,
    report: Option<Bound<PyAny>>,
) -> PyResult<((Fitted, Option<[f64; 3]>, bool), Option<PyErr>)> {
    let (forest, rows, deadline) = (genes.forest(py)?, genes.rows()?, deadline_in(seconds));
    let start = start.map(|parents| tree_from(&parents, forest.leaves())).transpose()?;
    // Made on this thread, they take the memory that the genes' text has left.
    let weights = &genes.weights;
    let voters = py.detach(|| Voters::new(&rows, forest.leaves(), weights));
    let (voted, raised) = Watch { threads, report }.run_through(py, |control| {
        let start = start.or_else(|| forest.first_tree(control.with_grace(GRACE)))?;
        let halt = control.until(deadline);
        control.enter(Phase::Refine);
        let tree = voters.refined(&start, halt);
        let is_finished = !halt.is_due();
        control.enter(Phase::Fit);
        let agreement = forest.agreement(&tree, control.with_grace(GRACE));
        let scored = agreement.as_ref().map(|own| forest.scored(own, control.until(None)));
        let votes = agreement.map_or_else(|| vec![None; tree.nodes()], |own| own.votes);
        Some((Fitted::new(&tree, coalescent::edges(&votes, is_posterior)), scored, is_finished))
    })?;
    match voted {
        Some(voted) => Ok((voted, raised)),
        None => Err(raised.expect("only an exception interrupts the work")),
    }
}
