//! The structure of a TIFF file: a chain of directories, one for each page, whose entries give the values of tags.

use std::io::{Read, Seek, SeekFrom};

use crate::dtype::unsigned;
use crate::image::error::{ImageError, TiffError};
use crate::image::packed::bytes_at;

/// Real files have a few dozen entries in a directory.
const DIRECTORY_ENTRIES: u64 = 1024;
/// The part of a text that is read.
const TEXT_BYTES: u64 = 1024;

/// A tag's code, and its name in the specification.
#[derive(Clone, Copy)]
pub struct Tag(u16, pub &'static str);

pub mod tag {
    use crate::image::tiff::directory::Tag;

    pub const NEW_SUBFILE_TYPE: Tag = Tag(254, "NewSubfileType");
    pub const IMAGE_WIDTH: Tag = Tag(256, "ImageWidth");
    pub const IMAGE_LENGTH: Tag = Tag(257, "ImageLength");
    pub const BITS_PER_SAMPLE: Tag = Tag(258, "BitsPerSample");
    pub const COMPRESSION: Tag = Tag(259, "Compression");
    pub const PHOTOMETRIC: Tag = Tag(262, "PhotometricInterpretation");
    pub const FILL_ORDER: Tag = Tag(266, "FillOrder");
    pub const IMAGE_DESCRIPTION: Tag = Tag(270, "ImageDescription");
    pub const STRIP_OFFSETS: Tag = Tag(273, "StripOffsets");
    pub const SAMPLES_PER_PIXEL: Tag = Tag(277, "SamplesPerPixel");
    pub const ROWS_PER_STRIP: Tag = Tag(278, "RowsPerStrip");
    pub const STRIP_BYTE_COUNTS: Tag = Tag(279, "StripByteCounts");
    pub const PLANAR_CONFIGURATION: Tag = Tag(284, "PlanarConfiguration");
    pub const PREDICTOR: Tag = Tag(317, "Predictor");
    pub const TILE_WIDTH: Tag = Tag(322, "TileWidth");
    pub const TILE_LENGTH: Tag = Tag(323, "TileLength");
    pub const TILE_OFFSETS: Tag = Tag(324, "TileOffsets");
    pub const TILE_BYTE_COUNTS: Tag = Tag(325, "TileByteCounts");
    pub const SAMPLE_FORMAT: Tag = Tag(339, "SampleFormat");
    pub const IMAGE_DEPTH: Tag = Tag(32997, "ImageDepth");
}

pub struct Directory {
    /// Each has a tag and a type of 2 bytes, and then a count and a value or offset of one word each.
    entries: Vec<u8>,
    /// The offset of the next directory, or 0.
    pub next: u64,
}

pub struct TiffFile<F> {
    file: F,
    length: u64,
    pub big_endian: bool,
    /// The bytes of an offset: 4, or 8 in BigTIFF.
    word: usize,
    pub first_directory: u64,
}

impl<F: Read + Seek> TiffFile<F> {
    pub fn open(mut file: F) -> Result<Self, ImageError> {
        let start = bytes_at(&mut file, 0, 16)?;
        let (big_endian, word) = match start[..] {
            [b'I', b'I', 42, 0, ..] => (false, 4),
            [b'M', b'M', 0, 42, ..] => (true, 4),
            [b'I', b'I', 43, 0, 8, 0, ..] => (false, 8),
            [b'M', b'M', 0, 43, 0, 8, ..] => (true, 8),
            _ => return Err(TiffError::NotTiff.into()),
        };
        let first_directory = unsigned(start.get(word..2 * word).ok_or(TiffError::NotTiff)?, big_endian);
        Ok(Self { length: file.seek(SeekFrom::End(0))?, file, big_endian, word, first_directory })
    }

    /// Bytes that must lie within the file.
    pub fn bytes(&mut self, offset: u64, length: u64) -> Result<Vec<u8>, ImageError> {
        if offset.saturating_add(length) > self.length {
            return Err(TiffError::BeyondEnd { offset }.into());
        }
        let mut bytes = vec![0; length as usize];
        self.file.seek(SeekFrom::Start(offset))?;
        self.file.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    pub fn directory(&mut self, offset: u64) -> Result<Directory, ImageError> {
        let count_bytes = if self.word == 4 { 2 } else { 8 };
        let count = unsigned(&self.bytes(offset, count_bytes)?, self.big_endian);
        if count > DIRECTORY_ENTRIES {
            return Err(TiffError::Directory { offset, entries: count }.into());
        }
        let length = count as usize * self.entry_bytes();
        let mut entries = self.bytes(offset + count_bytes, (length + self.word) as u64)?;
        let next = unsigned(&entries.split_off(length), self.big_endian);
        Ok(Directory { entries, next })
    }

    /// A tag's first value, if it is present.
    pub fn number(&mut self, directory: &Directory, tag: Tag) -> Result<Option<u64>, ImageError> {
        Ok(self.numbers(directory, tag, 1)?.pop())
    }

    /// At most `most` of a tag's values, which are unsigned integers; none if it is absent.
    pub fn numbers(&mut self, directory: &Directory, tag: Tag, most: u64) -> Result<Vec<u64>, ImageError> {
        let is_own = |entry: &&[u8]| unsigned(&entry[..2], self.big_endian) == u64::from(tag.0);
        let Some(entry) = directory.entries.chunks_exact(self.entry_bytes()).find(is_own) else {
            return Ok(Vec::new());
        };
        let size = match unsigned(&entry[2..4], self.big_endian) {
            1 | 2 | 7 => 1, // BYTE, ASCII, UNDEFINED
            3 => 2,         // SHORT
            4 => 4,         // LONG
            16 => 8,        // LONG8
            _ => return Err(TiffError::Tag(tag.1).into()),
        };
        let (count, value) = entry[4..].split_at(self.word);
        let count = unsigned(count, self.big_endian);
        let length = count.min(most) * size;
        // Values that fit stand in place of their offset.
        let bytes = if count <= self.word as u64 / size {
            value[..length as usize].to_vec()
        } else {
            self.bytes(unsigned(value, self.big_endian), length)?
        };
        Ok(bytes.chunks_exact(size as usize).map(|bytes| unsigned(bytes, self.big_endian)).collect())
    }

    /// The start of a tag's text; empty if it is absent.
    pub fn text(&mut self, directory: &Directory, tag: Tag) -> Result<String, ImageError> {
        Ok(self.numbers(directory, tag, TEXT_BYTES)?.into_iter().map(|code| char::from(code as u8)).collect())
    }

    fn entry_bytes(&self) -> usize {
        4 + 2 * self.word
    }
}
