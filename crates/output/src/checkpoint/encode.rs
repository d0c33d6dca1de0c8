//! Writes the [format](super::format) to a stream, one section at a time.

use std::io::{self, Write};

use xxhash_rust::xxh3::Xxh3;

use super::format::{Checkpoint, CheckpointError, Section};
use crate::signature::CHECKPOINT_MAGIC;

/// Bytes are hashed and written once this many have collected.
const BUFFER_BYTES: usize = 1 << 16;

impl Checkpoint {
    /// Writes the contents of a file with this header and these sections. A value that is not finite is an error.
    pub fn encode(
        &self,
        sink: impl Write,
        sections: impl IntoIterator<Item = Section>,
    ) -> Result<(), CheckpointError> {
        let mut sink = HashedSink { sink, hash: Xxh3::new(), buffer: Vec::new() };
        sink.bytes(CHECKPOINT_MAGIC)?;
        sink.bytes(&self.version.max(Self::WHOLE_MESH_VERSION).to_le_bytes())?;
        sink.bytes(&self.fingerprint.to_le_bytes())?;
        sink.words([self.iterations, self.splits.len() as u64, self.method.len() as u64])?;
        sink.words(self.splits.iter().flatten().copied())?;
        sink.bytes(self.method.as_bytes())?;
        sink.checksum()?;
        for section in sections {
            if !section.is_finite() {
                return Err(CheckpointError::NotFinite);
            }
            let Section { subdomain, interface, interior } = section;
            sink.bytes(&subdomain.to_le_bytes())?;
            sink.words([interface.len() as u64, interior.len() as u64])?;
            sink.words(interface.into_iter().flat_map(|(key, [a, b])| [key, a.to_bits(), b.to_bits()]))?;
            sink.words(interior.into_iter().flatten().map(f64::to_bits))?;
        }
        Ok(sink.checksum()?)
    }
}

/// A buffered stream that hashes what is written to it.
struct HashedSink<W> {
    sink: W,
    hash: Xxh3,
    buffer: Vec<u8>,
}

impl<W: Write> HashedSink<W> {
    fn bytes(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.buffer.extend_from_slice(bytes);
        if self.buffer.len() >= BUFFER_BYTES { self.drain() } else { Ok(()) }
    }

    fn words(&mut self, words: impl IntoIterator<Item = u64>) -> io::Result<()> {
        words.into_iter().try_for_each(|word| self.bytes(&word.to_le_bytes()))
    }

    /// Appends the hash of all earlier bytes, and leaves nothing in the buffer.
    fn checksum(&mut self) -> io::Result<()> {
        self.drain()?;
        self.words([self.hash.digest()])?;
        self.drain()
    }

    fn drain(&mut self) -> io::Result<()> {
        self.hash.update(&self.buffer);
        self.sink.write_all(&self.buffer)?;
        self.buffer.clear();
        Ok(())
    }
}
