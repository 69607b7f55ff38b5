//! What a search gives back, as Python dictionaries.

use std::collections::BTreeMap;
use std::convert::Infallible;

use mqtc_core::fit::Edges;
use mqtc_core::search::Outcome;
use mqtc_core::tree::Tree;
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

use crate::convert::{Numbered, Parents, stop_name};

/// Numbers that become a NumPy array, since a list of them would be many times as large.
pub struct Packed(pub Vec<u32>);

impl<'py> IntoPyObject<'py> for Packed {
    type Target = PyArray1<u32>;
    type Output = Bound<'py, Self::Target>;
    type Error = Infallible;

    fn into_pyobject(self, py: Python<'py>) -> Result<Self::Output, Self::Error> {
        Ok(self.0.into_pyarray(py))
    }
}

#[derive(IntoPyObject)]
pub struct Fitted {
    parents: Parents,
    lengths: Option<Vec<f64>>,
    values: BTreeMap<&'static str, Vec<f64>>,
    neighbours: Option<Packed>,
}

impl Fitted {
    pub fn new(tree: &Tree, edges: Edges) -> Self {
        let numbered = Numbered::new(tree);
        let values = edges.values.iter().map(|(name, values)| (*name, numbered.arrange(values)));
        Self {
            lengths: edges.lengths.map(|lengths| numbered.arrange(&lengths)),
            values: values.collect(),
            neighbours: edges.neighbours.map(Packed),
            parents: numbered.parents,
        }
    }
}

#[derive(IntoPyObject)]
pub struct Solved {
    tree: Fitted,
    cost: f64,
    score: f64,
    score_error: f64,
    score_bound: Option<f64>,
    pub stopped_by: &'static str,
    trees_examined: u64,
    is_rough: bool,
    history: Vec<(u64, f64, f64, f64)>,
    mutations: Option<(Vec<u64>, Vec<u64>)>,
}

impl Solved {
    pub fn new(outcome: Outcome, tree: Fitted) -> Self {
        let steps = outcome.history.iter();
        Self {
            tree,
            cost: outcome.cost,
            score: outcome.score,
            score_error: outcome.score_error,
            score_bound: outcome.score_bound,
            stopped_by: stop_name(outcome.stop),
            trees_examined: outcome.examined,
            is_rough: outcome.is_rough,
            history: steps
                .map(|step| (step.examined, step.seconds, step.score, step.cost))
                .collect(),
            mutations: outcome.mutations.map(|lengths| (lengths.accepted, lengths.rejected)),
        }
    }
}
