//! The memory and the cores that this process is granted.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use mqtc_core::memory::{self, Shortage};
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;

/// Runs work, and raises `MemoryError` if it unwinds for want of memory.
pub fn within_memory<T>(work: impl FnOnce() -> T) -> PyResult<T> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| match payload.downcast::<Shortage>() {
        Ok(shortage) => PyMemoryError::new_err(format!(
            "this needs {} MB more memory, which is not there; take fewer objects, use the method \
             \"auto\" in place of \"exact\", or raise the limit",
            shortage.needed.div_ceil(1_000_000)
        )),
        Err(other) => resume_unwind(other),
    })
}

/// The bytes that can still be had, where that is known.
#[pyfunction]
pub fn free_memory() -> Option<usize> {
    memory::granted()
}

/// The cores, within any quota of a container.
#[pyfunction]
pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}
