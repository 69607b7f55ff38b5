//! The measures that can be asked for any pairs: the core's own, and those written in Python.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};

use mqtc_core::control::{Control, Halt, Phase};
use mqtc_core::distances::sketch::{self, Sketch};
use mqtc_core::distances::{Measure, Pair};
use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use rustc_hash::FxHashMap;

use crate::alignments::Rows;
use crate::convert::square_of;
use crate::features::Values;
use crate::watch::Watch;

/// A matrix, a table with its metric, an alignment, or objects with a callable. That is given an
/// array of pairs, and yields `None` while it works, and then their distances.
#[derive(FromPyObject)]
pub enum Source<'py> {
    Matrix(PyReadonlyArray2<'py, f64>),
    Table(Values<'py>, String),
    Callable(Vec<PyBackedBytes>, Py<PyAny>),
    Alignment(Rows<'py>),
}

/// What outlasts one call: a callable's answers, which are expensive, and the count of all pairs.
#[derive(Default)]
pub struct Ledger {
    known: Mutex<FxHashMap<Pair, f32>>,
    pub measured: AtomicU64,
}

/// Calls into Python from the pool. The first exception stops the work, and is kept.
pub struct Calls<'a> {
    control: &'a Control,
    failure: &'a OnceLock<PyErr>,
}

impl Calls<'_> {
    /// What the generator that `begin` makes yields first that is not `None`, unless halted.
    pub fn answer<T>(
        &self,
        halt: Halt,
        begin: impl for<'py> FnOnce(Python<'py>) -> PyResult<Bound<'py, PyAny>>,
        convert: impl FnOnce(Bound<PyAny>) -> PyResult<T>,
    ) -> Option<T> {
        let wait = |py: Python| {
            for step in begin(py)?.try_iter()?.take_while(|_| !halt.is_due()) {
                let step = step?;
                if !step.is_none() {
                    return convert(step).map(Some);
                }
            }
            Ok(None)
        };
        (!halt.is_due()).then(|| Python::attach(wait))?.unwrap_or_else(|error| {
            self.failure.get_or_init(|| error);
            self.control.interrupt();
            None
        })
    }
}

impl Source<'_> {
    /// Runs `work` on the measure. Gives its result, and the exception that cut it short if one
    /// did.
    pub fn run<T: Send>(
        &self,
        py: Python,
        ledger: &Ledger,
        watch: Watch,
        phase: Phase,
        work: impl FnOnce(&dyn Measure, &Calls, &Control) -> T + Send,
    ) -> PyResult<(T, Option<PyErr>)> {
        let failure = &OnceLock::new();
        let with = |measure: &dyn Measure, control: &Control| {
            control.enter(phase);
            work(measure, &Calls { control, failure }, control)
        };
        let (done, raised) = match self {
            Self::Matrix(values) => {
                let square = square_of(values, 0)?;
                watch.run_through(py, |control| with(&square, control))
            }
            Self::Table(values, metric) => {
                let mut table = values.copied(metric)?;
                watch.run_through(py, |control| with(&Counted(&*table.rows(), ledger), control))
            }
            Self::Alignment(rows) => {
                let alignment = rows.aligned()?;
                watch.run_through(py, |control| {
                    with(&Counted(&alignment.columns(), ledger), control)
                })
            }
            Self::Callable(objects, callable) => watch.run_through(py, |control| {
                with(
                    &InPython { objects, callable, ledger, calls: Calls { control, failure } },
                    control,
                )
            }),
        }?;
        // Ctrl-C reaches a pool's workers too, so it explains any failure of theirs.
        Ok((done, raised.or_else(|| failure.get().map(|error| error.clone_ref(py)))))
    }
}

struct Counted<'a>(&'a dyn Measure, &'a Ledger);

impl Measure for Counted<'_> {
    fn objects(&self) -> usize {
        self.0.objects()
    }

    fn of_pairs(&self, pairs: &[Pair], halt: Halt) -> Option<Vec<f64>> {
        self.1.measured.fetch_add(pairs.len() as u64, Ordering::Relaxed);
        self.0.of_pairs(pairs, halt)
    }

    fn sketches(&self, seed: u64, halt: Halt) -> Option<Vec<Sketch>> {
        self.0.sketches(seed, halt)
    }

    fn is_tree_like(&self) -> bool {
        self.0.is_tree_like()
    }
}

struct InPython<'a> {
    objects: &'a [PyBackedBytes],
    callable: &'a Py<PyAny>,
    ledger: &'a Ledger,
    calls: Calls<'a>,
}

impl Measure for InPython<'_> {
    fn objects(&self) -> usize {
        self.objects.len()
    }

    fn sketches(&self, seed: u64, halt: Halt) -> Option<Vec<Sketch>> {
        Some(sketch::of_texts(
            &self.objects.iter().map(|own| &**own).collect::<Vec<_>>(),
            seed,
            halt,
        ))
    }

    fn is_expensive(&self) -> bool {
        true
    }

    fn of_pairs(&self, pairs: &[Pair], halt: Halt) -> Option<Vec<f64>> {
        let mut known = self.ledger.known.lock().unwrap_or_else(PoisonError::into_inner);
        let ordered = pairs.iter().map(|&[u, v]| [u.min(v), u.max(v)]);
        let mut new: Vec<_> = ordered.clone().filter(|pair| !known.contains_key(pair)).collect();
        new.sort_unstable();
        new.dedup();
        if !new.is_empty() {
            let distances = self.calls.answer(
                halt,
                |py| {
                    let array =
                        PyArray1::from_slice(py, new.as_flattened()).reshape([new.len(), 2])?;
                    self.callable.bind(py).call1((array,))
                },
                |answer| Ok(answer.extract::<PyReadonlyArray1<f64>>()?.as_array().to_vec()),
            )?;
            self.ledger.measured.fetch_add(new.len() as u64, Ordering::Relaxed);
            known.extend(new.into_iter().zip(distances).map(|(pair, own)| (pair, own as f32)));
        }
        ordered.map(|pair| known.get(&pair).copied().map(f64::from)).collect()
    }
}
