//! The size of data under PPMd (variant H, as in 7-Zip).

use std::io::{self, Write};

use ppmd_rust::Ppmd7Encoder;

use crate::Error;

/// How much is compressed between two looks at `stopped`: a few tens of milliseconds' worth.
const CHUNK: usize = 1 << 16;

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

/// The compressed size in bytes of the parts put end to end, or `None` once `stopped` is true.
pub fn compressed_size(
    parts: &[&[u8]],
    order: u32,
    memory: u32,
    stopped: impl Fn() -> bool,
) -> Result<Option<u64>, Error> {
    let failed = |cause: &dyn std::fmt::Display| Error::Compressor(cause.to_string());
    let mut encoder = Ppmd7Encoder::new(ByteCounter(0), order, memory).map_err(|e| failed(&e))?;
    for chunk in parts.iter().flat_map(|part| part.chunks(CHUNK)) {
        if stopped() {
            return Ok(None);
        }
        encoder.write_all(chunk).map_err(|e| failed(&e))?;
    }
    Ok(Some(encoder.finish(false).map_err(|e| failed(&e))?.0))
}
