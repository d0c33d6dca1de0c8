//! The lossless compressions of TIFF, and its horizontal predictor.

use std::io::Read;

use flate2::bufread::ZlibDecoder;
use weezl::{BitOrder, LzwStatus};

use crate::dtype::unsigned;
use crate::image::pixels::Pixels;

/// No compression here packs more bytes into one: a code of LZW has at least 9 bits, and gives at most 4096 bytes.
const GREATEST_RATIO: usize = 4096;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Compression {
    None,
    Lzw,
    Deflate,
    PackBits,
}

impl Compression {
    pub fn of_code(code: u64) -> Option<Self> {
        match code {
            1 => Some(Self::None),
            5 => Some(Self::Lzw),
            8 | 32946 => Some(Self::Deflate),
            32773 => Some(Self::PackBits),
            _ => None,
        }
    }

    /// The most stored bytes that can be needed to give `length` bytes.
    pub fn most_stored_bytes(self, length: usize) -> u64 {
        if self == Self::None { length as u64 } else { 2 * length as u64 + 4096 }
    }

    /// The first `length` bytes, or `None` if the data are damaged or too short.
    pub fn unpack(self, stored: Vec<u8>, length: usize) -> Option<Vec<u8>> {
        match self {
            _ if length > GREATEST_RATIO * stored.len() => None,
            Self::None => Some(stored).filter(|stored| stored.len() == length),
            Self::Lzw => unpack_lzw(&stored, length),
            Self::Deflate => inflate(&stored, length),
            Self::PackBits => unpack_bits(&stored, length),
        }
    }
}

fn unpack_lzw(mut stored: &[u8], length: usize) -> Option<Vec<u8>> {
    let mut decoder = weezl::decode::Decoder::with_tiff_size_switch(BitOrder::Msb, 8);
    let (mut bytes, mut filled) = (vec![0; length], 0);
    while filled < length {
        let result = decoder.decode_bytes(stored, &mut bytes[filled..]);
        (stored, filled) = (&stored[result.consumed_in..], filled + result.consumed_out);
        if filled < length && !matches!(result.status, Ok(LzwStatus::Ok)) {
            return None;
        }
    }
    Some(bytes)
}

fn inflate(stored: &[u8], length: usize) -> Option<Vec<u8>> {
    let (mut decoder, mut bytes) = (ZlibDecoder::new(stored), vec![0; length]);
    decoder.read_exact(&mut bytes).ok()?;
    // Reading on reaches the checksum, unless a tile has further rows.
    decoder.read(&mut [0]).ok().map(|_| bytes)
}

fn unpack_bits(mut stored: &[u8], length: usize) -> Option<Vec<u8>> {
    let mut bytes = Vec::with_capacity(length);
    while bytes.len() < length {
        match usize::from(*stored.split_off_first()?) {
            code @ ..128 => bytes.extend_from_slice(stored.split_off(..code + 1)?),
            128 => {}
            code => bytes.resize(bytes.len() + 257 - code, *stored.split_off_first()?),
        }
    }
    bytes.truncate(length);
    Some(bytes)
}

/// Turns a row of differences into its prefix sums, channel by channel and modulo the size of a sample.
pub fn undo_predictor(row: &mut [u8], Pixels { dtype, channels, .. }: Pixels) {
    let (size, stride) = (dtype.size, dtype.size * channels);
    for start in (stride..row.len()).step_by(size) {
        let sample = |start: usize| unsigned(&row[start..start + size], dtype.big_endian);
        let sum = sample(start).wrapping_add(sample(start - stride));
        if dtype.big_endian {
            row[start..start + size].copy_from_slice(&sum.to_be_bytes()[8 - size..]);
        } else {
            row[start..start + size].copy_from_slice(&sum.to_le_bytes()[..size]);
        }
    }
}
