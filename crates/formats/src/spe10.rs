//! `spe_perm.dat`, the permeability of model 2 of the Tenth SPE Comparative Solution Project.
//!
//! The file lists all Kx, then all Ky, then all Kz, each with i fastest and the top layer first. Every MPI
//! rank reads it, and most cases need one of its 85 layers. So the 3.4 million numbers are first only
//! counted, and just those in the requested window are parsed.

use std::sync::Arc;

use crate::gather::Gather;
use crate::index::{Index, Retention};
use crate::number;
use crate::number_grid::{self, Layout, NumberGrid, NumberGridError};
use crate::source::{BLOCK_BYTES, Cursor, Source, SourceError};
use crate::text::{DecodeError, Text};
use crate::window::{Order, Window};
use crate::wording::{self, Quoted};

/// Cells along i, j and k.
pub const SHAPE: [usize; 3] = [60, 220, 85];

const CELLS: usize = SHAPE[0] * SHAPE[1] * SHAPE[2];
/// Bytes per chunk: few enough for the count of its words to fit in a `u8`, which lets the count vectorise.
const CHUNK: usize = 256;
/// Bytes per section of the index.
const SECTION_BYTES: usize = 16 * CHUNK;

/// Why an SPE10 file cannot be read.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Spe10Error {
    /// The file holds this wrong number of values.
    #[error(
        "expected {} values (Kx, Ky and Kz on {} cells), found {found}",
        3 * CELLS, wording::shape(&SHAPE)
    )]
    Count {
        /// The number of values in the file.
        found: usize,
    },
    /// A word in the window is malformed.
    #[error("line {line}: {word} is not a number")]
    NotANumber {
        /// Counted from 1.
        line: usize,
        /// The word.
        word: Quoted,
    },
    /// The file is not text.
    #[error(transparent)]
    Decode(#[from] DecodeError),
    /// The file is a reformatted copy, which the reader of number grids refused.
    #[error(transparent)]
    NumberGrid(#[from] NumberGridError),
    /// The file could not be read.
    #[error(transparent)]
    Source(#[from] SourceError),
}

/// An SPE10 file with the right number of values.
pub struct Spe10(Storage);

enum Storage {
    /// The file as published, with only numbers and white space.
    Plain { file: Arc<dyn Source>, index: Index },
    /// A copy with comments, commas or another encoding.
    Reformatted(Box<NumberGrid>),
}

impl Spe10 {
    /// Checks the number of values in the file.
    pub fn read(file: Arc<dyn Source>, retention: Retention) -> Result<Self, Spe10Error> {
        match index(&*file)? {
            Some((index, found)) if found == 3 * CELLS => Ok(Self(Storage::Plain { file, index })),
            Some((_, found)) => Err(Spe10Error::Count { found }),
            None => {
                let layout = Layout { cells: Some(3 * CELLS), ..Layout::default() };
                Ok(Self(Storage::Reformatted(
                    number_grid::read(Text::open(file)?, &layout, retention)?.into(),
                )))
            }
        }
    }

    /// Kx, Ky or Kz (`component` 0, 1 or 2) in a window that lies within [`SHAPE`], i fastest.
    pub fn component(&self, component: usize, window: &Window) -> Result<Vec<f64>, Spe10Error> {
        let order = Order { first: component * CELLS, ..Order::of_grid(SHAPE, false) };
        let (file, index) = match &self.0 {
            Storage::Plain { file, index } => (&**file, index),
            Storage::Reformatted(grid) => return Ok(grid.values(window, order)?.swap_remove(0)),
        };
        let mut cursor = Cursor::new(file);
        let values = index.read(Gather::new(window, order, 1), 1, |positions, offsets, gather| {
            let mut rest = cursor.bytes(offsets.clone())?;
            for position in positions.clone() {
                rest = &rest[rest.iter().take_while(|&&byte| byte <= b' ').count()..];
                if gather.wants_before(position + 1) {
                    let Some((value, length)) = first_number(rest) else {
                        let line = line_at(file, offsets.end - rest.len())?;
                        let word = wording::quoted(&String::from_utf8_lossy(first_word(rest)));
                        return Err(Spe10Error::NotANumber { line, word });
                    };
                    gather.fill_before(position + 1, &[value]);
                    rest = &rest[length..];
                } else if gather.wants_before(positions.end) {
                    rest = &rest[first_word(rest).len()..];
                } else {
                    break;
                }
            }
            Ok(())
        });
        Ok(values?.swap_remove(0))
    }
}

/// The index of a file and its number of words, or `None` if a byte can belong neither to a number nor to white
/// space.
fn index(file: &dyn Source) -> Result<Option<(Index, usize)>, SourceError> {
    let is_plain =
        |byte: u8| matches!(byte, b'0'..=b'9' | b'\t'..=b'\r' | b' ' | b'.' | b'+' | b'-' | b'e' | b'E');
    let starts_word = |previous: u8, byte: u8| u8::from((previous <= b' ') & (byte > b' '));
    let (mut index, mut cursor) = (Index::new(Retention::Discard), Cursor::new(file));
    let (mut total, mut previous) = (0, b' ');
    index.mark(0, 0);
    for start in (0..file.length()).step_by(CHUNK) {
        let chunk = cursor.bytes(start..file.length().min(start + CHUNK))?;
        if !chunk.iter().fold(true, |plain, &byte| plain & is_plain(byte)) {
            return Ok(None);
        }
        total += usize::from(starts_word(previous, chunk[0]));
        if start % SECTION_BYTES == 0
            && let Some(space) = chunk.iter().position(|&byte| byte <= b' ')
        {
            index.mark(total, start + space);
        }
        let pairs = chunk.iter().zip(&chunk[1..]);
        total += usize::from(pairs.fold(0_u8, |sum, (&a, &b)| sum.wrapping_add(starts_word(a, b))));
        previous = chunk[chunk.len() - 1];
    }
    index.mark(total, file.length());
    Ok(Some((index.finish(), total)))
}

fn first_word(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.iter().take_while(|&&byte| byte > b' ').count()]
}

/// The value of the first word, and its length. An ordinary number is delimited and parsed in one pass.
fn first_number(bytes: &[u8]) -> Option<(f64, usize)> {
    let ordinary = fast_float2::parse_partial(bytes).ok();
    ordinary.filter(|&(_, length)| bytes.get(length).is_none_or(|&byte| byte <= b' ')).or_else(|| {
        let word = first_word(bytes);
        Some((number::parse(std::str::from_utf8(word).ok()?)?, word.len()))
    })
}

/// The line, from 1, that holds the byte at `offset`.
fn line_at(file: &dyn Source, offset: usize) -> Result<usize, SourceError> {
    let mut cursor = Cursor::new(file);
    (0..offset).step_by(BLOCK_BYTES).try_fold(1, |line, start| {
        let bytes = cursor.bytes(start..offset.min(start + BLOCK_BYTES))?;
        Ok(line + bytes.iter().filter(|&&byte| byte == b'\n').count())
    })
}
