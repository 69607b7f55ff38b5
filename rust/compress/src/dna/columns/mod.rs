//! Genomes aligned to one reference, so that each is parsed once and not for each pair.
//!
//! The positions of the reference are the *columns*. The coder wants a short code, and takes any
//! copy that saves bits. Here a copy has to be orthologous to its source, so whatever is doubtful
//! is left out.

mod assembly;
mod bitset;
mod chains;
mod reads;

use std::ops::Range;

use self::bitset::BitSet;
use super::{Index, REACH, Sequence};
use crate::{Error, Match};

/// What the reference lacks of an assembly is added to it, if that is over this share of the
/// assembly.
const NOVEL: f64 = 0.25;
/// Reads make a poor reference. They are added if the first share of them is novel, until only the
/// second is.
const NOVEL_IN_READS: [f64; 2] = [0.75, 0.1];
/// The shortest stretch that joins, of an assembly and of reads.
const LEAST_LEFTOVER: [usize; 2] = [500, 80];
/// The novel share is estimated from so many windows of so many bases.
const WINDOWS: usize = 40;
const WINDOW: usize = 2048;
/// The reference stops growing at this size, or at so many times the genome that wants to join.
const FULL: usize = 32 << 20;
const FULL_IN_GENOMES: usize = 3;

/// For each 64 columns: those that a genome covers, and the two bits by which it differs there.
pub type Row = Vec<[u64; 3]>;

/// The letters of one sample, end to end.
pub struct Genome {
    /// Its contigs or its reads.
    pub sequence: Sequence,
    /// Whether they are reads.
    pub is_reads: bool,
}

/// What became of a genome that was offered to the reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Offer {
    /// The reference had most of it.
    Known,
    /// The reference has grown by what it lacked.
    Joined,
    /// The reference lacks much of it, but is full.
    Refused,
}

/// The columns: one genome, and what later ones have added.
pub struct Reference {
    forward: Sequence,
    index: Index,
}

impl Reference {
    /// Indexes the columns, of which there may be none yet.
    pub fn new(forward: Sequence, stopped: impl Fn() -> bool) -> Result<Self, Error> {
        Ok(Self { index: Index::new(&forward, stopped)?, forward })
    }

    /// What [`Self::new`] makes the same reference of.
    pub fn sequence(&self) -> &Sequence {
        &self.forward
    }

    /// The length of a [`Row`].
    pub fn words(&self) -> usize {
        self.columns().div_ceil(64)
    }

    /// Grows, if it lacks much of the genome.
    pub fn offer(&mut self, genome: &Genome, stopped: impl Fn() -> bool) -> Result<Offer, Error> {
        let (y, least) = (&genome.sequence, LEAST_LEFTOVER[usize::from(genome.is_reads)]);
        let sample = windows(y, 0..WINDOWS);
        let novel = share_of(&sample, &self.leftovers(&sample, least, &stopped)?);
        if novel <= if genome.is_reads { NOVEL_IN_READS[0] } else { NOVEL } {
            return Ok(Offer::Known);
        }
        let full = if genome.is_reads { FULL } else { FULL.max(FULL_IN_GENOMES * y.len()) };
        if self.columns() >= full.min(REACH) {
            return Ok(Offer::Refused);
        }
        if genome.is_reads {
            self.grow_by_reads(y, &stopped)?;
        } else {
            self.grow(y, least, &stopped)?;
        }
        Ok(Offer::Joined)
    }

    /// The genome's bases on these columns.
    pub fn project(&self, genome: &Genome, stopped: impl Fn() -> bool) -> Result<Row, Error> {
        match genome.is_reads {
            true => reads::project(self, &genome.sequence, stopped),
            false => assembly::project(self, &genome.sequence, stopped),
        }
    }

    fn columns(&self) -> usize {
        self.index.both.len() / 2
    }

    /// A few reads at a time, so that they seldom bring the same bases twice.
    fn grow_by_reads(&mut self, y: &Sequence, stopped: &impl Fn() -> bool) -> Result<(), Error> {
        let (before, mut done, mut novel) = (self.columns(), 0, 1.0);
        while novel > NOVEL_IN_READS[1] && done * WINDOW < y.len() && self.columns() < FULL {
            let count = 1 + (self.columns() - before) / (4 * WINDOW);
            novel = self.grow(&windows(y, done..done + count), LEAST_LEFTOVER[1], stopped)?;
            done += count;
        }
        Ok(())
    }

