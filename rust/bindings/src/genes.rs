//! Gene trees, as the taxon and the depth of each leaf.

use mqtc_core::costs::genes::Forest;
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use crate::convert::input_error;

/// Python's `Genes`.
#[derive(FromPyObject)]
pub struct GeneRows<'py> {
    labels: Bound<'py, PyAny>,
    leaves: PyReadonlyArray1<'py, u32>,
    depths: PyReadonlyArray1<'py, u32>,
    weights: Vec<f64>,
}

impl GeneRows<'_> {
    pub fn forest(&self, py: Python) -> PyResult<Forest> {
        let (taxa, weights) = (self.labels.len()?, &self.weights);
        let (leaves, depths) = (self.leaves.as_slice()?, self.depths.as_slice()?);
        py.detach(|| Forest::weighted(taxa, leaves, depths, weights)).map_err(input_error)
    }
}

/// The quartets that the trees resolve, and for each taxon the lowest one that they tie it to.
#[pyfunction]
pub fn survey_genes(py: Python, genes: GeneRows) -> PyResult<(f64, Vec<usize>)> {
    let forest = genes.forest(py)?;
    Ok((forest.resolved(), forest.groups()))
}
