//! Genomes aligned to one reference.

use std::io;

use bytemuck::{cast_slice, pod_collect_to_vec};
use mqtc_compress::dna::Sequence;
use mqtc_compress::dna::columns::{self, Genome};
use mqtc_core::distances::genomes::{self, Failure};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

use crate::coders::{Flag, failure};
use crate::convert::input_error;
use crate::watch::Watch;

fn scratch_error(cause: io::Error) -> PyErr {
    input_error(format!(
        "the temporary files for the genomes cannot be kept in {}: {cause}; make room there, or \
         set TMPDIR to a folder that has some",
        std::env::temp_dir().display()
    ))
}

fn counting_error(cause: Failure) -> PyErr {
    match cause {
        Failure::Stopped => failure(mqtc_compress::Error::Stopped),
        Failure::Scratch(cause) => scratch_error(cause),
    }
}

/// Genomes, packed and kept in temporary storage. Equal ones share an index.
#[pyclass(module = "mqtc._core")]
#[derive(Default)]
pub struct SequenceStore(genomes::SequenceStore);

#[pymethods]
impl SequenceStore {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    /// Gives its index.
    fn add(&mut self, py: Python, letters: &[u8], is_reads: bool) -> PyResult<usize> {
        py.detach(|| self.0.add(letters, is_reads)).map_err(scratch_error)
    }

    fn packed(&self, place: usize) -> PyResult<Vec<u8>> {
        self.0.packed(place).map_err(scratch_error)
    }

    fn letters(&self, place: usize) -> PyResult<Vec<u8>> {
        Ok(self.0.genome(place).map_err(scratch_error)?.sequence.letters())
    }

    fn best_first(&self, places: Vec<usize>) -> Vec<usize> {
        self.0.best_first(&places)
    }
}

/// A round's reference, as a worker holds it.
#[pyclass(frozen, module = "mqtc._core")]
pub struct Reference(columns::Reference);

#[pymethods]
impl Reference {
    #[new]
    fn new(py: Python, packed: &[u8]) -> PyResult<Self> {
        let indexed = || columns::Reference::new(Sequence::from_bytes(packed), || false);
        py.detach(indexed).map(Self).map_err(failure)
    }

    /// The row of a genome, for `Round.keep`.
    fn project(&self, py: Python, packed: &[u8], is_reads: bool, stop: &Flag) -> PyResult<Vec<u8>> {
        let genome = Genome { sequence: Sequence::from_bytes(packed), is_reads };
        let row = py.detach(|| self.0.project(&genome, || stop.is_set())).map_err(failure)?;
        Ok(cast_slice(&row).to_vec())
    }
}

/// Different genomes and their reference, until it is finished.
#[pyclass(module = "mqtc._core")]
pub struct Round(Option<genomes::Round>);

type Survey<'py> = (Vec<Bound<'py, PyArray1<u32>>>, Vec<usize>, Vec<usize>);

const IS_OPEN: &str = "a round is not used after it is finished";

#[pymethods]
impl Round {
    #[new]
    fn new(py: Python, store: &SequenceStore, places: Vec<usize>, blocks: usize) -> PyResult<Self> {
        let round = Watch::on(Some(1)).run(py, |control| {
            genomes::Round::new(&store.0, places, blocks, control.until(None))
        })?;
        Ok(Self(Some(round.map_err(counting_error)?)))
    }

    /// Packed, as `Reference` takes it.
    fn reference(&self) -> Vec<u8> {
        self.0.as_ref().expect(IS_OPEN).reference().sequence().to_bytes()
    }

    fn keep(&self, member: usize, row: &[u8]) -> PyResult<()> {
        let round = self.0.as_ref().expect(IS_OPEN);
        round.keep(member, &pod_collect_to_vec(row)).map_err(scratch_error)
    }

    /// For each block, the shared and differing sites of the lower triangle's pairs in turn. Then
    /// the size of each genome, and the samples whose reads had to serve as a reference.
    fn finish<'py>(
        &mut self,
        py: Python<'py>,
        store: &SequenceStore,
        threads: Option<usize>,
        report: Option<Bound<'py, PyAny>>,
    ) -> PyResult<Survey<'py>> {
        let round = self.0.take().expect(IS_OPEN);
        let survey = Watch { threads, report }
            .run(py, |control| round.finish(&store.0, control.until(None), 1.0))?
            .map_err(counting_error)?;
        let blocks = survey.blocks.into_iter().map(|own| own.into_pairs().into_flattened());
        Ok((blocks.map(|own| own.into_pyarray(py)).collect(), survey.sizes, survey.unassembled))
    }
}
