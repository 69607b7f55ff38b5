//! The memory and the cores that this process is granted.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use mqtc_core::memory::{self, Shortage};
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;

/// Runs work, and raises `MemoryError` if it unwinds for want of memory.
pub fn within_memory<T>(work: impl FnOnce() -> T) -> PyResult<T> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| match payload.downcast::<Shortage>() {
        Ok(shortage) => PyMemoryError::new_err(format!(
            "this needs {} MB more memory, which is not there; take fewer objects, or use the \
             sparse search of mqtc cluster on the data itself, which needs no matrix",
            shortage.needed.div_ceil(1_000_000)
        )),
        Err(other) => resume_unwind(other),
    })
}

/// Gives the system the memory that has been freed in many small pieces. glibc would keep it for
/// the thread that had it, which after a million sequences were read is a gigabyte.
pub fn return_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        unsafe extern "C" {
            safe fn malloc_trim(pad: usize) -> std::ffi::c_int;
        }
        malloc_trim(0);
    }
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
