//! PPMd's size function.

use std::sync::atomic::{AtomicBool, Ordering};

use pyo3::prelude::*;

use crate::convert::input_error;

/// Set from one thread to stop the compressions that others are in the middle of.
#[pyclass(frozen, module = "mqtc._core")]
#[derive(Default)]
pub struct Flag(AtomicBool);

#[pymethods]
impl Flag {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn set(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    fn is_set(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// The compressed size of `first + second`, or `None` if `stop` was set meanwhile.
#[pyfunction]
pub fn ppmd_size(
    py: Python,
    first: &[u8],
    second: &[u8],
    order: u32,
    memory: u32,
    stop: &Flag,
) -> PyResult<Option<u64>> {
    let size =
        || mqtc_core::ppmd::compressed_size(&[first, second], order, memory, || stop.is_set());
    py.detach(size).map_err(input_error)
}
