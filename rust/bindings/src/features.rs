//! Distances between the rows of a table.

use mqtc_core::distances;
use numpy::{PyReadonlyArray2, PyReadwriteArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::convert::term_named;
use crate::watch::Watch;

/// Fills `square` with the sum of a term over the columns, for each pair of rows.
#[pyfunction]
pub fn sum_columns(
    py: Python,
    table: PyReadonlyArray2<f64>,
    term: &str,
    mut square: PyReadwriteArray2<f64>,
    threads: Option<usize>,
    report: Option<Bound<PyAny>>,
) -> PyResult<()> {
    let (columns, term) = (table.shape()[1], term_named(term)?);
    let (table, square) = (table.as_slice()?, square.as_slice_mut()?);
    Watch { threads, report }.run(py, |control| {
        distances::table::fill(table, columns, term, square, control.until(None))
    })
}
