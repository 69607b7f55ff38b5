//! Runs work on other threads while the calling one watches for Ctrl-C and reports progress.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use mqtc_core::control::Control;
use mqtc_core::tree::Tree;
use pyo3::prelude::*;

use crate::convert::{Numbered, phase_name};
use crate::resources::within_memory;
use crate::threads::Threads;

const POLL: Duration = Duration::from_millis(50);

/// How to run one piece of work.
pub struct Watch<'py> {
    /// All cores if `None`.
    pub threads: Option<usize>,
    /// Called with the phase, its fraction done, the trees examined, the best S(T), its bound,
    /// and the best tree if it is new.
    pub report: Option<Bound<'py, PyAny>>,
}

impl Watch<'_> {
    /// For work that reports no progress.
    pub fn on(threads: Option<usize>) -> Self {
        Self { threads, report: None }
    }

    /// Returns the work's result, and the exception that cut it short if one did.
    pub fn run_through<T: Send>(
        &self,
        py: Python,
        work: impl FnOnce(&Control) -> T + Send,
    ) -> PyResult<(T, Option<PyErr>)> {
        let threads = Threads::borrow(self.threads)?;
        let control = &Control::default();
        let (sender, receiver) = mpsc::channel();
        let receiver = Mutex::new(receiver);
        let (mut raised, mut shown) = (None, None);
        let result = threads.pool.in_place_scope(|scope| {
            scope.spawn(move |_| drop(sender.send(within_memory(|| work(control)))));
            loop {
                let wait =
                    || receiver.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(POLL);
                match py.detach(wait) {
                    Err(RecvTimeoutError::Timeout) if raised.is_some() => {}
                    Err(RecvTimeoutError::Timeout) => {
                        raised =
                            py.check_signals().and_then(|()| self.tell(control, &mut shown)).err();
                        if raised.is_some() {
                            control.interrupt();
                        }
                    }
                    ended => return ended,
                }
            }
        });
        threads.give_back();
        // Ctrl-C may have come since the last look, and would otherwise cost the caller the result.
        let raised = raised.or_else(|| py.check_signals().err());
        Ok((result.expect("the scope has passed on any panic of the work")?, raised))
    }

    /// Returns the work's result, or raises the exception that cut it short.
    pub fn run<T: Send>(&self, py: Python, work: impl FnOnce(&Control) -> T + Send) -> PyResult<T> {
        let (result, raised) = self.run_through(py, work)?;
        raised.map_or(Ok(result), Err)
    }

    fn tell(&self, control: &Control, shown: &mut Option<Arc<Tree>>) -> PyResult<()> {
        let Some(report) = &self.report else { return Ok(()) };
        let status = control.status();
        let is_new = |tree: &&Arc<Tree>| shown.as_ref().is_none_or(|old| !Arc::ptr_eq(old, tree));
        let parents = status.tree.as_ref().filter(is_new).map(|tree| Numbered::new(tree).parents);
        *shown = status.tree;
        report.call1((
            phase_name(status.phase),
            status.fraction,
            status.examined,
            status.score,
            status.score_bound,
            parents,
        ))?;
        Ok(())
    }
}
