//! The text encodings that editors leave a mesh file in.

use std::borrow::Cow;
use std::io::{self, Read, Seek, SeekFrom};

/// A file is read this many bytes at a time. The number is even, so a block of UTF-16 ends with a whole unit.
const BLOCK_BYTES: u64 = 1 << 16;

/// A file, or its contents in memory.
pub(crate) trait Source: Read + Seek {}

impl<T: Read + Seek> Source for T {}

/// Reads a file in blocks. It drops a byte-order mark, and turns UTF-16 that has one into UTF-8.
pub(super) struct Decoder<'a> {
    source: &'a mut dyn Source,
    /// For UTF-16, the unit that two bytes stand for.
    unit: Option<fn([u8; 2]) -> u16>,
    /// The first half of a surrogate pair that the last block has ended with.
    surrogate: Option<u16>,
}

impl<'a> Decoder<'a> {
    /// Starts at the beginning of the file.
    pub fn new(source: &'a mut dyn Source) -> io::Result<Self> {
        let mut start = Vec::new();
        source.rewind()?;
        source.take(3).read_to_end(&mut start)?;
        let (mark_bytes, unit) = match start[..] {
            [0xEF, 0xBB, 0xBF] => (3, None),
            [0xFF, 0xFE, ..] => (2, Some(u16::from_le_bytes as fn(_) -> _)),
            [0xFE, 0xFF, ..] => (2, Some(u16::from_be_bytes as fn(_) -> _)),
            _ => (0, None),
        };
        source.seek(SeekFrom::Start(mark_bytes))?;
        Ok(Self { source, unit, surrogate: None })
    }

    /// Appends the next block, or nothing at the end of the file.
    pub fn append_block(&mut self, bytes: &mut Vec<u8>) -> io::Result<()> {
        let mut block = self.source.take(BLOCK_BYTES);
        let Some(unit) = self.unit else { return block.read_to_end(bytes).map(drop) };
        let mut pairs = Vec::new();
        let is_full = block.read_to_end(&mut pairs)? as u64 == BLOCK_BYTES;
        let mut units = Vec::from_iter(self.surrogate);
        units.extend(pairs.chunks_exact(2).map(|pair| unit([pair[0], pair[1]])));
        self.surrogate = units.pop_if(|last| is_full && (0xD800..0xDC00).contains(last));
        bytes.extend(String::from_utf16_lossy(&units).bytes());
        Ok(())
    }
}

/// UTF-8 where the bytes are that, or else Latin-1. A wrong guess can only garble a name, which the case
/// file then fails to find.
pub(super) fn text(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(|_| bytes.iter().map(|&byte| char::from(byte)).collect(), Cow::Borrowed)
}
