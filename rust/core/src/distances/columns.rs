//! Distances between aligned sequences. A pair is compared on the columns where both are known.

use std::sync::LazyLock;

use rayon::prelude::*;

use super::planes::Planes;
use crate::alignment::model::Model;
use crate::alignment::{Alignment, Alphabet};
use crate::control::Halt;

/// This many rows stay in the cache while all the others pass.
const ROWS_AT_ONCE: usize = 16;

/// An alignment, ready for any pair to be measured.
pub struct Columns<'a> {
    alignment: &'a Alignment<'a>,
    planes: Planes,
    /// The known sites of each sequence.
    sizes: Vec<u32>,
}

/// A distance, and how well it is founded.
#[derive(Clone, Copy)]
pub struct Measured {
    /// Substitutions a site, or for discrete states the share of sites that differ.
    pub distance: f64,
    /// The columns that it rests on.
    pub shared: u32,
    /// Whether those are under half of the shorter sequence.
    pub is_thin: bool,
}

impl<'a> Columns<'a> {
    /// Lays the sequences out in planes of bits.
    pub fn new(alignment: &'a Alignment<'a>) -> Self {
        let planes = Planes::new(alignment);
        let sizes = (0..alignment.sequences()).map(|row| planes.compare(row, row)[0]).collect();
        Self { alignment, planes, sizes }
    }

    /// One pair, on its own.
    #[inline]
    pub fn between(&self, one: usize, other: usize) -> Measured {
        let [shared, differing] = self.planes.compare(one, other);
        let share = f64::from(differing) / f64::from(shared.max(1));
        // A likeness below this cannot be told from none.
        let noise = || 1.0 / f64::from(shared.max(4)).sqrt();
        let distance = match self.alignment.alphabet() {
            _ if differing == 0 => 0.0,
            // That of Jukes and Cantor, under exponentially distributed rates.
            Alphabet::Dna => 0.75 * (1.0 / (1.0 - share / 0.75).max(noise()) - 1.0),
            Alphabet::Protein => {
                let [one, other] = [one, other].map(|row| self.alignment.row(row));
                SCORES.time_of(SCORES.likeness(one, other).max(noise() / 2.0))
            }
            Alphabet::States => share,
        };
        let is_thin = 2 * shared < self.sizes[one].min(self.sizes[other]).max(1);
        Measured { distance, shared, is_thin }
    }

    /// Fills the square of the distances between some sequences, unless the halt falls due.
    /// Gives the pairs of places in it of which nothing is known, and which are set far apart.
    pub fn fill(&self, rows: &[usize], square: &mut [f64], halt: Halt) -> Vec<[usize; 2]> {
        let n = rows.len();
        let blocks = square.par_chunks_mut(ROWS_AT_ONCE * n).zip(rows.par_chunks(ROWS_AT_ONCE));
        blocks.enumerate().filter(|_| !halt.is_due()).for_each(|(block, (distances, own))| {
            let end = block * ROWS_AT_ONCE + own.len();
            for (column, &other) in rows[..end].iter().enumerate() {
                for (distances, &one) in distances.chunks_mut(n).zip(own) {
                    let Measured { distance, is_thin, .. } = self.between(one, other);
                    // Until they are filled in, thin pairs are marked by their sign.
                    distances[column] = if is_thin && one != other { -1.0 } else { distance };
                }
            }
            halt.advance(((2 * end - own.len()) * own.len()) as f64 / (n * n) as f64);
        });
        super::mirror(square, n);
        self.fill_thin(rows, square, halt)
    }

