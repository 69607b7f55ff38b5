//! Temporary storage: in memory at first, and in a file once it is large.

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Mutex, PoisonError};

use tempfile::SpooledTempFile;

const MOST_IN_MEMORY: usize = 8 << 20;

/// The file has no name, so the system removes it however the process ends.
pub(super) struct Scratch(Mutex<SpooledTempFile>);

impl Default for Scratch {
    fn default() -> Self {
        Self(Mutex::new(SpooledTempFile::new(MOST_IN_MEMORY)))
    }
}

impl Scratch {
    /// Gives where they begin.
    pub fn append(&self, bytes: &[u8]) -> io::Result<u64> {
        let mut file = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let start = file.seek(SeekFrom::End(0))?;
        file.write_all(bytes).map(|()| start)
    }

    pub fn read(&self, start: u64, bytes: &mut [u8]) -> io::Result<()> {
        let mut file = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(start))?;
        file.read_exact(bytes)
    }
}
