//! The rounds of a distributed search, which a Python callable sends out and collects.

use std::sync::OnceLock;

use mqtc_core::control::Control;
use mqtc_core::search::remote::Remote;
use mqtc_core::tree::Tree;
use pyo3::prelude::*;

use crate::convert::{Numbered, Parents, tree_from};

pub struct Rounds<'a> {
    poll: &'a Py<PyAny>,
    control: &'a Control,
    failure: OnceLock<PyErr>,
}

impl<'a> Rounds<'a> {
    pub fn new(poll: &'a Py<PyAny>, control: &'a Control) -> Self {
        Self { poll, control, failure: OnceLock::new() }
    }

    /// The exception that ended the search, if one did.
    pub fn failure(self) -> Option<PyErr> {
        self.failure.into_inner()
    }

    fn call(&self, py: Python, best: &Tree) -> PyResult<Option<(Vec<Tree>, u64)>> {
        let answer = self.poll.call1(py, (Numbered::new(best).parents,))?;
        let Some((trees, examined)) = answer.extract::<Option<(Vec<Parents>, u64)>>(py)? else {
            return Ok(None);
        };
        let trees = trees.iter().map(|parents| tree_from(parents, best.leaves()));
        Ok(Some((trees.collect::<PyResult<_>>()?, examined)))
    }
}

impl Remote for Rounds<'_> {
    fn poll(&self, best: &Tree) -> Option<(Vec<Tree>, u64)> {
        Python::attach(|py| self.call(py, best)).unwrap_or_else(|error| {
            self.failure.get_or_init(|| error);
            self.control.interrupt();
            None
        })
    }
}
