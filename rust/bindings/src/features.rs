//! Distances between the rows of a table.

use mqtc_core::distances::table::Rows;
use numpy::{PyReadwriteArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::convert::metric_named;
use crate::watch::Watch;

/// Fills `square` with the distances, and overwrites the table.
#[pyfunction]
pub fn between_rows(
    py: Python,
    mut table: PyReadwriteArray2<f64>,
    metric: &str,
    mut square: PyReadwriteArray2<f64>,
    threads: Option<usize>,
    report: Option<Bound<PyAny>>,
) -> PyResult<()> {
    let (columns, metric) = (table.shape()[1], metric_named(metric)?);
    let (table, square) = (table.as_slice_mut()?, square.as_slice_mut()?);
    Watch { threads, report }
        .run(py, |control| Rows::new(table, columns, metric).fill(square, control.until(None)))
}
