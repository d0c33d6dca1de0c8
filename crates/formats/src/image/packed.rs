//! Values that follow each other without gaps, plain or in one compressed stream: raw files, and the data of NumPy
//! and MetaImage files.

use std::io::{self, BufRead, Read, Seek, SeekFrom};
use std::ops::Range;

use flate2::bufread::{MultiGzDecoder, ZlibDecoder};

use super::error::ImageError;
use super::header::{Header, RowVisitor, Settings, voxels};
use crate::dtype::Dtype;

const GZIP_SIGNATURE: [u8; 3] = [0x1F, 0x8B, 8];
/// How far a stream that is too long is followed, only to state its length.
const COUNTED_EXCESS: u64 = 1 << 30;

pub struct Packed {
    /// The offset of the data. `None` if they are the last bytes of the file.
    pub start: Option<u64>,
    /// With gzip or zlib.
    pub is_compressed: bool,
    pub dtype: Dtype,
}

pub fn open_raw(file: &mut (impl Read + Seek), settings: &Settings) -> Result<(Header, Packed), ImageError> {
    let (bytes, dtype) = (file.seek(SeekFrom::End(0))?, settings.dtype);
    let header = Header::new(settings.counts.as_ref().ok_or(ImageError::RawWithoutShape { bytes })?)?;
    let start = bytes_at(file, 0, 3)?;
    let is_compressed = if settings.is_gzipped {
        GZIP_SIGNATURE.starts_with(&start)
    } else {
        start == GZIP_SIGNATURE && bytes != data_bytes(header.counts, dtype)
    };
    if !is_compressed {
        check_length(header.counts, dtype, bytes, false)?;
    }
    Ok((header, Packed { start: Some(0), is_compressed, dtype }))
}

impl Packed {
    pub fn read(
        &self,
        file: &mut (impl BufRead + Seek),
        counts: [usize; 3],
        layers: Range<usize>,
        visit: RowVisitor,
    ) -> Result<(), ImageError> {
        let length = file.seek(SeekFrom::End(0))?;
        let start = self.start.unwrap_or(length.saturating_sub(data_bytes(counts, self.dtype))).min(length);
        if !self.is_compressed {
            check_length(counts, self.dtype, length - start, false)?;
            let skipped = data_bytes([counts[0], counts[1], layers.start], self.dtype);
            file.seek(SeekFrom::Start(start + skipped))?;
            return read_rows(file, counts, self.dtype, layers, visit).map(drop).map_err(Into::into);
        }
        let is_gzip = bytes_at(file, start, 3)? == GZIP_SIGNATURE;
        file.seek(SeekFrom::Start(start))?;
        let stream: &mut dyn Read =
            if is_gzip { &mut MultiGzDecoder::new(file) } else { &mut ZlibDecoder::new(file) };
        read_stream(stream, counts, self.dtype, layers, visit)
    }
}

/// Reads an unpacking stream to its end, whatever the `layers`, since only that checks its length and checksum.
pub fn read_stream(
    stream: &mut dyn Read,
    counts: [usize; 3],
    dtype: Dtype,
    layers: Range<usize>,
    visit: RowVisitor,
) -> Result<(), ImageError> {
    let allowed = data_bytes(counts, dtype) + COUNTED_EXCESS + 1;
    let mut stream = io::BufReader::with_capacity(1 << 16, stream.take(allowed));
    let skipped = data_bytes([counts[0], counts[1], layers.start], dtype);
    io::copy(&mut (&mut stream).take(skipped), &mut io::sink())?;
    match read_rows(&mut stream, counts, dtype, layers, visit) {
        Ok(false) => return Ok(()),
        Err(error) if error.kind() != io::ErrorKind::UnexpectedEof => return Err(error.into()),
        _ => io::copy(&mut stream, &mut io::sink())?,
    };
    check_length(counts, dtype, allowed - stream.get_ref().limit(), true)
}

/// Reads from the start of the first of `layers`. Tells whether the visitor took all rows.
fn read_rows(
    stream: &mut impl Read,
    [nx, ny, _]: [usize; 3],
    dtype: Dtype,
    layers: Range<usize>,
    visit: RowVisitor,
) -> io::Result<bool> {
    let (mut bytes, mut values) = (vec![0; nx * dtype.size], Vec::new());
    for row in layers.flat_map(|k| (0..ny).map(move |j| [j, k])) {
        stream.read_exact(&mut bytes)?;
        dtype.read_all(&bytes, &mut values);
        if visit(row, &values).is_break() {
            return Ok(false);
        }
    }
    Ok(true)
}

fn data_bytes(counts: [usize; 3], dtype: Dtype) -> u64 {
    voxels(counts) * dtype.size as u64
}

/// Requires that the bytes `found` are just those of the image.
pub fn check_length(
    counts: [usize; 3],
    dtype: Dtype,
    found: u64,
    is_unpacked: bool,
) -> Result<(), ImageError> {
    let expected = data_bytes(counts, dtype);
    if found == expected {
        return Ok(());
    }
    let is_lower_bound = is_unpacked && found > expected + COUNTED_EXCESS;
    Err(ImageError::DataLength {
        counts: counts[..if counts[2] == 1 { 2 } else { 3 }].to_vec(),
        voxel_bytes: dtype.size,
        expected,
        found: found - u64::from(is_lower_bound),
        is_unpacked,
        is_lower_bound,
    })
}

/// Up to `length` bytes from `offset`: fewer if the file ends before.
pub fn bytes_at(file: &mut (impl Read + Seek), offset: u64, length: u64) -> io::Result<Vec<u8>> {
    file.seek(SeekFrom::Start(offset))?;
    let mut bytes = Vec::new();
    file.take(length).read_to_end(&mut bytes)?;
    Ok(bytes)
}
