//! Distances between aligned sequences. A pair is compared on the columns where both are known.
//!
//! DNA is corrected after Jukes and Cantor 1969, and proteins by their log odds under LG
//! (Le and Gascuel 2008).

use std::sync::LazyLock;

use rayon::prelude::*;

use super::planes::Planes;
use super::runs::Runs;
use super::sketch::{self, Sketch};
use super::{Counts, Measure, Pair};
use crate::alignment::differences::Differences;
use crate::alignment::model::Model;
use crate::alignment::{Alignment, Alphabet};
use crate::control::Halt;
use crate::tuning;

/// This many rows stay in the cache while all the others pass.
const ROWS_AT_ONCE: usize = 16;
/// So many tell whether sequences are close, but for one in so many.
const ROWS_SAMPLED: usize = 64;
const ROWS_PER_OUTLIER: usize = 16;

/// An alignment, ready for any pair to be measured.
pub struct Columns<'a> {
    rows: Rows,
    /// Close sequences, which are always DNA, have none.
    letters: Option<&'a Alignment<'a>>,
    /// The known sites of each sequence.
    sizes: Vec<u32>,
}

enum Rows {
    Planes(Planes),
    Runs(Runs),
}

impl Rows {
    fn of_differences(alignment: &Differences) -> Self {
        let letters = alignment.sequences() * alignment.sites();
        if alignment.runs.len() * tuning::LEAST_SITES_PER_RUN <= letters {
            Self::Runs(Runs::new(alignment))
        } else {
            Self::Planes(Planes::of_differences(alignment))
        }
    }

    #[inline]
    fn compare(&self, one: usize, other: usize) -> [u32; 2] {
        match self {
            Self::Planes(planes) => planes.compare(one, other),
            Self::Runs(runs) => runs.compare(one, other),
        }
    }
}

/// A distance, and how well it is founded.
#[derive(Clone, Copy)]
pub struct Measured {
    /// Substitutions a site, or for discrete states and genotypes the share that differs.
    pub distance: f64,
    /// The columns that it rests on.
    pub shared: u32,
    /// Whether those are none, or under half of the shorter sequence.
    pub is_thin: bool,
}

impl<'a> Columns<'a> {
    /// Lays the sequences out in bit planes.
    pub fn new(alignment: &'a Alignment<'a>) -> Self {
        Self::of(Rows::Planes(Planes::new(alignment)), Some(alignment), alignment.sequences())
    }

    /// For close sequences, whose pairs take time as their differences do.
    pub fn of_differences(alignment: &Differences) -> Self {
        Self::of(Rows::of_differences(alignment), None, alignment.sequences())
    }

    fn of(rows: Rows, letters: Option<&'a Alignment<'a>>, count: usize) -> Self {
        Self { sizes: (0..count).map(|row| rows.compare(row, row)[0]).collect(), rows, letters }
    }

    /// One pair, on its own.
    #[inline]
    pub fn between(&self, one: usize, other: usize) -> Measured {
        let [shared, differing] = self.rows.compare(one, other);
        let share = f64::from(differing) / f64::from(shared.max(1));
        // A likeness below this cannot be told from none.
        let noise = || 1.0 / f64::from(shared.max(4)).sqrt();
        let alphabet = self.letters.map_or(Alphabet::Dna, Alignment::alphabet);
        let distance = match self.letters {
            _ if differing == 0 => 0.0,
            _ if matches!(alphabet, Alphabet::States | Alphabet::Genotypes) => share,
            Some(letters) if alphabet == Alphabet::Protein => {
                let likeness = SCORES.likeness(letters.row(one), letters.row(other));
                SCORES.time_of(likeness.max(noise() / 2.0))
            }
            // The Jukes-Cantor distance, under gamma-distributed rates of shape 1.
            _ => 0.75 * (1.0 / (1.0 - share / 0.75).max(noise()) - 1.0),
        };
        // Missing calls are scattered, so any that a pair shares are a fair sample.
        let shorter = self.sizes[one].min(self.sizes[other]);
        let is_thin = shared == 0 || (2 * shared < shorter && alphabet != Alphabet::Genotypes);
        Measured { distance, shared, is_thin }
    }

    /// Fills the square of all distances, unless halted. Gives the pairs of which nothing is known,
    /// and which are set far apart.
    pub fn fill(&self, square: &mut [f64], halt: Halt) -> Vec<[usize; 2]> {
        let n = self.objects();
        let blocks = square.par_chunks_mut(ROWS_AT_ONCE * n).enumerate();
        blocks.filter(|_| !halt.is_due()).for_each(|(block, distances)| {
            let (first, count) = (block * ROWS_AT_ONCE, distances.len() / n);
            for other in 0..first + count {
                for (one, distances) in (first..).zip(distances.chunks_mut(n)) {
                    distances[other] = if one == other { 0.0 } else { self.if_sound(one, other) };
                }
            }
            halt.advance(((2 * first + count) * count) as f64 / (n * n) as f64);
        });
        super::mirror(square, n);
        let rough =
            |u, v| Some(self.between(u, v)).filter(|own| own.shared > 0).map(|own| own.distance);
        super::fill_unknown(square, n, rough, halt)
    }

