//! Neighbour joining, BIONJ and UPGMA.

use mqtc_core::joining;
use numpy::PyReadonlyArray2;
use pyo3::prelude::*;

use crate::convert::{Parents, joining_named, square_of};
use crate::watch::Watch;

/// The parents and branch lengths of the method's tree.
#[pyfunction]
pub fn join(
    py: Python,
    values: PyReadonlyArray2<f64>,
    method: &str,
    threads: Option<usize>,
) -> PyResult<Option<(Parents, Vec<f64>)>> {
    let (square, method) = (square_of(&values, 3)?, joining_named(method)?);
    let watch = Watch::on(threads);
    let joined = watch.run(py, |control| joining::join(square, method, control.until(None)))?;
    Ok(joined.map(|joined| (joined.parents, joined.lengths)))
}
