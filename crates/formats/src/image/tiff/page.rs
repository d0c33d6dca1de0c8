//! The pixels of one page. They lie in *chunks*, each compressed on its own: tiles, or strips, which are tiles as wide
//! as the page. A *band* is a row of chunks.

use std::io::{Read, Seek};
use std::ops::ControlFlow;

use super::compression::{self, Compression};
use super::directory::{Directory, Tag, TiffFile, tag};
use crate::dtype::Kind;
use crate::image::error::{ImageError, TiffError};
use crate::image::header::{Header, RowVisitor};
use crate::image::pixels::Pixels;
use crate::limits::{IMAGE_AXIS, IMAGE_BUFFER_BYTES};

/// The narrowest tile that the specification allows, of which all others are multiples.
const TILE_STEP: u64 = 16;

pub struct Page {
    /// Width and height.
    pub size: [usize; 2],
    chunk_size: [usize; 2],
    is_tiled: bool,
    pixels: Pixels,
    compression: Compression,
    /// Whether each sample is stored as the difference from its left neighbour.
    has_predictor: bool,
}

/// The offset and the stored length of a chunk.
type Chunk = (u64, u64);

/// The tags of one page.
struct Tags<'a, F>(&'a mut TiffFile<F>, &'a Directory);

impl<F: Read + Seek> Tags<'_, F> {
    fn required(&mut self, tag: Tag) -> Result<usize, ImageError> {
        Ok(self.0.number(self.1, tag)?.ok_or(TiffError::Tag(tag.1))? as usize)
    }

    /// The meaning of a tag whose default is 1.
    fn choice<T>(&mut self, tag: Tag, meaning: impl Fn(u64) -> Option<T>) -> Result<T, ImageError> {
        let value = self.0.number(self.1, tag)?.unwrap_or(1);
        Ok(meaning(value).ok_or(TiffError::Unsupported { tag: tag.1, value })?)
    }

    fn one_of(&mut self, tag: Tag, allowed: &[u64]) -> Result<u64, ImageError> {
        self.choice(tag, |value| allowed.contains(&value).then_some(value))
    }

    fn pixels(&mut self) -> Result<Pixels, ImageError> {
        // White is zero, black is zero, RGB and palette.
        let is_rgb = self.one_of(tag::PHOTOMETRIC, &[0, 1, 2, 3])? == 2;
        let channels = self.one_of(tag::SAMPLES_PER_PIXEL, if is_rgb { &[3, 4] } else { &[1, 2] })?;
        if channels > 1 {
            self.one_of(tag::PLANAR_CONFIGURATION, &[1])?;
        }
        self.one_of(tag::FILL_ORDER, &[1])?;
        self.one_of(tag::IMAGE_DEPTH, &[1])?;
        let kind = self.choice(tag::SAMPLE_FORMAT, |format| match format {
            1 | 4 => Some(Kind::Unsigned),
            2 => Some(Kind::Signed),
            3 => Some(Kind::Float),
            _ => None,
        })?;
        let big_endian = self.0.big_endian;
        self.choice(tag::BITS_PER_SAMPLE, |bits| {
            Pixels::new(kind, bits as usize, channels as usize, big_endian)
        })
    }
}

impl Page {
    pub fn new(file: &mut TiffFile<impl Read + Seek>, directory: &Directory) -> Result<Self, ImageError> {
        let is_tiled = file.number(directory, tag::TILE_WIDTH)?.is_some();
        let strip_rows =
            file.number(directory, tag::ROWS_PER_STRIP)?.filter(|&rows| rows > 0).unwrap_or(u64::MAX);
        let mut tags = Tags(file, directory);
        let size = [tags.required(tag::IMAGE_WIDTH)?, tags.required(tag::IMAGE_LENGTH)?];
        Header::new(&size)?;
        let tile_side = |side: u64| {
            (side.is_multiple_of(TILE_STEP) && (1..=IMAGE_AXIS as u64).contains(&side))
                .then_some(side as usize)
        };
        let chunk_size = if is_tiled {
            [tags.choice(tag::TILE_WIDTH, tile_side)?, tags.choice(tag::TILE_LENGTH, tile_side)?]
        } else {
            [size[0], strip_rows.min(size[1] as u64) as usize]
        };
        let pixels = tags.pixels()?;
        let compression = tags.choice(tag::COMPRESSION, Compression::of_code)?;
        let has_predictor = matches!(compression, Compression::Lzw | Compression::Deflate)
            && tags.one_of(tag::PREDICTOR, if pixels.bits < 8 { &[1] } else { &[1, 2] })? == 2;
        let page = Self { size, chunk_size, is_tiled, pixels, compression, has_predictor };
        match page.chunks_across() * page.chunk_row_bytes() * chunk_size[1].min(size[1]) {
            ..=IMAGE_BUFFER_BYTES => Ok(page),
            bytes => Err(ImageError::Buffer { bytes: bytes as u64 }),
        }
    }

