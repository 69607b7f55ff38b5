//! Close sequences, as their differences from a consensus.

use mqtc_core::alignment::differences::{Differences, Encoder};
use mqtc_core::distances::columns::Columns;
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::watch::Watch;

/// Python's `Differences`.
#[derive(FromPyObject)]
pub struct Encoded<'py> {
    reference: PyReadonlyArray1<'py, u8>,
    runs: PyReadonlyArray2<'py, u32>,
    offsets: PyReadonlyArray1<'py, usize>,
}

impl Encoded<'_> {
    pub fn differences(&self) -> PyResult<Differences<'_>> {
        Ok(Differences {
            reference: self.reference.as_slice()?.into(),
            runs: bytemuck::cast_slice(self.runs.as_slice()?).into(),
            offsets: self.offsets.as_slice()?.into(),
        })
    }
}

type Array<'py, T> = Bound<'py, PyArray1<T>>;
type Fields<'py> = (Array<'py, u8>, Array<'py, u32>, Array<'py, usize>);

/// The fields of `Differences`, for rows that may hold line ends. `None` as soon as they prove to
/// be ragged or far apart.
#[pyfunction]
pub fn encode_rows<'py>(py: Python<'py>, rows: Bound<PyAny>) -> PyResult<Option<Fields<'py>>> {
    let mut encoder = Encoder::default();
    for row in rows.try_iter()? {
        let row: PyBackedBytes = row?.extract()?;
        if !encoder.push(mqtc_text::lines(&row)) {
            return Ok(None);
        }
    }
    let Differences { reference, runs, offsets } = py.detach(|| encoder.finish());
    Ok(Some((
        reference.into_owned().into_pyarray(py),
        bytemuck::cast_vec(runs.into_owned()).into_pyarray(py),
        offsets.into_owned().into_pyarray(py),
    )))
}

/// Whether they suit parsimony.
#[pyfunction]
pub fn are_close(py: Python, rows: Encoded, threads: Option<usize>) -> PyResult<bool> {
    let differences = rows.differences()?;
    Watch::on(threads).run(py, |_| Columns::are_close(&differences))
}
