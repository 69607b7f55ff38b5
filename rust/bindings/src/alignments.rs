//! What is computed from a multiple sequence alignment.

use mqtc_core::alignment::coverage::Coverage;
use mqtc_core::alignment::differences::Differences;
use mqtc_core::alignment::{Alignment, check};
use mqtc_core::control::Phase;
use mqtc_core::distances::columns::Columns;
use mqtc_core::fit::sites;
use mqtc_core::refine::likelihood::{self, Moves};
use mqtc_core::refine::parsimony;
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray2, PyReadwriteArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::convert::{Parents, alphabet_named, deadline_in, edges_of, input_error, tree_from};
use crate::differences::Encoded;
use crate::results::{Fitted, Packed};
use crate::watch::Watch;

/// Python's `Alignment`.
#[derive(FromPyObject)]
pub struct Rows<'py> {
    letters: Letters<'py>,
    alphabet: String,
}

#[derive(FromPyObject)]
enum Letters<'py> {
    Whole(PyReadonlyArray2<'py, u8>),
    Close(Encoded<'py>),
}

/// An alignment in either form, which other threads can read.
pub enum Aligned<'a> {
    Whole(Box<Alignment<'a>>),
    Close(Differences<'a>),
}

impl Rows<'_> {
    pub fn aligned(&self) -> PyResult<Aligned<'_>> {
        match &self.letters {
            Letters::Close(encoded) => Ok(Aligned::Close(encoded.differences()?)),
            Letters::Whole(letters) if letters.is_empty() || !letters.is_c_contiguous() => {
                Err(input_error("an alignment needs rows of letters, one after another"))
            }
            Letters::Whole(letters) => {
                let (sites, alphabet) = (letters.shape()[1], alphabet_named(&self.alphabet)?);
                Ok(Aligned::Whole(Alignment::new(letters.as_slice()?, sites, alphabet).into()))
            }
        }
    }
}

impl Aligned<'_> {
    pub fn columns(&self) -> Columns<'_> {
        match self {
            Self::Whole(alignment) => Columns::new(alignment),
            Self::Close(differences) => Columns::of_differences(differences),
        }
    }

    fn sequences(&self) -> usize {
        match self {
            Self::Whole(alignment) => alignment.sequences(),
            Self::Close(differences) => differences.sequences(),
        }
    }
}

/// How far the columns agree beyond chance, and how much of each sequence is misaligned.
#[pyfunction]
pub fn survey_columns(
    py: Python,
    rows: Rows,
    tolerated: f64,
    threads: Option<usize>,
) -> PyResult<(f64, Vec<f64>)> {
    let Aligned::Whole(alignment) = rows.aligned()? else {
        return Err(input_error("a survey needs the letters themselves"));
    };
    Watch::on(threads)
        .run(py, |_| (check::agreement(&alignment), check::misplaced(&alignment, tolerated)))
}

/// The variable sites. And for each sequence, those of them at which it is known, and its ambiguity
/// codes.
#[pyfunction]
pub fn count_coverage(py: Python, rows: Rows, threads: Option<usize>) -> PyResult<(usize, Packed)> {
    let alignment = rows.aligned()?;
    let Coverage { variable, sequences } = Watch::on(threads).run(py, |_| match &alignment {
        Aligned::Whole(whole) => Coverage::new(whole),
        Aligned::Close(close) => Coverage::of_differences(close),
    })?;
    Ok((variable, Packed(sequences.into_iter().flatten().map(|count| count as u32).collect())))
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
    let (alignment, square) = (rows.aligned()?, square.as_slice_mut()?);
    Watch { threads, report }
        .run(py, |control| alignment.columns().fill(square, control.until(None)))
}

/// The shared and the differing sites of the lower triangle's pairs, in order.
#[pyfunction]
pub fn count_columns<'py>(
    py: Python<'py>,
    rows: Rows,
    threads: Option<usize>,
) -> PyResult<Bound<'py, PyArray1<u32>>> {
    let alignment = rows.aligned()?;
    let counts =
        Watch::on(threads).run(py, |control| alignment.columns().counts(control.until(None)))?;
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
    let alignment = rows.aligned()?;
    let tree = tree_from(&parents, alignment.sequences())?;
    let found = Watch::on(threads).run(py, |control| match &alignment {
        Aligned::Whole(whole) => sites::supported_edges(&tree, whole, control.until(None)),
        Aligned::Close(close) => parsimony::supported_edges(&tree, close),
    })?;
    Ok(edges_of(&tree, &parents).map(|node| found[node]).collect())
}

/// The tree, whether its refinement was finished, and any exception that cut it short.
#[pyfunction]
pub fn refine_alignment(
    py: Python,
    rows: Rows,
    start: (Parents, Vec<f64>),
    is_quick: bool,
    seconds: Option<f64>,
    threads: Option<usize>,
    report: Option<Bound<PyAny>>,
) -> PyResult<(Fitted, bool, Option<PyErr>)> {
    let alignment = rows.aligned()?;
    let tree = tree_from(&start.0, alignment.sequences())?;
    let mut lengths = vec![0.0; tree.nodes()];
    edges_of(&tree, &start.0).zip(&start.1).for_each(|(node, &length)| lengths[node] = length);
    let deadline = deadline_in(seconds);
    let moves = if is_quick { Moves::Nni } else { Moves::NniAndSpr };
    let (refined, raised) = Watch { threads, report }.run_through(py, |control| {
        control.enter(Phase::Refine);
        let halt = control.until(deadline);
        match &alignment {
            Aligned::Whole(whole) => likelihood::refine(whole, &tree, &lengths, moves, halt),
            Aligned::Close(close) => Some(parsimony::refine(close, &tree, halt)),
        }
    })?;
    let refined = refined.ok_or_else(|| input_error("discrete states have no likelihood"))?;
    Ok((Fitted::new(&refined.tree, refined.edges), refined.is_finished, raised))
}
