//! Adding new objects to an old tree.

use std::sync::atomic::Ordering;

use mqtc_core::control::Phase;
use mqtc_core::sparse::{fit, placement, prediction};
use pyo3::prelude::*;

use crate::convert::{Parents, input_error, tree_from};
use crate::measures::{Ledger, Source};
use crate::results::Fitted;
use crate::watch::Watch;

#[derive(IntoPyObject)]
pub struct Placed {
    tree: Fitted,
    nearest: Vec<(u32, f64)>,
    outliers: Vec<u32>,
    /// The cost, the paper's S(T), and the error of that.
    score: [f64; 3],
    pairs: u64,
}

/// The old tree is on the first of the source's objects. `draws` are the quartets for S(T).
#[pyfunction]
pub fn place(
    py: Python,
    source: Source,
    old: Parents,
    draws: usize,
    seed: u64,
    threads: Option<usize>,
    report: Option<Bound<PyAny>>,
) -> PyResult<Placed> {
    let (old, ledger) = (tree_from(&old, old.len().div_ceil(2) + 1)?, Ledger::default());
    let watch = Watch { threads, report };
    let (found, cause) =
        source.run(py, &ledger, watch, Phase::Neighbours, |measure, _, control| {
            let placed = placement::place(measure, &old, seed, control)?;
            Some((fit::uniform_score(measure, &placed.tree, draws, control.until(None))?, placed))
        })?;
    let (score, placed) = unless_cut_short(found, cause)?;
    Ok(Placed {
        tree: Fitted::new(&placed.tree, placed.edges),
        nearest: placed.nearest,
        outliers: placed.outliers,
        score: [score.cost, score.score, score.error],
        pairs: ledger.measured.load(Ordering::Relaxed),
    })
}

/// The cluster of each new object, given those of the old.
#[pyfunction]
pub fn predict(
    py: Python,
    source: Source,
    old: Parents,
    clusters: Vec<usize>,
    seed: u64,
    threads: Option<usize>,
) -> PyResult<Vec<Option<usize>>> {
    let (old, ledger) = (tree_from(&old, clusters.len())?, Ledger::default());
    let (found, cause) =
        source.run(py, &ledger, Watch::on(threads), Phase::Neighbours, |measure, _, control| {
            prediction::clusters(measure, &old, &clusters, seed, control.until(None))
        })?;
    unless_cut_short(found, cause)
}

fn unless_cut_short<T>(found: Option<T>, cause: Option<PyErr>) -> PyResult<T> {
    cause.map_or_else(|| found.ok_or_else(|| input_error("the measure gave no distances")), Err)
}
