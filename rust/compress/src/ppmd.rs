//! The size of data under PPMd (Shkarin 2002), in variant H as in 7-Zip.

use std::io::{self, Write};

use ppmd_rust::Ppmd7Encoder;

use crate::Error;

/// How much is compressed between two looks at `stopped`: a few tens of milliseconds' worth.
const CHUNK: usize = 1 << 16;
const LEAST_MEMORY: usize = 1 << 18;
const MOST_MEMORY: usize = 2 << 30;

struct ByteCounter(u64);

impl Write for ByteCounter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A full model starts afresh. Two copies of one object fill it most, since each byte of the
/// second adds a context of twelve bytes for every order.
fn memory_per_byte(order: u32) -> usize {
    6 * order as usize + 16
}

/// The bytes of the model for so many bytes of input.
pub fn memory(order: u32, length: usize) -> usize {
    length.saturating_mul(memory_per_byte(order)).saturating_add(LEAST_MEMORY).min(MOST_MEMORY)
}

/// The largest object that the model still remembers whole while it reads another such.
pub fn reach(order: u32) -> usize {
    MOST_MEMORY / (2 * memory_per_byte(order))
}

/// The compressed size in bytes of the parts put end to end, with a model sized to them.
pub fn compressed_size(
    parts: &[&[u8]],
    order: u32,
    stopped: impl Fn() -> bool,
) -> Result<u64, Error> {
    let length: usize = parts.iter().map(|part| part.len()).sum();
    let failed = |cause: &dyn std::fmt::Display| Error::Ppmd(cause.to_string());
    let encoder = Ppmd7Encoder::new(ByteCounter(0), order, memory(order, length) as u32);
    let mut encoder = encoder.map_err(|e| failed(&e))?;
    for chunk in parts.iter().flat_map(|part| part.chunks(CHUNK)) {
        if stopped() {
            return Err(Error::Stopped);
        }
        encoder.write_all(chunk).map_err(|e| failed(&e))?;
    }
    Ok(encoder.finish(false).map_err(|e| failed(&e))?.0)
}
