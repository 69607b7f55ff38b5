//! Distances between the rows of a table that stores only its values other than 0.

use rayon::prelude::*;

use super::table::{Metric, Paired, Table};
use super::{Measure, Pair};
use crate::control::Halt;

struct Row<'a> {
    /// In rising order.
    columns: &'a [i64],
    values: &'a [f64],
    /// What its zeros have become by preparing it; `None` if it has a missing value.
    background: Option<f64>,
}

/// A table in compressed sparse row (CSR) form, ready for any pair of its rows to be measured.
pub struct SparseRows<'a> {
    rows: Vec<Row<'a>>,
    width: usize,
    metric: Metric,
}

struct Merged<'a> {
    rows: [&'a Row<'a>; 2],
    backgrounds: [f64; 2],
    width: usize,
}

impl Paired for Merged<'_> {
    fn columns(&self) -> usize {
        self.width
    }

    #[inline(always)]
    fn sum(&self, term: impl Fn(f64, f64) -> f64) -> f64 {
        let &Self { rows: [one, other], backgrounds, width: mut untouched } = self;
        let (mut sum, mut i, mut j) = (0.0, 0, 0);
        while i < one.values.len() && j < other.values.len() {
            // Chosen by index, since a branch here could not be predicted.
            let [in_one, in_other] =
                [one.columns[i] <= other.columns[j], other.columns[j] <= one.columns[i]]
                    .map(usize::from);
            let a = [backgrounds[0], one.values[i]][in_one];
            sum += term(a, [backgrounds[1], other.values[j]][in_other]);
            (i, j, untouched) = (i + in_one, j + in_other, untouched - 1);
        }
        let (ones, others) = (&one.values[i..], &other.values[j..]);
        sum + ones.iter().map(|&a| term(a, backgrounds[1])).sum::<f64>()
            + others.iter().map(|&b| term(backgrounds[0], b)).sum::<f64>()
            + (untouched - ones.len() - others.len()) as f64 * term(backgrounds[0], backgrounds[1])
    }
}

impl<'a> SparseRows<'a> {
    /// Each row runs from one of `starts` to the next. This may scale the values.
    pub fn new(
        starts: &[i64],
        columns: &'a [i64],
        mut values: &'a mut [f64],
        width: usize,
        metric: Metric,
    ) -> Self {
        let prepared = |span: &[i64]| {
            let columns = &columns[span[0] as usize..span[1] as usize];
            let values = values.split_off_mut(..columns.len()).expect("each column has a value");
            let is_whole = !values.iter().any(|value| value.is_nan());
            let background = is_whole.then(|| metric.prepare(values, width - columns.len()));
            Row { columns, values, background }
        };
        Self { rows: starts.windows(2).map(prepared).collect(), width, metric }
    }

    fn between(&self, pair: [usize; 2]) -> f64 {
        let rows = pair.map(|row| &self.rows[row]);
        if let [Some(one), Some(other)] = rows.map(|row| row.background) {
            let merged = Merged { rows, backgrounds: [one, other], width: self.width };
            return self.metric.between(&merged, self.width);
        }
        let [one, other] = rows.map(|row| {
            let mut whole = vec![row.background.unwrap_or(0.0); self.width];
            row.columns.iter().zip(row.values).for_each(|(&at, &own)| whole[at as usize] = own);
            whole
        });
        self.metric.between_partial(&one, &other, &mut Default::default())
    }
}

impl Table for SparseRows<'_> {
    fn fill(&self, square: &mut [f64], halt: Halt) {
        let n = self.rows.len();
        let lines = square.par_chunks_mut(n).enumerate().filter(|_| !halt.is_due());
        lines.for_each(|(u, line)| {
            (0..u).for_each(|v| line[v] = self.between([u, v]));
            halt.advance((2 * u + 1) as f64 / (n * n) as f64);
        });
        for u in 0..n {
            (0..u).for_each(|v| square[v * n + u] = square[u * n + v]);
        }
    }
}

impl Measure for SparseRows<'_> {
    fn objects(&self) -> usize {
        self.rows.len()
    }

    fn of_pairs(&self, pairs: &[Pair], halt: Halt) -> Option<Vec<f64>> {
        super::in_parallel(pairs, halt, |pairs, distances| {
            for (pair, distance) in pairs.iter().zip(distances) {
                *distance = self.between(pair.map(|row| row as usize));
            }
        })
    }

    fn is_tree_like(&self) -> bool {
        false
    }
}
