//! The sequence store: packed genomes in temporary storage, so that only those in use are in
//! memory.

use std::hash::BuildHasher;
use std::io;

use mqtc_compress::dna::Sequence;
use mqtc_compress::dna::columns::Genome;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::scratch::Scratch;

/// Each different genome once, under an index of its own, its *place*.
#[derive(Default)]
pub struct SequenceStore {
    scratch: Scratch,
    entries: Vec<Entry>,
    by_fingerprint: FxHashMap<u64, Vec<usize>>,
}

struct Entry {
    start: u64,
    bytes: usize,
    known: usize,
    is_reads: bool,
    fingerprint: u64,
}

impl SequenceStore {
    /// Gives its place.
    pub fn add(&mut self, letters: &[u8], is_reads: bool) -> io::Result<usize> {
        let sequence = Sequence::new(letters);
        let packed = sequence.to_bytes();
        let fingerprint = FxBuildHasher.hash_one(&packed);
        for &place in self.by_fingerprint.get(&fingerprint).into_iter().flatten() {
            if self.is_reads(place) == is_reads && self.packed(place)? == packed {
                return Ok(place);
            }
        }
        let (start, place) = (self.scratch.append(&packed)?, self.entries.len());
        let (bytes, known) = (packed.len(), sequence.known());
        self.entries.push(Entry { start, bytes, known, is_reads, fingerprint });
        self.by_fingerprint.entry(fingerprint).or_default().push(place);
        Ok(place)
    }

    /// As [`Sequence::from_bytes`] takes it.
    pub fn packed(&self, place: usize) -> io::Result<Vec<u8>> {
        let mut bytes = vec![0; self.entries[place].bytes];
        self.scratch.read(self.entries[place].start, &mut bytes).map(|()| bytes)
    }

    /// The genome at a place.
    pub fn genome(&self, place: usize) -> io::Result<Genome> {
        let sequence = Sequence::from_bytes(&self.packed(place)?);
        Ok(Genome { sequence, is_reads: self.is_reads(place) })
    }

    /// How many of its letters are A, C, G or T.
    pub fn known(&self, place: usize) -> usize {
        self.entries[place].known
    }

    /// Whether it is reads, and no assembly.
    pub fn is_reads(&self, place: usize) -> bool {
        self.entries[place].is_reads
    }

    /// Indexes into `places`, with those first that make the best reference, by content alone.
    ///
    /// Short assemblies are incomplete and the longest may be contaminated, so the best have the
    /// length of the upper quartile.
    pub fn best_first(&self, places: &[usize]) -> Vec<usize> {
        let assemblies = places.iter().filter(|&&place| !self.is_reads(place));
        let mut lengths: Vec<_> = assemblies.map(|&place| self.known(place)).collect();
        lengths.sort_unstable();
        let ideal = lengths.get(3 * lengths.len() / 4).copied().unwrap_or(usize::MAX);
        let mut order: Vec<_> = (0..places.len()).collect();
        order.sort_by_key(|&member| {
            let Entry { known, is_reads, fingerprint, .. } = self.entries[places[member]];
            (is_reads, known.abs_diff(if is_reads { usize::MAX } else { ideal }), fingerprint)
        });
        order
    }
}
