//! Distances between the rows of a table.

use mqtc_core::distances::sparse_table::SparseRows;
use mqtc_core::distances::table::{Metric, Rows, Table};
use numpy::{PyReadonlyArray1, PyReadonlyArray2, PyReadwriteArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::convert::metric_named;
use crate::watch::Watch;

/// An array, or the row starts, columns, values and width of SciPy's CSR form.
#[derive(FromPyObject)]
pub enum Values<'py> {
    Dense(PyReadonlyArray2<'py, f64>),
    Sparse(
        PyReadonlyArray1<'py, i64>,
        PyReadonlyArray1<'py, i64>,
        PyReadonlyArray1<'py, f64>,
        usize,
    ),
}

/// A table that can leave Python's thread. Its values are a copy, which a metric may scale.
pub struct Copied<'a> {
    values: Vec<f64>,
    width: usize,
    starts_and_columns: Option<[&'a [i64]; 2]>,
    metric: Metric,
}

impl Values<'_> {
    pub fn copied(&self, metric: &str) -> PyResult<Copied<'_>> {
        let (values, width, starts_and_columns) = match self {
            Self::Dense(values) => (values.as_slice()?, values.shape()[1], None),
            Self::Sparse(starts, columns, values, width) => {
                (values.as_slice()?, *width, Some([starts.as_slice()?, columns.as_slice()?]))
            }
        };
        Ok(Copied {
            values: values.to_vec(),
            width,
            starts_and_columns,
            metric: metric_named(metric)?,
        })
    }
}

impl Copied<'_> {
    pub fn rows(&mut self) -> Box<dyn Table + '_> {
        let (values, width, metric) = (&mut self.values, self.width, self.metric);
        match self.starts_and_columns {
            Some([starts, columns]) => {
                Box::new(SparseRows::new(starts, columns, values, width, metric))
            }
            None => Box::new(Rows::new(values, width, metric)),
        }
    }
}

/// Fills `square` with the distances.
#[pyfunction]
pub fn between_rows(
    py: Python,
    table: Values,
    metric: &str,
    mut square: PyReadwriteArray2<f64>,
    threads: Option<usize>,
    report: Option<Bound<PyAny>>,
) -> PyResult<()> {
    let (mut table, square) = (table.copied(metric)?, square.as_slice_mut()?);
    Watch { threads, report }.run(py, |control| table.rows().fill(square, control.until(None)))
}