    /// Gives the share of `y` that joined.
    fn grow(
        &mut self,
        y: &Sequence,
        least: usize,
        stopped: &impl Fn() -> bool,
    ) -> Result<f64, Error> {
        let leftovers = self.leftovers(y, least, stopped)?;
        let mut parts = vec![(&self.forward, 0..self.forward.len())];
        parts.extend(leftovers.iter().map(|stretch| (y, stretch.clone())));
        *self = Self::new(Sequence::joined(&parts), stopped)?;
        Ok(share_of(y, &leftovers))
    }

    /// The stretches of `y` that no chain spans, if they have `least` bases or half of all.
    fn leftovers(
        &self,
        y: &Sequence,
        least: usize,
        stopped: &impl Fn() -> bool,
    ) -> Result<Vec<Range<usize>>, Error> {
        let (mut leftovers, mut seen) = (Vec::new(), 0);
        let chains = chains::parse(&self.index, y, stopped)?;
        for span in chains.iter().map(|chain| chain.span()).chain(Some(y.len()..y.len())) {
            leftovers.push(seen..span.start.max(seen));
            seen = seen.max(span.end);
        }
        let least = least.min(y.known() / 2).max(1);
        leftovers.retain(|stretch| known_in(y, stretch) >= least);
        Ok(leftovers)
    }

    /// What a copy says of each 64 of its columns, on the forward strand, and where they begin.
    #[inline(always)]
    fn words_of(&self, y: &Sequence, copy: Match) -> impl Iterator<Item = (usize, [u64; 3])> {
        let x = &self.index.both;
        let is_reversed = copy.source >= self.columns();
        (0..copy.length).step_by(64).map(
            #[inline(always)]
            move |done| {
                let (source, target) = (copy.source + done, copy.target + done);
                let length = (copy.length - done).min(64);
                let known =
                    u64::MAX >> (64 - length) & !(x.unknown_at(source) | y.unknown_at(target));
                let (old, new) = (x.at(source), y.at(target));
                let planes = [known, known & (old.high ^ new.high), known & (old.low ^ new.low)];
                // Two bases differ by the same bits as their complements do.
                match is_reversed {
                    true => (
                        x.len() - source - length,
                        planes.map(|own| own.reverse_bits() >> (64 - length)),
                    ),
                    false => (source, planes),
                }
            },
        )
    }

    /// The columns of a copy.
    #[inline(always)]
    fn columns_of(&self, copy: Match) -> Range<usize> {
        let start = copy.source.min(self.index.both.len() - copy.source - copy.length);
        start..start + copy.length
    }
}

/// Sites that differ at over this rate are likely to be a wrong match, in a genome that usually
/// differs at the given one.
fn dirty_rate(usual: f64) -> f64 {
    0.02 + 16.0 * usual
}

/// Some of the windows that tile `y`, in an order that spreads any few of them evenly.
fn windows(y: &Sequence, numbers: Range<usize>) -> Sequence {
    let count = y.len().div_ceil(WINDOW);
    let bits = count.next_power_of_two().ilog2();
    let spread = (0..1 << bits).map(|number: usize| number.reverse_bits().rotate_left(bits));
    let chosen = spread.filter(|&window| window < count).skip(numbers.start).take(numbers.len());
    let stretch = |window: usize| (y, window * WINDOW..y.len().min((window + 1) * WINDOW));
    Sequence::joined(&chosen.map(stretch).collect::<Vec<_>>())
}

fn known_in(y: &Sequence, stretch: &Range<usize>) -> usize {
    stretch.len() - BitSet::count_in(stretch, |place| y.unknown_at(place))
}

fn share_of(y: &Sequence, stretches: &[Range<usize>]) -> f64 {
    let known: usize = stretches.iter().map(|stretch| known_in(y, stretch)).sum();
    known as f64 / y.known().max(1) as f64
}
