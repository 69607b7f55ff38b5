//! The settings of a search, from Python's names to the core's.

use std::time::{Duration, Instant};

use mqtc_core::search::Options;
use pyo3::prelude::*;

use crate::convert::{method_named, rule_named};

/// The keyword arguments of `mqtc.solve`, already checked.
#[derive(FromPyObject)]
pub struct Settings {
    method: String,
    stop: String,
    seed: u64,
    pub threads: Option<usize>,
    time_limit: Option<f64>,
    target: Option<f64>,
    patience: Option<u64>,
    runs: Option<usize>,
    is_provisional: bool,
}

impl Settings {
    /// The options of a search that began `elapsed` seconds ago.
    pub fn options(&self, elapsed: f64) -> PyResult<Options> {
        let duration = |seconds: f64| Duration::try_from_secs_f64(seconds.max(0.0)).ok();
        let now = Instant::now();
        let started = duration(elapsed).and_then(|time| now.checked_sub(time)).unwrap_or(now);
        Ok(Options {
            method: method_named(&self.method)?,
            rule: rule_named(&self.stop)?,
            seed: self.seed,
            patience: self.patience,
            runs: self.runs,
            target: self.target,
            is_provisional: self.is_provisional,
            started,
            deadline: self.time_limit.and_then(duration).and_then(|time| started.checked_add(time)),
            ..Options::default()
        })
    }
}