    /// In a thin pair, each is stood in for by its nearest that overlaps both.
    fn fill_thin(&self, rows: &[usize], square: &mut [f64], halt: Halt) -> Vec<[usize; 2]> {
        let n = rows.len();
        let guesses_of = |u: usize| -> Vec<(usize, Option<f64>)> {
            let own = &square[u * n..][..n];
            if halt.is_due() || own.iter().all(|&distance| distance >= 0.0) {
                return Vec::new();
            }
            let (mut sound, thin): (Vec<_>, Vec<_>) = (0..n).partition(|&v| own[v] >= 0.0);
            sound.sort_by(|&a, &b| own[a].total_cmp(&own[b]));
            let guess = |v: usize| {
                let proxy = sound.iter().find(|&&proxy| square[proxy * n + v] >= 0.0);
                proxy.map(|&proxy| own[proxy].max(square[proxy * n + v])).or_else(|| {
                    let measured = self.between(rows[u], rows[v]);
                    (measured.shared > 0).then_some(measured.distance)
                })
            };
            thin.into_iter().map(|v| (v, guess(v))).collect()
        };
        let guesses: Vec<_> = (0..n).into_par_iter().map(guesses_of).collect();
        let mut unknown = Vec::new();
        if guesses.iter().any(|own| !own.is_empty()) {
            let far = square.iter().fold(0.0, |most: f64, &distance| most.max(distance));
            square.iter_mut().for_each(|distance| *distance = distance.max(0.0));
            for (u, own) in guesses.into_iter().enumerate() {
                for (v, guess) in own {
                    square[u * n + v] += guess.unwrap_or(far) / 2.0;
                    square[v * n + u] += guess.unwrap_or(far) / 2.0;
                    unknown.extend((guess.is_none() && u < v).then_some([u, v]));
                }
            }
        }
        unknown
    }
}

static SCORES: LazyLock<Scores> = LazyLock::new(Scores::new);

/// The log odds of pairs of amino acids under LG, and how their sum is expected to fall in time.
struct Scores {
    /// For two letters by their low bits: their score, and the mean of each one's with itself.
    pairs: Vec<[i32; 2]>,
    /// Rising times, each with the expected ratio of those two sums.
    curve: Vec<(f64, f64)>,
}

impl Scores {
    /// The time whose log odds tell near and far pairs apart about equally well.
    const TIME: f64 = 1.5;
    /// Scores are whole numbers, so that their sums are quick and have no order.
    const UNIT: f64 = 65_536.0;
    /// No sum over so many sites overflows.
    const SITES_AT_ONCE: usize = 4096;

    fn new() -> Self {
        let model = Model::lg();
        let (chances, pi) = (model.chances(Self::TIME), model.frequencies);
        let states = || (0..20).flat_map(|a| (0..20).map(move |b| (a, b)));
        let raw = |a: usize, b: usize| (chances[a][b] / pi[b]).ln();
        let unrelated: f64 = states().map(|(a, b)| pi[a] * pi[b] * raw(a, b)).sum();
        let odds = |a, b| raw(a, b) - unrelated;
        let mut pairs = vec![[0; 2]; 1 << 12];
        for (a, b) in states() {
            let letters = Alphabet::Protein.letters();
            let scores = [odds(a.max(b), a.min(b)), (odds(a, a) + odds(b, b)) / 2.0];
            pairs[Self::place(letters[a], letters[b])] = scores.map(|s| (s * Self::UNIT) as i32);
        }
        let expected = |time: f64| {
            let chances = model.chances(time);
            states().map(|(a, b)| pi[a] * chances[a][b] * odds(a, b)).sum::<f64>()
        };
        let times = std::iter::successors(Some(1e-3), |time| Some(time * 1.095));
        let times = std::iter::once(0.0).chain(times.take(120));
        let whole = expected(0.0);
        Self { pairs, curve: times.map(|time| (time, expected(time) / whole)).collect() }
    }

    #[inline]
    fn place(a: u8, b: u8) -> usize {
        usize::from(a & 63) << 6 | usize::from(b & 63)
    }

    fn likeness(&self, one: &[u8], other: &[u8]) -> f64 {
        let (mut score, mut most) = (0.0, 0.0);
        for (one, other) in one.chunks(Self::SITES_AT_ONCE).zip(other.chunks(Self::SITES_AT_ONCE)) {
            let scores = one.iter().zip(other).map(|(&a, &b)| self.pairs[Self::place(a, b)]);
            let sums = scores.fold([0; 2], |sums, own| [sums[0] + own[0], sums[1] + own[1]]);
            (score, most) = (score + f64::from(sums[0]), most + f64::from(sums[1]));
        }
        score / most
    }

    fn time_of(&self, likeness: f64) -> f64 {
        let next = self.curve.partition_point(|&(_, own)| own > likeness);
        let next = next.clamp(1, self.curve.len() - 1);
        let ((early, high), (late, low)) = (self.curve[next - 1], self.curve[next]);
        early + (late - early) * ((high - likeness) / (high - low)).clamp(0.0, 1.0)
    }
}
