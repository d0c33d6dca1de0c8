//! A cursor that reads the same numbers from text and from binary, and knows where an error lies.
//!
//! In text, a number is never taken from the next line unless the caller allows it. A line with a value
//! missing is then the line that the error names, and cannot shift what follows. A parameter `what` names the
//! expected item for such an error.

use std::str::FromStr;

use super::stream::Stream;
use crate::error::{Excerpt, MeshError, MeshFault, Place, Result};
use crate::limits::MAX_COORDINATE;
use crate::point::Point;

/// How a binary file stores its numbers.
#[derive(Clone, Copy)]
struct BinaryLayout {
    big_endian: bool,
    /// The bytes of a count or a tag.
    size_bytes: usize,
}

pub(super) struct Scanner<'a> {
    pub stream: Stream<'a>,
    /// Where the item that was read last begins.
    item_start: usize,
    binary: Option<BinaryLayout>,
}

impl<'a> Scanner<'a> {
    pub fn new(stream: Stream<'a>) -> Self {
        Self { stream, item_start: 0, binary: None }
    }

    pub fn is_binary(&self) -> bool {
        self.binary.is_some()
    }

    /// Switches to binary numbers, in the byte order of the integer 1 that comes next.
    pub fn start_binary(&mut self, size_bytes: usize) -> Result<()> {
        self.binary = Some(BinaryLayout { big_endian: false, size_bytes });
        let big_endian = match self.integer("the byte-order check")? {
            1 => false,
            0x0100_0000 => true,
            _ => return Err(self.error(MeshFault::NoByteOrderCheck)),
        };
        self.binary = Some(BinaryLayout { big_endian, size_bytes });
        Ok(())
    }

    /// The offset of the item that was read last. Lines are counted only after an error.
    pub fn place(&self) -> Place {
        Place::Byte(self.item_start)
    }

    /// An error at the item that was read last.
    pub fn error(&self, fault: MeshFault) -> MeshError {
        MeshError::new(self.place(), fault)
    }

    pub fn unexpected(&mut self, expected: &str, found: &[u8]) -> MeshError {
        let expected = expected.into();
        let fault = match found {
            [] if self.stream.peek().is_none() => MeshFault::EndOfFile { expected },
            [] => MeshFault::EndOfLine { expected },
            _ => MeshFault::Unexpected { expected, found: Excerpt::of(found) },
        };
        self.error(fault)
    }

    /// The next line that is not blank, trimmed. Only its own line break is consumed, since binary data
    /// may follow.
    pub fn line(&mut self) -> Option<Vec<u8>> {
        self.stream.skip_while(|byte| byte.is_ascii_whitespace());
        self.item_start = self.stream.offset();
        let line = self.stream.take_while(|byte| !matches!(byte, b'\r' | b'\n')).trim_ascii().to_vec();
        for line_break in [b'\r', b'\n'] {
            if self.stream.peek() == Some(line_break) {
                self.stream.take(1);
            }
        }
        (!line.is_empty()).then_some(line)
    }

    /// A count on a line of its own, which is text in a binary file too.
    pub fn count_line(&mut self, what: &str) -> Result<u64> {
        let line = self.line().unwrap_or_default();
        let count = parse(&line).ok_or_else(|| self.unexpected(what, &line))?;
        self.start_data();
        Ok(count)
    }

    /// In text, moves to the next number, on whichever line it is.
    pub fn start_data(&mut self) {
        if !self.is_binary() {
            self.stream.skip_while(|byte| byte.is_ascii_whitespace());
        }
    }

    /// In text, checks that the line has nothing more, and moves to the next.
    pub fn end_line(&mut self) -> Result<()> {
        if !self.is_binary() {
            let item_start = self.item_start;
            let extra = self.word().to_vec();
            if !extra.is_empty() {
                return Err(self.unexpected("the end of the line", &extra));
            }
            self.item_start = item_start;
        }
        self.start_data();
        Ok(())
    }

    pub fn end_section(&mut self, section: &[u8]) -> Result<()> {
        let line = self.line().unwrap_or_default();
        if line.strip_prefix(b"$End") == Some(section) {
            return Ok(());
        }
        Err(self.unexpected(&format!("$End{}", section.escape_ascii()), &line))
    }

    pub fn skip_section(&mut self, section: &[u8]) -> Result<()> {
        let start = self.place();
        while let Some(line) = self.line() {
            // Binary data may run into the end marker without a line break.
            if line.strip_suffix(section).is_some_and(|rest| rest.ends_with(b"$End")) {
                return Ok(());
            }
        }
        Err(MeshError::new(start, MeshFault::UnclosedSection { section: Excerpt::of(section) }))
    }

    /// An `int` of the format.
    pub fn integer(&mut self, what: &str) -> Result<i32> {
        match self.binary {
            Some(binary) => Ok(self.bits(binary, 4, what)? as i32),
            None => self.number(what),
        }
    }

    /// A count, or the tag of a node or element.
    pub fn size(&mut self, what: &str) -> Result<u64> {
        match self.binary {
            Some(binary) => self.bits(binary, binary.size_bytes, what),
            None => self.number(what),
        }
    }

    pub fn real(&mut self, what: &str) -> Result<f64> {
        match self.binary {
            Some(binary) => self.bits(binary, 8, what).map(f64::from_bits),
            None => self.number(what),
        }
    }

    pub fn dimension(&mut self) -> Result<usize> {
        match self.integer("the dimension of an entity")? {
            dimension @ 0..=3 => Ok(dimension as usize),
            other => Err(self.error(MeshFault::InvalidDimension { found: other })),
        }
    }

    pub fn point(&mut self) -> Result<Point> {
        let mut point = [0.0; 3];
        for coordinate in &mut point {
            *coordinate = self.real("a coordinate")?;
            if !(-MAX_COORDINATE..=MAX_COORDINATE).contains(coordinate) {
                return Err(self.error(MeshFault::CoordinateOutOfRange { found: *coordinate }));
            }
        }
        Ok(point)
    }

    pub fn skip_reals(&mut self, count: usize, what: &str) -> Result<()> {
        (0..count).try_for_each(|_| self.real(what).map(drop))
    }

    fn number<T: FromStr>(&mut self, what: &str) -> Result<T> {
        let word = self.word();
        parse(word).ok_or_else(|| word.to_vec()).map_err(|word| self.unexpected(what, &word))
    }

    /// The next word on this line; empty at its end.
    fn word(&mut self) -> &[u8] {
        self.stream.skip_while(|byte| matches!(byte, b' ' | b'\t'));
        self.item_start = self.stream.offset();
        self.stream.take_while(|byte| !byte.is_ascii_whitespace())
    }

    fn bits(&mut self, binary: BinaryLayout, width: usize, what: &str) -> Result<u64> {
        self.item_start = self.stream.offset();
        let Some(bytes) = self.stream.take(width).map(<[u8]>::iter) else {
            return Err(self.error(MeshFault::EndOfFile { expected: what.into() }));
        };
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        Ok(if binary.big_endian { bytes.fold(0, append) } else { bytes.rfold(0, append) })
    }
}

fn parse<T: FromStr>(word: &[u8]) -> Option<T> {
    str::from_utf8(word).ok()?.parse().ok()
}
