//! The sites that unaligned genomes share and differ at, with the heavy work linear in their
//! number.
//!
//! A [`Round`] builds a reference, aligns each genome to it, and compares all pairs as bit planes.
//! Genomes that it serves badly go through a round of their own.

mod scratch;
mod store;
mod stripes;

use std::io;
use std::sync::OnceLock;

use mqtc_compress::dna::Sequence;
use mqtc_compress::dna::columns::{Offer, Reference};
use rayon::prelude::*;

pub use self::store::SequenceStore;
use self::stripes::Stripes;
use super::Counts;
use crate::control::Halt;

/// Genomes are a group if they are nearer than this share of their distance to the reference,
const NEAR: f64 = 0.2;
/// and that is at least so many differences.
const LEAST_DIFFERENCES: f64 = 100.0;
/// They have to share this much of the shorter one.
const LEAST_SHARED: f64 = 0.1;
/// A stripe has at most so many words of 64 columns.
const WIDEST_STRIPE: usize = 256;

/// Why there are no counts.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    /// The work was halted.
    #[error("the work was stopped")]
    Stopped,
    /// A temporary file could not be made, written or read.
    #[error(transparent)]
    Scratch(#[from] io::Error),
}

/// A projection fails only by being stopped.
impl From<mqtc_compress::Error> for Failure {
    fn from(_: mqtc_compress::Error) -> Self {
        Self::Stopped
    }
}

/// What the rounds have found.
pub struct Survey {
    /// The counts in each block of columns.
    pub blocks: Vec<Counts>,
    /// The bases of each assembly, and the columns that each sample of reads has called.
    pub sizes: Vec<usize>,
    /// The samples whose reads had to serve as a reference.
    pub unassembled: Vec<usize>,
}

/// How a genome lies on the reference.
#[derive(Clone, Copy)]
struct Cover {
    columns: usize,
    /// The share of them at which it differs.
    far: f64,
}

/// Some different genomes and their reference. They go by their index into `places`.
pub struct Round {
    places: Vec<usize>,
    order: Vec<usize>,
    offers: Vec<Offer>,
    reference: Reference,
    stripes: Stripes,
    covers: Vec<OnceLock<Cover>>,
    blocks: usize,
}

impl Round {
    /// With several `blocks`, the counts are for resampling. Near groups then get no round of their
    /// own, since its blocks would not be those of the other pairs.
    pub fn new(
        store: &SequenceStore,
        places: Vec<usize>,
        blocks: usize,
        halt: Halt,
    ) -> Result<Self, Failure> {
        let (order, stopped) = (store.best_first(&places), || halt.is_due());
        let mut reference = Reference::new(Sequence::new(b""), stopped)?;
        let (mut offers, mut first_words) = (vec![Offer::Known; places.len()], None);
        for &member in &order {
            offers[member] = reference.offer(&store.genome(places[member])?, stopped)?;
            first_words.get_or_insert(reference.words());
        }
        let words = (first_words.unwrap_or(0) / blocks).clamp(1, WIDEST_STRIPE);
        let stripes = Stripes::new(reference.words(), words);
        let covers = vec![OnceLock::new(); places.len()];
        Ok(Self { places, order, offers, reference, stripes, covers, blocks })
    }

    /// For workers elsewhere.
    pub fn reference(&self) -> &Reference {
        &self.reference
    }

    /// Takes a genome's row, once.
    pub fn keep(&self, member: usize, row: &[[u64; 3]]) -> io::Result<()> {
        let count = |bits: fn(&[u64; 3]) -> u64| -> usize {
            row.iter().map(|word| bits(word).count_ones() as usize).sum()
        };
        let (columns, differing) = (count(|word| word[0]), count(|word| word[1] | word[2]));
        let cover = Cover { columns, far: differing as f64 / columns.max(1) as f64 };
        self.covers[member].set(cover).map_or(Ok(()), |()| self.stripes.add(member, row))
    }

    /// Projects the genomes whose rows it has not been given, and counts. This is `share` of all
    /// work.
    pub fn finish(self, store: &SequenceStore, halt: Halt, share: f64) -> Result<Survey, Failure> {
        let (count, each) = (self.places.len(), share / (3 * self.places.len()) as f64);
        (0..count).into_par_iter().try_for_each(|member| {
            if self.covers[member].get().is_none() {
                let genome = store.genome(self.places[member])?;
                self.keep(member, &self.reference.project(&genome, || halt.is_due())?)?;
            }
            halt.advance(each);
            Ok::<_, Failure>(())
        })?;
        let Self { places, order, offers, reference, stripes, covers, blocks } = self;
        drop(reference);
        let covers: Vec<_> = covers.into_iter().filter_map(OnceLock::into_inner).collect();
        let is_reads = |member: usize| store.is_reads(places[member]);
        let size = |own| if is_reads(own) { covers[own].columns } else { store.known(places[own]) };
        let mut survey = Survey {
            blocks: (0..blocks).map(|_| Counts::new(count)).collect(),
            sizes: (0..count).map(size).collect(),
            unassembled: (0..count)
                .filter(|&own| is_reads(own) && offers[own] == Offer::Joined)
                .collect(),
        };
        stripes.compare(&mut survey.blocks, halt, share / 3.0)?;

        let (strays, served): (Vec<_>, Vec<_>) =
            order.iter().partition(|&&member| offers[member] == Offer::Refused);
        let mut groups =
            if blocks == 1 { near_groups(served, &survey, &covers, is_reads) } else { Vec::new() };
        groups.push(strays);
        groups.retain(|group| (2..count).contains(&group.len()));
        let again = |group: &Vec<usize>| {
            let own = group.iter().map(|&member| places[member]).collect();
            Self::new(store, own, blocks, halt)?.finish(store, halt, each * group.len() as f64)
        };
        let finer: Vec<_> = groups.par_iter().map(again).collect::<Result<_, _>>()?;
        groups.iter().zip(finer).for_each(|(group, own)| survey.replace(group, own));
        Ok(survey)
    }
}

impl Survey {
    fn replace(&mut self, group: &[usize], finer: Self) {
        self.blocks.iter_mut().zip(&finer.blocks).for_each(|(own, new)| own.replace(group, new));
        for (&member, size) in group.iter().zip(finer.sizes) {
            self.sizes[member] = size.max(self.sizes[member]);
        }
        self.unassembled.extend(finer.unassembled.into_iter().map(|member| group[member]));
    }
}

/// Genomes that are much nearer to each other than to the reference inherit its gaps and its wrong
/// copies. Each group is a star around an assembly, so that it cannot straggle.
fn near_groups(
    mut left: Vec<usize>,
    survey: &Survey,
    covers: &[Cover],
    is_reads: impl Fn(usize) -> bool,
) -> Vec<Vec<usize>> {
    let are_near = |one: usize, other: usize| {
        let [shared, differing] = survey.blocks[0].of(one, other).map(f64::from);
        let to_reference = covers[one].far.min(covers[other].far) * shared;
        shared >= LEAST_SHARED * survey.sizes[one].min(survey.sizes[other]) as f64
            && to_reference >= LEAST_DIFFERENCES
            && differing < NEAR * to_reference
    };
    let mut groups = Vec::new();
    while let Some(&centre) = left.first().filter(|&&centre| !is_reads(centre)) {
        let group;
        (group, left) = left.iter().partition(|&&own| own == centre || are_near(centre, own));
        groups.push(group);
    }
    groups
}
