//! The rows of all genomes, stored in stripes of columns, and compared one stripe at a time.

use std::io;
use std::sync::{Mutex, PoisonError};

use bytemuck::{cast_slice, cast_slice_mut};
use rayon::prelude::*;

use super::Failure;
use super::scratch::Scratch;
use crate::control::Halt;
use crate::distances::Counts;
use crate::distances::planes::Planes;

/// So many rows of a stripe stay in the cache while the others pass.
const ROWS_AT_ONCE: usize = 16;

pub(super) struct Stripes {
    scratch: Scratch,
    /// The words of a row that one stripe has.
    words: usize,
    /// For each stripe, the genomes that cover any of it, and where their planes are.
    pieces: Mutex<Vec<Vec<(usize, u64)>>>,
}

impl Stripes {
    pub fn new(words_of_a_row: usize, words: usize) -> Self {
        let pieces = Mutex::new(vec![Vec::new(); words_of_a_row.div_ceil(words)]);
        Self { scratch: Scratch::default(), words, pieces }
    }

    /// The words of a plane, which fill whole registers.
    fn width(&self) -> usize {
        self.words.next_multiple_of(4)
    }

    pub fn add(&self, member: usize, row: &[[u64; 3]]) -> io::Result<()> {
        let (mut planes, mut covered) = (Vec::new(), Vec::new());
        for (stripe, words) in row.chunks(self.words).enumerate() {
            if words.iter().any(|word| word[0] != 0) {
                covered.push((stripe, size_of_val(&planes[..]) as u64));
                for plane in 0..3 {
                    planes.extend(words.iter().map(|word| word[plane]));
                    planes.resize(planes.len().next_multiple_of(self.width()), 0);
                }
            }
        }
        let start = self.scratch.append(cast_slice(&planes))?;
        let mut pieces = self.pieces.lock().unwrap_or_else(PoisonError::into_inner);
        covered.into_iter().for_each(|(stripe, at)| pieces[stripe].push((member, start + at)));
        Ok(())
    }

    /// Deals the stripes out to the blocks in turn. This is `share` of all the work.
    pub fn compare(self, blocks: &mut [Counts], halt: Halt, share: f64) -> Result<(), Failure> {
        let width = self.width();
        let stripes = self.pieces.into_inner().unwrap_or_else(PoisonError::into_inner);
        let share = share / stripes.len() as f64;
        for (stripe, mut pieces) in stripes.into_iter().enumerate() {
            pieces.sort_unstable();
            let mut words = vec![0; 3 * width * pieces.len()];
            for (own, &(_, start)) in words.chunks_mut(3 * width).zip(&pieces) {
                self.scratch.read(start, cast_slice_mut(own))?;
            }
            let members: Vec<_> = pieces.iter().map(|&(member, _)| member).collect();
            let counts = &mut blocks[stripe % blocks.len()];
            add_pairs(&Planes::of_dna(words, width), &members, counts, halt);
            if halt.is_due() {
                return Err(Failure::Stopped);
            }
            halt.advance(share);
        }
        Ok(())
    }
}

/// `members` rise, and name the genome of each row of the planes.
fn add_pairs(planes: &Planes, members: &[usize], counts: &mut Counts, halt: Halt) {
    let is_member = |(member, _): &(usize, _)| members.binary_search(member).is_ok();
    let mut rows: Vec<_> = counts.rows_mut().enumerate().filter(is_member).collect();
    let tasks = rows.par_chunks_mut(ROWS_AT_ONCE).enumerate();
    tasks.filter(|_| !halt.is_due()).for_each(|(task, rows)| {
        let first = task * ROWS_AT_ONCE;
        for (other, &column) in members[..first + rows.len()].iter().enumerate() {
            for (one, (_, row)) in (first..).zip(&mut *rows).filter(|&(one, _)| one > other) {
                let [shared, differing] = planes.compare(one, other);
                row[column] = [row[column][0] + shared, row[column][1] + differing];
            }
        }
    });
}
