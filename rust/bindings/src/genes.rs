//! Gene trees, as the taxon and the depth of each leaf.

use mqtc_core::costs::genes::Forest;
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use crate::convert::input_error;

pub type Column<'py> = PyReadonlyArray1<'py, u32>;

pub fn forest_of(py: Python, taxa: usize, leaves: Column, depths: Column) -> PyResult<Forest> {
    let (leaves, depths) = (leaves.as_slice()?, depths.as_slice()?);
    py.detach(|| Forest::new(taxa, leaves, depths)).map_err(input_error)
}

/// The quartets that the trees resolve, and for each taxon the lowest one that they tie it to.
#[pyfunction]
pub fn survey_genes(
    py: Python,
    taxa: usize,
    leaves: Column,
    depths: Column,
) -> PyResult<(u64, Vec<usize>)> {
    let forest = forest_of(py, taxa, leaves, depths)?;
    Ok((forest.resolved() as u64, forest.groups()))
}
