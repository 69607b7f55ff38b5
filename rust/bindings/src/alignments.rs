//! What is computed from a multiple sequence alignment.

use mqtc_core::alignment::{Alignment, check};
use mqtc_core::control::Phase;
use mqtc_core::distances::columns::Columns;
use mqtc_core::fit::sites;
use mqtc_core::refine::likelihood;
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray2, PyReadwriteArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::convert::{Parents, alphabet_named, deadline_in, edges_of, input_error, tree_from};
use crate::results::Fitted;
use crate::watch::Watch;

/// Python's `Alignment`.
#[derive(FromPyObject)]
pub struct Rows<'py> {
    letters: PyReadonlyArray2<'py, u8>,
    alphabet: String,
}

impl Rows<'_> {
    pub fn alignment(&self) -> PyResult<Alignment<'_>> {
        if self.letters.is_empty() || !self.letters.is_c_contiguous() {
            return Err(input_error("an alignment needs rows of letters, one after another"));
        }
        let sites = self.letters.shape()[1];
        Ok(Alignment::new(self.letters.as_slice()?, sites, alphabet_named(&self.alphabet)?))
    }
}

/// How far the columns agree beyond chance, and how much of each sequence is misaligned.
#[pyfunction]
pub fn survey_columns(py: Python, rows: Rows, threads: Option<usize>) -> PyResult<(f64, Vec<f64>)> {
    let alignment = rows.alignment()?;
    Watch::on(threads).run(py, |_| (check::agreement(&alignment), check::misplaced(&alignment)))
}

/// Fills `square` with the distances. Gives the pairs of which nothing is known.
#[pyfunction]
pub fn between_columns(
    py: Python,
    rows: Rows,
    mut square: PyReadwriteArray2<f64>,
    threads: Option<usize>,
    report: Option<Bound<PyAny>>,
) -> PyResult<Vec<[usize; 2]>> {
    let (alignment, square) = (rows.alignment()?, square.as_slice_mut()?);
    Watch { threads, report }
        .run(py, |control| Columns::new(&alignment).fill(square, control.until(None)))
}

/// The shared and the differing sites of the lower triangle's pairs, in order.
#[pyfunction]
pub fn count_columns<'py>(
    py: Python<'py>,
    rows: Rows,
    threads: Option<usize>,
) -> PyResult<Bound<'py, PyArray1<u32>>> {
    let alignment = rows.alignment()?;
    let counts = Watch::on(threads)
        .run(py, |control| Columns::new(&alignment).counts(control.until(None)))?;
    Ok(counts.into_pairs().into_flattened().into_pyarray(py))
}

/// For each edge of a binary tree, whether some site supports it.
#[pyfunction]
pub fn supported_edges(
    py: Python,
    rows: Rows,
    parents: Parents,
    threads: Option<usize>,
) -> PyResult<Vec<bool>> {
    let alignment = rows.alignment()?;
    let tree = tree_from(&parents, alignment.sequences())?;
    let found = Watch::on(threads)
        .run(py, |control| sites::supported_edges(&tree, &alignment, control.until(None)))?;
    Ok(edges_of(&tree, &parents).map(|node| found[node]).collect())
}

/// The tree, whether its refinement was finished, and any exception that cut it short.
#[pyfunction]
pub fn refine_by_likelihood(
    py: Python,
    rows: Rows,
    start: (Parents, Vec<f64>),
    seconds: Option<f64>,
    threads: Option<usize>,
    report: Option<Bound<PyAny>>,
) -> PyResult<(Fitted, bool, Option<PyErr>)> {
    let alignment = rows.alignment()?;
    let tree = tree_from(&start.0, alignment.sequences())?;
    let mut lengths = vec![0.0; tree.nodes()];
    edges_of(&tree, &start.0).zip(&start.1).for_each(|(node, &length)| lengths[node] = length);
    let deadline = deadline_in(seconds);
    let (refined, raised) = Watch { threads, report }.run_through(py, |control| {
        control.enter(Phase::Refine);
        likelihood::refine(&alignment, &tree, &lengths, control.until(deadline))
    })?;
    let refined = refined.ok_or_else(|| input_error("discrete states have no likelihood"))?;
    Ok((Fitted::new(&refined.tree, refined.edges), refined.is_finished, raised))
}
