//! How many bits one object takes, alone or given another. Nothing here knows of trees.
//!
//! Long work takes a function `stopped`, asks it every few milliseconds, and gives up once it is
//! true.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

pub mod cross;
pub mod dna;
pub mod ppmd;

/// Why there is no answer.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The caller asked for that.
    #[error("the work was stopped")]
    Stopped,
    /// PPMd could not be set up, which at a valid order is for want of memory.
    #[error("PPMd failed: {0}")]
    Ppmd(String),
}

/// A stretch of y that is written as a stretch of x.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Match {
    /// Where it begins in y.
    pub target: usize,
    /// Where it begins in x.
    pub source: usize,
    /// Its length.
    pub length: usize,
}

impl Match {
    /// Where it ends in y.
    pub fn end(self) -> usize {
        self.target + self.length
    }

    /// What is left without so many places at the front and at the back.
    #[inline(always)]
    fn without(self, front: usize, back: usize) -> Option<Self> {
        let length = self.length.checked_sub(front + back).filter(|&length| length > 0)?;
        Some(Self { target: self.target + front, source: self.source + front, length })
    }
}

/// The length of the Elias gamma code of `value + 1`.
#[inline(always)]
fn gamma(value: usize) -> u32 {
    2 * (value + 1).ilog2() + 1
}

/// Asks whether to stop, but only once for each stretch of input.
struct Pace<F> {
    stopped: F,
    next: usize,
}

impl<F: Fn() -> bool> Pace<F> {
    const STRETCH: usize = 1 << 16;

    fn new(stopped: F) -> Self {
        Self { stopped, next: 0 }
    }

    #[inline(always)]
    fn reach(&mut self, place: usize) -> Result<(), Error> {
        if place >= self.next {
            self.next = place + Self::STRETCH;
            if (self.stopped)() {
                return Err(Error::Stopped);
            }
        }
        Ok(())
    }
}

/// An odd constant whose products mix well.
const MIX: u64 = 0x9E37_79B9_7F4A_7C15;
