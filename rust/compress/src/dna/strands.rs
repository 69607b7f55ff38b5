//! Finding sequences that are written on opposite strands, for compressors that read only one.

use super::{Index, Sequence};
use crate::Error;

/// Unrelated sequences each need to be a reference, so their number is capped.
const MOST_REFERENCES: usize = 16;
/// Two sequences are related if this share of the shorter one is copied.
const RELATED: f64 = 0.2;
/// They are opposed if this share of what is copied comes from the other strand.
const OPPOSED: f64 = 0.1;

/// The indexes of sequences that lie in good part on the other strand, each with that of the
/// sequence that it was compared with. Every sequence is compared until a relative is found.
pub fn opposed(
    sequences: &[&Sequence],
    stopped: impl Fn() -> bool,
) -> Result<Vec<[usize; 2]>, Error> {
    let (mut left, mut found) = ((0..sequences.len()).collect::<Vec<_>>(), Vec::new());
    for _ in 0..MOST_REFERENCES {
        let [reference, _, ..] = left[..] else { break };
        let (x, mut unrelated) = (sequences[reference], Vec::new());
        let index = Index::new(x, &stopped)?;
        for &other in &left[1..] {
            let tally = index.compare(sequences[other], &stopped)?;
            if tally.copied as f64 <= RELATED * x.known().min(sequences[other].known()) as f64 {
                unrelated.push(other);
            } else if tally.reversed as f64 > OPPOSED * tally.copied as f64 {
                found.push([other, reference]);
            }
        }
        left = unrelated;
    }
    Ok(found)
}
