//! Time-reversible substitution models: GTR (Tavaré 1986) and LG (Le and Gascuel 2008).

use super::{Alignment, lg};

type Matrix<const K: usize> = [[f64; K]; K];

/// A model on `K` states, scaled to one substitution in a unit of time. The transition
/// probabilities are P(t) = right · exp(values · t) · left.
#[derive(Clone)]
pub struct Model<const K: usize> {
    /// The stationary frequencies.
    pub frequencies: [f64; K],
    /// The eigenvalues, in descending order from the first, which is 0.
    pub values: [f64; K],
    /// The left eigenvectors, as rows.
    pub left: Matrix<K>,
    /// The right eigenvectors, as columns.
    pub right: Matrix<K>,
}

impl<const K: usize> Model<K> {
    /// From the exchangeabilities between each state and the lower ones, and any multiple of the
    /// frequencies.
    pub fn new(exchange: impl Fn(usize, usize) -> f64, counts: [f64; K]) -> Self {
        let frequencies = counts.map(|count| count / counts.iter().sum::<f64>());
        let roots = frequencies.map(f64::sqrt);
        let rate = |a: usize, b: usize| if a == b { 0.0 } else { exchange(a.max(b), a.min(b)) };
        let leaving = |a: usize| (0..K).map(|b| rate(a, b) * frequencies[b]).sum::<f64>();
        let total: f64 = (0..K).map(|a| frequencies[a] * leaving(a)).sum();
        let (values, vectors) = eigen(matrix(|a, b| {
            (if a == b { -leaving(a) } else { rate(a, b) * roots[a] * roots[b] }) / total
        }));
        Self {
            frequencies,
            values,
            left: matrix(|value, state| vectors[state][value] * roots[state]),
            right: matrix(|state, value| vectors[state][value] / roots[state]),
        }
    }

    /// The transition probabilities P(t).
    pub fn transitions(&self, time: f64) -> Matrix<K> {
        let decays = self.values.map(|value| (value * time).exp());
        matrix(|a, b| (0..K).map(|k| self.right[a][k] * decays[k] * self.left[k][b]).sum())
    }
}

impl Model<20> {
    /// The LG model.
    pub fn lg() -> Self {
        Self::new(|a, b| lg::EXCHANGEABILITIES[a * (a - 1) / 2 + b], lg::FREQUENCIES)
    }
}

impl Model<4> {
    /// The general time-reversible model (GTR), from the matrix logarithm of the counts of base
    /// pairs between similar sequences.
    pub fn gtr(alignment: &Alignment, pairs: impl Iterator<Item = [usize; 2]>) -> Self {
        /// Below this an eigenvalue is noise, and its logarithm would make a rate of it.
        const LEAST_VALUE: f64 = 0.02;
        /// No exchangeability is below this share of the greatest.
        const RAREST: f64 = 0.01;

        let mut seen = [[1.0; 4]; 4];
        for [one, other] in pairs {
            for (&a, &b) in alignment.row(one).iter().zip(alignment.row(other)) {
                if let (Some(a), Some(b)) = (alignment.state(a), alignment.state(b)) {
                    seen[a][b] += 1.0;
                }
            }
        }
        let seen: Matrix<4> = matrix(|a, b| seen[a][b] + seen[b][a]);
        let counts = seen.map(|row| row.iter().sum::<f64>());
        let scale = |a: usize, b: usize| (counts[a] * counts[b]).sqrt();
        let (values, vectors) = eigen::<4>(matrix(|a, b| seen[a][b] / scale(a, b)));
        let logs = values.map(|value| value.max(LEAST_VALUE).ln());
        let exchange = |a: usize, b: usize| {
            (0..4).map(|k| vectors[a][k] * logs[k] * vectors[b][k]).sum::<f64>() / scale(a, b)
        };
        let all = (0..4).flat_map(|a| (0..a).map(move |b| exchange(a, b)));
        let least = RAREST * all.fold(f64::MIN_POSITIVE.sqrt(), f64::max);
        Self::new(|a, b| exchange(a, b).max(least), counts)
    }
}

fn matrix<const K: usize>(entry: impl Fn(usize, usize) -> f64) -> Matrix<K> {
    std::array::from_fn(|row| std::array::from_fn(|column| entry(row, column)))
}

/// The eigenvalues of a symmetric matrix in descending order, and its eigenvectors as columns, by
/// Jacobi rotations.
fn eigen<const K: usize>(mut entries: Matrix<K>) -> ([f64; K], Matrix<K>) {
    const SWEEPS: usize = 12;
    let mut vectors: Matrix<K> = matrix(|a, b| f64::from(a == b));
    for (p, q) in (0..SWEEPS).flat_map(|_| (0..K).flat_map(|q| (0..q).map(move |p| (p, q)))) {
        if entries[p][q].abs() < 1e-18 {
            continue;
        }
        let slope = (entries[q][q] - entries[p][p]) / (2.0 * entries[p][q]);
        let tangent = slope.signum() / (slope.abs() + (slope * slope + 1.0).sqrt());
        let cosine = 1.0 / (tangent * tangent + 1.0).sqrt();
        let rotated = |a: f64, b: f64| (cosine * (a - tangent * b), cosine * (b + tangent * a));
        for row in entries.iter_mut().chain(&mut vectors) {
            (row[p], row[q]) = rotated(row[p], row[q]);
        }
        let (before, after) = entries.split_at_mut(q);
        for (a, b) in before[p].iter_mut().zip(&mut after[0]) {
            (*a, *b) = rotated(*a, *b);
        }
    }
    let mut order: [usize; K] = std::array::from_fn(|place| place);
    order.sort_by(|&a, &b| entries[b][b].total_cmp(&entries[a][a]));
    (order.map(|k| entries[k][k]), vectors.map(|row| order.map(|k| row[k])))
}
