//! The quick readers of `mqtc-text`.

use std::collections::HashMap;

use mqtc_text::vcf::{self, Fault};
use mqtc_text::{pairs, trees};
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;

use crate::results::Packed;

type Pairs<'a, 'py> = (Vec<&'a str>, Packed, Bound<'py, PyArray1<f64>>);

/// The labels; for each line the indexes of its two labels and its line number; and the values.
#[pyfunction]
pub fn read_pairs<'a, 'py>(
    py: Python<'py>,
    text: &'a [u8],
    delimiter: u8,
    columns: [usize; 3],
    first: u32,
    missing_marks: Vec<String>,
) -> Option<Pairs<'a, 'py>> {
    let read =
        || pairs::read(str::from_utf8(text).ok()?, delimiter, columns, first, &missing_marks);
    let found = py.detach(read)?;
    Some((found.labels, Packed(found.entries.into_flattened()), found.values.into_pyarray(py)))
}

#[derive(IntoPyObject)]
pub struct Trees<'py> {
    labels: Vec<String>,
    leaves: Packed,
    depths: Packed,
    values: Bound<'py, PyArray1<f32>>,
    tally: HashMap<&'static str, usize>,
    unread: Vec<usize>,
}

#[pyfunction]
pub fn read_trees(py: Python, texts: Vec<PyBackedStr>, least_support: f64) -> Trees {
    let texts: Vec<&str> = texts.iter().map(|text| &**text).collect();
    let found = py.detach(|| trees::read(&texts, least_support));
    Trees {
        labels: found.labels.into_iter().map(String::from).collect(),
        leaves: Packed(found.leaves),
        depths: Packed(found.depths),
        values: found.values.into_flattened().into_pyarray(py),
        tally: HashMap::from([
            ("supported", found.tally.supported),
            ("contracted", found.tally.contracted),
            ("in_shares", found.tally.in_shares),
            ("in_percent", found.tally.in_percent),
        ]),
        unread: found.unread,
    }
}

#[pyfunction]
pub fn read_numbers<'py>(py: Python<'py>, text: &str) -> Option<Bound<'py, PyArray1<f64>>> {
    let mut numbers = mqtc_text::numbers(text)?;
    numbers.shrink_to_fit();
    Some(numbers.into_pyarray(py))
}

#[derive(IntoPyObject)]
pub struct Calls<'py> {
    letters: Bound<'py, PyArray1<u8>>,
    filtered: usize,
    others: usize,
    /// The index of a bad line, the name of its fault, and the number that goes with that.
    fault: Option<(usize, &'static str, usize)>,
}

/// The calls in whole lines of a VCF file, site after site.
#[pyfunction]
pub fn read_calls<'py>(py: Python<'py>, text: &[u8], samples: usize) -> Calls<'py> {
    let found = py.detach(|| vcf::read(text, samples));
    let fault = found.as_ref().err().map(|(line, fault)| match *fault {
        Fault::Columns(count) => (*line, "columns", count),
        Fault::NoGenotypes => (*line, "format", 0),
        Fault::Call(sample) => (*line, "call", sample),
    });
    let vcf::Calls { letters, filtered, others } = found.unwrap_or_default();
    Calls { letters: letters.into_pyarray(py), filtered, others, fault }
}

/// The letters of all records of a plain FASTA file.
#[pyfunction]
pub fn read_contigs(text: &[u8]) -> Option<Vec<u8>> {
    mqtc_text::fasta::contigs(text)
}
