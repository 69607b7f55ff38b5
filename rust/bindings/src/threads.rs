//! A pool of threads for one call at a time, kept for the next.
//!
//! Starting threads takes as long as solving thirty objects. Rayon's global pool is no answer: its
//! size is fixed, long calls would block each other on it, and a forked process would deadlock.

use std::sync::{Mutex, PoisonError};

use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

static IDLE: Mutex<Option<Threads>> = Mutex::new(None);

pub struct Threads {
    pub pool: ThreadPool,
    wanted: Option<usize>,
    process: u32,
}

impl Threads {
    /// A pool of this many threads, or of one for each core.
    pub fn borrow(wanted: Option<usize>) -> PyResult<Self> {
        let process = std::process::id();
        match IDLE.lock().unwrap_or_else(PoisonError::into_inner).take() {
            // Its threads stayed in the parent process, so it cannot even be shut down.
            Some(idle) if idle.process != process => std::mem::forget(idle),
            Some(idle) if idle.wanted == wanted => return Ok(idle),
            _ => {}
        }
        let pool = ThreadPoolBuilder::new().num_threads(wanted.unwrap_or(0)).build();
        let pool =
            pool.map_err(|cause| PyOSError::new_err(format!("cannot start threads: {cause}")))?;
        Ok(Self { pool, wanted, process })
    }

    pub fn give_back(self) {
        *IDLE.lock().unwrap_or_else(PoisonError::into_inner) = Some(self);
    }
}
