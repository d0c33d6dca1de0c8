//! A row of pixels as TIFF and PNG store it: packed from the highest bit, with the channels of a pixel together.

use super::error::ImageError;
use crate::dtype::{Dtype, Kind};

#[derive(Clone, Copy)]
pub struct Pixels {
    /// Per channel.
    pub bits: usize,
    /// 1 for grey or a palette, 2 for grey with alpha, 3 for RGB and 4 for RGBA.
    pub channels: usize,
    /// The type of a channel of at least 8 bits.
    pub dtype: Dtype,
}

impl Pixels {
    /// `None` for a layout that is not read.
    pub fn new(kind: Kind, bits: usize, channels: usize, big_endian: bool) -> Option<Self> {
        let dtype = match (kind, bits, channels) {
            (Kind::Unsigned, 1 | 2 | 4, 1) => Dtype::BYTE,
            (_, 8 | 16 | 32 | 64, 1) | (Kind::Unsigned, 8 | 16, 2..=4) => {
                Dtype::new(kind, bits / 8, big_endian)?
            }
            _ => return None,
        };
        Some(Self { bits, channels, dtype })
    }

    pub fn row_bytes(self, width: usize) -> usize {
        (width * self.channels * self.bits).div_ceil(8)
    }

    /// Replaces `values` with the first `width` pixels of a row. One with several channels must be grey and opaque.
    pub fn decode(
        self,
        bytes: &[u8],
        width: usize,
        row: usize,
        values: &mut Vec<f64>,
    ) -> Result<(), ImageError> {
        let bytes = bytes.get(..self.row_bytes(width)).ok_or(ImageError::Changed)?;
        if self.bits < 8 {
            let sample = |bit: usize| bytes[bit / 8] << (bit % 8) >> (8 - self.bits);
            values.clear();
            values.extend((0..width).map(|column| f64::from(sample(column * self.bits))));
            return Ok(());
        }
        self.dtype.read_all(bytes, values);
        if self.channels > 1 {
            for column in 0..width {
                let pixel = &values[column * self.channels..][..self.channels];
                values[column] = self.grey(pixel).ok_or(ImageError::Colour { column, row })?;
            }
            values.truncate(width);
        }
        Ok(())
    }

    fn grey(self, pixel: &[f64]) -> Option<f64> {
        let (colour, alpha) = pixel.split_at(if self.channels < 3 { 1 } else { 3 });
        let opaque = f64::from((1_u32 << self.bits) - 1);
        let is_grey = colour.iter().all(|&channel| channel == colour[0]);
        (is_grey && alpha.iter().all(|&alpha| alpha == opaque)).then_some(colour[0])
    }
}
