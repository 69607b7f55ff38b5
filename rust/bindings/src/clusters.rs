//! Neighbours and flat clusters, for trees of any degree.

use mqtc_core::fit::{clusters, neighbours};
use numpy::{PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::convert::{Parents, square_of};
use crate::results::Packed;
use crate::watch::Watch;

#[pyfunction]
pub fn neighbours_in_matrix(
    py: Python,
    values: PyReadonlyArray2<f64>,
    threads: Option<usize>,
) -> PyResult<Packed> {
    let square = square_of(&values, 1)?;
    Watch::on(threads).run(py, |control| Packed(neighbours::in_matrix(square, control.until(None))))
}

#[pyfunction]
pub fn neighbours_in_tree(
    py: Python,
    leaves: usize,
    parents: Parents,
    lengths: Vec<f64>,
    threads: Option<usize>,
) -> PyResult<Packed> {
    Watch::on(threads).run(py, |control| {
        Packed(neighbours::in_tree(leaves, &parents, &lengths, control.until(None)))
    })
}

/// The cluster of each leaf. `neighbours` has a row for each.
#[pyfunction]
pub fn clusters_by_count(
    py: Python,
    parents: Parents,
    lengths: Vec<f64>,
    neighbours: PyReadonlyArray2<u32>,
    count: usize,
) -> PyResult<Option<Vec<usize>>> {
    let (leaves, neighbours) = (neighbours.shape()[0], neighbours.as_slice()?);
    Watch::on(Some(1)).run(py, |control| {
        clusters::by_count(leaves, &parents, &lengths, neighbours, count, control.until(None))
    })
}

/// The same for the fewest clusters in which no two leaves are further apart than `most`.
#[pyfunction]
pub fn clusters_by_diameter(
    py: Python,
    leaves: usize,
    parents: Parents,
    lengths: Vec<f64>,
    most: f64,
) -> Vec<usize> {
    py.detach(|| clusters::by_diameter(leaves, &parents, &lengths, most))
}
