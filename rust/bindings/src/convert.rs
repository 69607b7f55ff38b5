//! Trees, errors and names as they cross between Python and the core.

use std::time::{Duration, Instant};

use mqtc_core::Square;
use mqtc_core::alignment::Alphabet;
use mqtc_core::control::Phase;
use mqtc_core::distances::table::Metric;
use mqtc_core::joining::Joining;
use mqtc_core::search::{Method, Rule, Stop};
use mqtc_core::tree::{ANCHOR, Tree};
use numpy::{PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;

pyo3::import_exception!(mqtc.base.errors, InputError);

/// A tree as Python has it: the parent of every node but the last. Leaves come first, and every
/// node before its parent.
pub type Parents = Vec<usize>;

pub fn input_error(cause: impl ToString) -> PyErr {
    InputError::new_err(cause.to_string())
}

pub fn square_of<'a>(values: &'a PyReadonlyArray2<f64>, least: usize) -> PyResult<Square<'a>> {
    let &[rows, columns] = values.shape() else { unreachable!("the array has two dimensions") };
    if rows != columns || rows < least {
        return Err(input_error(format!("expected a square matrix of at least {least} rows")));
    }
    Ok(Square::new(values.as_slice()?, rows))
}

pub fn tree_from(parents: &[usize], leaves: usize) -> PyResult<Tree> {
    let edges: Vec<_> = parents.iter().enumerate().map(|(node, &parent)| [node, parent]).collect();
    let tree = Tree::from_edges(&edges).map_err(input_error)?;
    if tree.leaves() != leaves {
        return Err(input_error(format!("the tree has {} leaves, not {leaves}", tree.leaves())));
    }
    Ok(tree)
}

/// None for a time that no clock can reach.
pub fn deadline_in(seconds: Option<f64>) -> Option<Instant> {
    Instant::now().checked_add(Duration::try_from_secs_f64(seconds?.max(0.0)).ok()?)
}

/// For each of Python's edges, the node below it in the tree that was made from them.
pub fn edges_of<'a>(tree: &'a Tree, parents: &'a [usize]) -> impl Iterator<Item = usize> + 'a {
    let below = |(node, &parent)| if tree.parent(node) == parent { node } else { parent };
    parents.iter().enumerate().map(below)
}

/// A tree in Python's numbering, rooted at the internal node next to the anchor.
pub struct Numbered {
    pub parents: Parents,
    /// For each of Python's edges, the core's node below it.
    edges: Vec<usize>,
}

impl Numbered {
    pub fn new(tree: &Tree) -> Self {
        let mut edges: Vec<usize> = (0..tree.leaves()).collect();
        edges.extend(tree.internal_nodes_downward().iter().rev());
        let mut number = vec![0; tree.nodes()];
        for (new, &old) in edges.iter().enumerate() {
            number[old] = new;
        }
        edges.swap_remove(ANCHOR);
        let parent = |&node: &usize| if node == tree.top() { node } else { tree.parent(node) };
        Self { parents: edges.iter().map(|node| number[parent(node)]).collect(), edges }
    }

    /// Values for the edge above each of the core's nodes, in Python's order.
    pub fn arrange(&self, values: &[f64]) -> Vec<f64> {
        self.edges.iter().map(|&node| values[node]).collect()
    }
}

fn choice<T: Copy>(what: &str, name: &str, choices: &[(&str, T)]) -> PyResult<T> {
    let found = choices.iter().find(|(known, _)| *known == name).map(|&(_, value)| value);
    found.ok_or_else(|| input_error(format!("unknown {what} {name:?}")))
}

pub fn method_named(name: &str) -> PyResult<Method> {
    use Method::{Auto, Exact, HillClimb, Metropolis};
    let methods =
        [("auto", Auto), ("hillclimb", HillClimb), ("metropolis", Metropolis), ("exact", Exact)];
    choice("method", name, &methods)
}

pub fn rule_named(name: &str) -> PyResult<Rule> {
    use Rule::{Agreement, Auto, Never, Patience};
    let rules =
        [("auto", Auto), ("agreement", Agreement), ("patience", Patience), ("never", Never)];
    choice("stopping rule", name, &rules)
}

pub fn joining_named(name: &str) -> PyResult<Joining> {
    use Joining::{Bionj, Nj, Upgma};
    choice("joining", name, &[("nj", Nj), ("bionj", Bionj), ("upgma", Upgma)])
}

pub fn metric_named(name: &str) -> PyResult<Metric> {
    let metrics = [
        ("euclidean", Metric::Euclidean),
        ("cityblock", Metric::Cityblock),
        ("hamming", Metric::Hamming),
        ("cosine", Metric::Cosine),
        ("correlation", Metric::Correlation),
        ("jaccard", Metric::Jaccard),
        ("braycurtis", Metric::BrayCurtis),
    ];
    choice("metric", name, &metrics)
}

pub fn alphabet_named(name: &str) -> PyResult<Alphabet> {
    use Alphabet::{Dna, Genotypes, Protein, States};
    let known = [("dna", Dna), ("genotypes", Genotypes), ("protein", Protein), ("states", States)];
    choice("alphabet", name, &known)
}

pub fn stop_name(stop: Stop) -> &'static str {
    match stop {
        Stop::Optimal => "optimal",
        Stop::Agreement => "agreement",
        Stop::Patience => "patience",
        Stop::Stalled => "stalled",
        Stop::Target => "target",
        Stop::TimeLimit => "time_limit",
        Stop::Interrupted => "interrupted",
    }
}

pub fn phase_name(phase: Phase) -> &'static str {
    match phase {
        Phase::Start => "start",
        Phase::Neighbours => "neighbours",
        Phase::Bounds => "bounds",
        Phase::Search => "search",
        Phase::Exact => "exact",
        Phase::Refine => "refine",
        Phase::Fit => "fit",
    }
}