    /// The chunks of this page, or of the one that lies `later` pages behind it in a contiguous stack.
    pub fn chunks(
        &self,
        file: &mut TiffFile<impl Read + Seek>,
        directory: &Directory,
        later: usize,
    ) -> Result<Vec<Chunk>, ImageError> {
        if later > 0 && (self.is_tiled || self.compression != Compression::None) {
            return Err(TiffError::Pages.into());
        }
        let count = self.chunks_across() * self.size[1].div_ceil(self.chunk_size[1]);
        let mut read = |tag: Tag| match file.numbers(directory, tag, count as u64)? {
            numbers if numbers.len() == count => Ok::<_, ImageError>(numbers),
            _ => Err(TiffError::Tag(tag.1).into()),
        };
        let offsets = read(if self.is_tiled { tag::TILE_OFFSETS } else { tag::STRIP_OFFSETS })?;
        let lengths = read(if self.is_tiled { tag::TILE_BYTE_COUNTS } else { tag::STRIP_BYTE_COUNTS })?;
        let shift = (later * self.size[1] * self.chunk_row_bytes()) as u64;
        Ok(offsets.into_iter().map(|offset| offset.saturating_add(shift)).zip(lengths).collect())
    }

    pub fn read(
        &self,
        file: &mut TiffFile<impl Read + Seek>,
        chunks: &[Chunk],
        layer: usize,
        visit: RowVisitor,
    ) -> Result<ControlFlow<()>, ImageError> {
        let ([width, height], row_bytes) = (self.size, self.chunk_row_bytes());
        let (mut bytes, mut values) = (Vec::new(), Vec::new());
        for (band, first) in chunks.chunks(self.chunks_across()).zip((0..height).step_by(self.chunk_size[1]))
        {
            let rows = self.chunk_size[1].min(height - first);
            let band: Vec<Vec<u8>> =
                band.iter().map(|&chunk| self.unpack(file, chunk, rows)).collect::<Result<_, _>>()?;
            for row in 0..rows {
                bytes.clear();
                band.iter().for_each(|chunk| bytes.extend_from_slice(&chunk[row * row_bytes..][..row_bytes]));
                self.pixels.decode(&bytes, width, first + row, &mut values)?;
                if visit([first + row, layer], &values).is_break() {
                    return Ok(ControlFlow::Break(()));
                }
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    /// The first rows of a chunk.
    fn unpack(
        &self,
        file: &mut TiffFile<impl Read + Seek>,
        (offset, length): Chunk,
        rows: usize,
    ) -> Result<Vec<u8>, ImageError> {
        let needed = rows * self.chunk_row_bytes();
        let stored = file.bytes(offset, length.min(self.compression.most_stored_bytes(needed)))?;
        let mut bytes = self.compression.unpack(stored, needed).ok_or(TiffError::Pixels { offset })?;
        if self.has_predictor {
            for row in bytes.chunks_exact_mut(self.chunk_row_bytes()) {
                compression::undo_predictor(row, self.pixels);
            }
        }
        Ok(bytes)
    }

    fn chunks_across(&self) -> usize {
        self.size[0].div_ceil(self.chunk_size[0])
    }

    fn chunk_row_bytes(&self) -> usize {
        self.pixels.row_bytes(self.chunk_size[0])
    }
}
