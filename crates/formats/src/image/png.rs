//! PNG files. A pixel's value is its grey value, or its index in the palette.

use std::io::{BufRead, Seek};

use png::{Decoder, Reader};

use super::error::ImageError;
use super::header::{Header, RowVisitor};
use super::pixels::Pixels;
use crate::dtype::Kind;
use crate::limits::IMAGE_BUFFER_BYTES;

pub fn open(file: &mut (impl BufRead + Seek)) -> Result<Header, ImageError> {
    start(file).map(|(header, _)| header)
}

pub fn read(
    file: &mut (impl BufRead + Seek),
    counts: [usize; 3],
    visit: RowVisitor,
) -> Result<(), ImageError> {
    let (header, mut reader) = start(file)?;
    let (info, [width, height, _]) = (reader.info(), counts);
    let pixels = Pixels::new(Kind::Unsigned, info.bit_depth as usize, info.color_type.samples(), true);
    let pixels = pixels.filter(|_| header.counts == counts).ok_or(ImageError::Changed)?;
    let row_bytes = pixels.row_bytes(width);
    let whole = if info.interlaced { Some(read_whole(&mut reader, row_bytes * height)?) } else { None };
    let mut values = Vec::new();
    for row in 0..height {
        let bytes = match &whole {
            Some(whole) => &whole[row * row_bytes..],
            None => reader.next_row()?.ok_or(ImageError::Changed)?.data(),
        };
        pixels.decode(bytes, width, row, &mut values)?;
        if visit([row, 0], &values).is_break() {
            return Ok(());
        }
    }
    // This checks the last checksum.
    Ok(reader.finish()?)
}

fn start<F: BufRead + Seek>(mut file: F) -> Result<(Header, Reader<F>), ImageError> {
    file.rewind()?;
    let mut decoder = Decoder::new(file);
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    let (width, height) = decoder.read_header_info()?.size();
    let header = Header::new(&[width as usize, height as usize])?;
    let reader = decoder.read_info()?;
    if reader.info().animation_control.is_some() {
        return Err(ImageError::Animated);
    }
    Ok((header, reader))
}

/// No row of an interlaced image is complete before the last pass.
fn read_whole(reader: &mut Reader<impl BufRead + Seek>, bytes: usize) -> Result<Vec<u8>, ImageError> {
    if bytes > IMAGE_BUFFER_BYTES {
        return Err(ImageError::Buffer { bytes: bytes as u64 });
    }
    let mut whole = vec![0; bytes];
    reader.next_frame(&mut whole)?;
    Ok(whole)
}
