//! The quick readers of `mqtc-text`.

use mqtc_text::pairs;
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

use crate::results::Packed;

type Pairs<'a, 'py> = (Vec<&'a str>, Packed, Bound<'py, PyArray1<f64>>);

/// The labels; for each line their two places and its number; and the values.
#[pyfunction]
pub fn read_pairs<'a, 'py>(
    py: Python<'py>,
    text: &'a [u8],
    delimiter: u8,
    columns: [usize; 3],
    first: u32,
    gaps: Vec<String>,
) -> Option<Pairs<'a, 'py>> {
    let read = || pairs::read(str::from_utf8(text).ok()?, delimiter, columns, first, &gaps);
    let found = py.detach(read)?;
    Some((found.labels, Packed(found.entries.into_flattened()), found.values.into_pyarray(py)))
}