    /// The shared and the differing sites of all pairs, unless halted.
    pub fn counts(&self, halt: Halt) -> Counts {
        let mut counts = Counts::new(self.objects());
        let rows: Vec<_> = counts.rows_mut().collect();
        rows.into_par_iter().filter(|_| !halt.is_due()).for_each(|row| {
            let one = row.len();
            (0..).zip(row).for_each(|(other, own)| *own = self.rows.compare(one, other));
        });
        counts
    }

    /// Whether the sequences are near their consensus, and nearer still to one another, so that an
    /// edge of their tree seldom changes a site twice.
    pub fn are_close(alignment: &Differences) -> bool {
        let sites_of = |is_base: bool| {
            let runs = alignment.runs.iter().filter(|run| run.set().is_power_of_two() == is_base);
            runs.map(|run| run.sites().len()).sum::<usize>()
        };
        let (count, differing) = (alignment.sequences(), sites_of(true));
        let known = count * alignment.sites() - sites_of(false);
        if differing as f64 > tuning::MOST_DIVERGENCE_OF_CLOSE * known as f64 {
            return false;
        }
        let rows = Rows::of_differences(alignment);
        // Copies of a sequence say nothing of the edges between different ones.
        let to_nearest = |one: usize| {
            let pairs = (0..count).into_par_iter().map(|other| rows.compare(one, other));
            let shares = pairs.filter(|pair| pair[1] > 0).map(|[all, own]| own as f64 / all as f64);
            shares.min_by(f64::total_cmp).unwrap_or(0.0)
        };
        let sample = (0..count).step_by(count.div_ceil(ROWS_SAMPLED));
        let mut nearest: Vec<_> = sample.map(to_nearest).collect();
        // An outgroup, or a few bad sequences, must not decide for all.
        nearest.sort_by(f64::total_cmp);
        nearest.truncate(nearest.len() - nearest.len() / ROWS_PER_OUTLIER);
        nearest.iter().sum::<f64>()
            <= tuning::MOST_DISTANCE_TO_NEAREST_OF_CLOSE * nearest.len() as f64
    }

    /// NaN for a pair that shares too few columns.
    #[inline]
    fn if_sound(&self, one: usize, other: usize) -> f64 {
        let Measured { distance, is_thin, .. } = self.between(one, other);
        if is_thin { f64::NAN } else { distance }
    }
}

impl Measure for Columns<'_> {
    fn objects(&self) -> usize {
        self.sizes.len()
    }

    fn of_pairs(&self, pairs: &[Pair], halt: Halt) -> Option<Vec<f64>> {
        super::in_parallel(pairs, halt, |pairs, distances| {
            for (&[one, other], distance) in pairs.iter().zip(distances) {
                *distance = self.if_sound(one as usize, other as usize);
            }
        })
    }

    /// The features of a sequence are its differences from the consensus.
    fn sketches(&self, seed: u64, halt: Halt) -> Option<Vec<Sketch>> {
        let count = self.objects();
        Some(match &self.rows {
            Rows::Runs(runs) => {
                sketch::of_features(count, seed, halt, |row, found| runs.differences(row, found))
            }
            Rows::Planes(planes) => {
                let consensus = planes.consensus();
                sketch::of_features(count, seed, halt, |row, found| {
                    planes.differences(row, &consensus, found)
                })
            }
        })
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
        let (transitions, pi) = (model.transitions(Self::TIME), model.frequencies);
        let states = || (0..20).flat_map(|a| (0..20).map(move |b| (a, b)));
        let raw = |a: usize, b: usize| (transitions[a][b] / pi[b]).ln();
        let unrelated: f64 = states().map(|(a, b)| pi[a] * pi[b] * raw(a, b)).sum();
        let odds = |a, b| raw(a, b) - unrelated;
        let mut pairs = vec![[0; 2]; 1 << 12];
        for (a, b) in states() {
            let letters = Alphabet::Protein.letters();
            let scores = [odds(a.max(b), a.min(b)), (odds(a, a) + odds(b, b)) / 2.0];
            pairs[Self::place(letters[a], letters[b])] = scores.map(|s| (s * Self::UNIT) as i32);
        }
        let expected = |time: f64| {
            let transitions = model.transitions(time);
            states().map(|(a, b)| pi[a] * transitions[a][b] * odds(a, b)).sum::<f64>()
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
