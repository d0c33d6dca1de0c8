//! NumPy arrays `a[z, y, x]` as images: `.npy` files, and the members of `.npz` archives.

use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

use zip::ZipArchive;

use super::error::ImageError;
use super::header::{Header, RowVisitor, Settings, voxels};
use super::packed::{self, Packed};
use crate::dtype::Dtype;
use crate::npy::{self, NpyError};
use crate::wording;

/// NumPy writes about a hundred bytes for an array of numbers.
const HEADER_BYTES: u64 = 1 << 16;
/// The most arrays that a message lists.
const LISTED_ARRAYS: usize = 30;

/// An array in an archive.
pub struct Member {
    file_name: String,
    /// The offset of its first element in the unpacked member.
    start: u64,
    dtype: Dtype,
}

pub fn open_array(
    file: &mut (impl Read + Seek),
    settings: &Settings,
) -> Result<(Header, Packed), ImageError> {
    file.rewind()?;
    let (header, start, dtype) = read_header(file, settings)?;
    packed::check_length(header.counts, dtype, file.seek(SeekFrom::End(0))?.saturating_sub(start), false)?;
    Ok((header, Packed { start: Some(start), is_compressed: false, dtype }))
}

pub fn open_archive(
    file: &mut (impl Read + Seek),
    settings: &Settings,
) -> Result<(Header, Member), ImageError> {
    let mut archive = ZipArchive::new(file)?;
    let file_names = Vec::from_iter(archive.file_names().flatten());
    let arrays = Vec::from_iter(file_names.iter().filter_map(|name| name.strip_suffix(".npy")));
    let file_name = format!("{}.npy", choose(&arrays, settings.array.as_deref())?);
    let mut member = archive.by_name(&file_name)?;
    let (header, start, dtype) = read_header(&mut member, settings)?;
    packed::check_length(header.counts, dtype, member.size().saturating_sub(start), true)?;
    Ok((header, Member { file_name, start, dtype }))
}

impl Member {
    pub fn read(
        &self,
        file: &mut (impl Read + Seek),
        counts: [usize; 3],
        layers: Range<usize>,
        visit: RowVisitor,
    ) -> Result<(), ImageError> {
        let mut archive = ZipArchive::new(file)?;
        let mut member = archive.by_name(&self.file_name)?;
        io::copy(&mut (&mut member).take(self.start), &mut io::sink())?;
        packed::read_stream(&mut member, counts, self.dtype, layers, visit)
    }
}

/// The array that is `wanted`, or else the only one.
fn choose<'a>(arrays: &[&'a str], wanted: Option<&'a str>) -> Result<&'a str, ImageError> {
    let names = arrays.iter().take(LISTED_ARRAYS).map(|name| wording::quoted(name).to_string()).collect();
    match (arrays, wanted) {
        ([], _) => Err(ImageError::NoArray),
        (_, Some(name)) if arrays.contains(&name) => Ok(name),
        (_, Some(name)) => Err(ImageError::UnknownArray { name: wording::quoted(name), names }),
        ([only], None) => Ok(only),
        (_, None) => Err(ImageError::SeveralArrays { names }),
    }
}

/// The header, the offset of the first element, and the elements' type.
fn read_header(stream: &mut impl Read, settings: &Settings) -> Result<(Header, u64, Dtype), ImageError> {
    let mut bytes = Vec::new();
    stream.take(HEADER_BYTES).read_to_end(&mut bytes)?;
    let (start, length) = npy::header_place(&bytes[..bytes.len().min(npy::PREAMBLE_BYTES)])?;
    let text = bytes.get(start..start + length).ok_or(NpyError::TruncatedHeader)?;
    let npy::Header { dtype, fortran_order, mut shape } = npy::Header::parse(&String::from_utf8_lossy(text))?;
    if !fortran_order {
        shape.reverse();
    }
    let header = match shape[..] {
        [elements] => (settings.counts.as_deref().map(Header::new).transpose()?)
            .filter(|header| voxels(header.counts) == elements as u64)
            .ok_or(ImageError::FlatArray { elements })?,
        _ => Header { is_reversed: fortran_order, ..Header::new(&shape)? },
    };
    Ok((header, (start + length) as u64, dtype))
}
