//! The coders of `mqtc-compress`. One call codes many objects after one, without the GIL.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use mqtc_compress::dna::{self, Sequence};
use mqtc_compress::{Error, cross, ppmd};
use numpy::{IntoPyArray, PyArray1};
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::watch::Watch;

pyo3::import_exception!(mqtc.base.errors, StoppedError);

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

    pub fn is_set(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// One object, and the forms of it that the coders have asked for so far.
struct Object {
    bytes: PyBackedBytes,
    sequence: OnceLock<Sequence>,
    literals: OnceLock<Box<cross::Literals>>,
}

impl Object {
    fn sequence(&self) -> &Sequence {
        self.sequence.get_or_init(|| Sequence::new(&self.bytes))
    }

    fn literals(&self) -> &cross::Literals {
        self.literals.get_or_init(|| Box::new(cross::Literals::new(&self.bytes)))
    }
}

/// The objects of one job, named by their indexes. Their bytes are not copied.
#[pyclass(frozen, module = "mqtc._core")]
pub struct Corpus(Vec<Object>);

type Numbers<'py> = PyResult<Bound<'py, PyArray1<f64>>>;

pub fn failure(error: Error) -> PyErr {
    match error {
        Error::Stopped => StoppedError::new_err(()),
        other => PyMemoryError::new_err(other.to_string()),
    }
}

impl Corpus {
    /// `N` numbers for each of `seconds`, from what `prepare` makes of `first`.
    fn row<'a, 'py, Prepared, const N: usize>(
        &'a self,
        py: Python<'py>,
        (first, seconds): (usize, Vec<usize>),
        prepare: impl FnOnce(&'a Object) -> Result<Prepared, Error> + Send,
        code: impl Fn(&Prepared, &Object) -> Result<[f64; N], Error> + Send,
    ) -> Numbers<'py> {
        let work = move || {
            let prepared = prepare(&self.0[first])?;
            seconds.iter().map(|&second| code(&prepared, &self.0[second])).collect()
        };
        let rows: Result<Vec<[f64; N]>, Error> = py.detach(work);
        Ok(rows.map_err(failure)?.into_flattened().into_pyarray(py))
    }
}

#[pymethods]
impl Corpus {
    #[new]
    fn new(contents: Vec<PyBackedBytes>) -> Self {
        let object = |bytes| Object { bytes, sequence: OnceLock::new(), literals: OnceLock::new() };
        Self(contents.into_iter().map(object).collect())
    }

    /// The bytes of each pair, end to end, under PPMd.
    fn ppmd<'py>(
        &self,
        py: Python<'py>,
        block: (usize, Vec<usize>),
        order: u32,
        stop: &Flag,
    ) -> Numbers<'py> {
        let size = |x: &&Object, y: &Object| {
            Ok([ppmd::compressed_size(&[&x.bytes, &y.bytes], order, || stop.is_set())? as f64])
        };
        self.row(py, block, Ok, size)
    }

    /// The bits of each second object given the first, by the cross parse.
    fn parse<'py>(&self, py: Python<'py>, block: (usize, Vec<usize>), stop: &Flag) -> Numbers<'py> {
        let stopped = || stop.is_set();
        let bits =
            |x: &cross::Index, y: &Object| Ok([x.code(&y.bytes, y.literals(), stopped, drop)?]);
        self.row(py, block, |x| cross::Index::new(&x.bytes, stopped), bits)
    }

    /// By the DNA coder: the bits, the bases copied, the aligned sites, and their differences.
    fn dna<'py>(&self, py: Python<'py>, block: (usize, Vec<usize>), stop: &Flag) -> Numbers<'py> {
        let stopped = || stop.is_set();
        let numbers = |x: &dna::Index, y: &Object| {
            let dna::Tally { bits, copied, sites, .. } = x.compare(y.sequence(), stopped)?;
            Ok([bits, copied as f64, sites.count as f64, (sites.mismatches + sites.breaks) as f64])
        };
        self.row(py, block, |x| dna::Index::new(x.sequence(), stopped), numbers)
    }

    /// Pairs among these objects that are written on opposite strands.
    fn opposed(&self, py: Python) -> PyResult<Vec<[usize; 2]>> {
        let found = Watch::on(Some(1)).run(py, |control| {
            let sequences: Vec<_> = self.0.iter().map(Object::sequence).collect();
            dna::opposed(&sequences, || control.is_interrupted())
        });
        found?.map_err(failure)
    }
}

/// The bytes that one thread of a coder takes for objects of this length; for PPMd, at this order.
#[pyfunction]
pub fn working_memory(coder: &str, order: u32, length: usize) -> usize {
    match coder {
        "dna" => (10 << 20) + 4 * length,
        "parse" => 34 * length.min(cross::REACH).next_power_of_two(),
        _ => ppmd::memory(order, 2 * length),
    }
}

/// The largest object that a coder remembers whole; for PPMd, at this order.
#[pyfunction]
pub fn reach(coder: &str, order: u32) -> usize {
    match coder {
        "dna" => dna::REACH,
        "parse" => cross::REACH,
        _ => ppmd::reach(order),
    }
}

/// A sequence's text in upper case, without white space, digits and gaps.
#[pyfunction]
pub fn without_layout(text: &[u8]) -> Vec<u8> {
    dna::without_layout(text)
}
