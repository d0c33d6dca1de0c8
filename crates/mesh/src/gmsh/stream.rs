//! The bytes of a file, of which only the current block and the item that is being read are in memory.

use std::io;

use xxhash_rust::xxh3::Xxh3Default;

use super::encoding::{Decoder, Source};

pub(super) struct Stream<'a> {
    decoder: Decoder<'a>,
    buffer: Vec<u8>,
    /// The index in `buffer` of the next byte.
    position: usize,
    /// The number of bytes that came before those in `buffer`.
    discarded: usize,
    hash: Xxh3Default,
    /// A failure to read. Until [`finish`](Self::finish) reports it, it looks like the end of the file.
    failure: Option<io::Error>,
}

impl<'a> Stream<'a> {
    pub fn new(source: &'a mut dyn Source) -> io::Result<Self> {
        let (decoder, hash) = (Decoder::new(source)?, Xxh3Default::new());
        Ok(Self { decoder, buffer: Vec::new(), position: 0, discarded: 0, hash, failure: None })
    }

    /// A hash of all that has been read.
    pub fn finish(self) -> io::Result<u64> {
        self.failure.map_or(Ok(self.hash.digest()), Err)
    }

    /// The number of bytes that have been consumed.
    pub fn offset(&self) -> usize {
        self.discarded + self.position
    }

    /// The next byte, which is not consumed.
    pub fn peek(&mut self) -> Option<u8> {
        (self.position < self.buffer.len() || self.refill()).then(|| self.buffer[self.position])
    }

    /// Consumes that many bytes, unless the file ends before them.
    pub fn take(&mut self, count: usize) -> Option<&[u8]> {
        while self.buffer.len() - self.position < count {
            self.refill().then_some(())?;
        }
        Some(self.consume(count))
    }

    pub fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> &[u8] {
        let mut count = 0;
        loop {
            count += self.buffer[self.position + count..].iter().take_while(|&&byte| wanted(byte)).count();
            if self.position + count < self.buffer.len() || !self.refill() {
                return self.consume(count);
            }
        }
    }

    pub fn skip_while(&mut self, unwanted: impl Fn(u8) -> bool) {
        while self.peek().is_some_and(&unwanted) {
            self.position += 1;
        }
    }

    /// Consumes the bytes up to an offset, and returns the number of line breaks among them.
    pub fn count_line_breaks(&mut self, end: usize) -> usize {
        let ends_line = |_: &usize| match self.take(1) {
            Some(b"\r") => self.peek() != Some(b'\n'),
            byte => byte == Some(b"\n"),
        };
        (0..end).filter(ends_line).count()
    }

    fn consume(&mut self, count: usize) -> &[u8] {
        self.position += count;
        &self.buffer[self.position - count..self.position]
    }

    /// Drops what has been consumed and appends a block. Returns whether there was one.
    #[cold]
    fn refill(&mut self) -> bool {
        self.buffer.drain(..self.position);
        (self.discarded, self.position) = (self.offset(), 0);
        let kept = self.buffer.len();
        if self.failure.is_none() {
            self.failure = self.decoder.append_block(&mut self.buffer).err();
        }
        self.hash.update(&self.buffer[kept..]);
        self.buffer.len() > kept
    }
}
