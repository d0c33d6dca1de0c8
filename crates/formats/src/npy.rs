//! NumPy's `.npy` format, versions 1 to 3: a magic string, a Python dictionary, and the elements.

use std::sync::Arc;

use crate::dtype::{Dtype, Kind};
use crate::gather::Gather;
use crate::limits::ARRAY_ELEMENTS;
use crate::source::{BLOCK_BYTES, Cursor, Source, SourceError};
use crate::window::{Order, Window};
use crate::wording::{self, Quoted};

pub(crate) const MAGIC: &[u8] = b"\x93NUMPY";
/// The most bytes that come before the header's dictionary.
pub(crate) const PREAMBLE_BYTES: usize = 12;

/// An array of real numbers in a file.
pub struct Array {
    /// NumPy's `shape`.
    pub shape: Vec<usize>,
    /// The step from one element to the next along each axis, counted in elements.
    pub strides: Vec<usize>,
    file: Arc<dyn Source>,
    /// The offset of the first element.
    start: usize,
    dtype: Dtype,
}

impl Array {
    /// The values in a window, i fastest, of a grid whose cells are the elements in this `order`.
    pub fn values(&self, window: &Window, order: Order) -> Result<Vec<f64>, SourceError> {
        let (mut gather, mut cursor) = (Gather::new(window, order, 1), Cursor::new(&*self.file));
        while let Some(position) = gather.wanted() {
            let offset = self.start + position * self.dtype.size;
            let value = self.dtype.read(cursor.bytes(offset..offset + self.dtype.size)?);
            gather.fill_before(position + 1, &[value]);
        }
        Ok(gather.finish().swap_remove(0))
    }

    /// Whether any element is NaN.
    pub fn has_nan(&self) -> Result<bool, SourceError> {
        if self.dtype.kind != Kind::Float {
            return Ok(false);
        }
        let end = self.start + self.shape.iter().product::<usize>() * self.dtype.size;
        let mut cursor = Cursor::new(&*self.file);
        for first in (self.start..end).step_by(BLOCK_BYTES) {
            let mut elements =
                cursor.bytes(first..end.min(first + BLOCK_BYTES))?.chunks_exact(self.dtype.size);
            if elements.any(|element| self.dtype.read(element).is_nan()) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// Why a `.npy` file cannot be read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NpyError {
    /// The magic string is missing.
    #[error("this is not a .npy file; write one array with numpy.save")]
    NotNpy,
    /// No known version and header length follow the magic string.
    #[error("this .npy file is cut short, or of a version other than 1, 2 or 3")]
    Version,
    /// The file is shorter than its header.
    #[error("this .npy file ends inside its header")]
    TruncatedHeader,
    /// The header lacks this entry.
    #[error("the header has no {0}")]
    MissingEntry(&'static str),
    /// The elements have this unsupported `descr`.
    #[error("the array's type is {}; allowed are float32, float64 and integers", .0.text())]
    Dtype(Quoted),
    /// The header's `fortran_order` is malformed.
    #[error("the header's fortran_order is neither True nor False")]
    Order,
    /// The header's `shape` is malformed, or has too many axes.
    #[error("the header's shape is not 1 to 4 counts")]
    Shape,
    /// An array of this shape is empty or too large.
    #[error("the array has {} elements; allowed are 1 to {ARRAY_ELEMENTS}", wording::shape(.0))]
    Size(Vec<usize>),
    /// The data are not as long as the header says.
    #[error("expected {values} values in {expected} bytes, found {found} bytes")]
    DataLength {
        /// The number of elements, by the header.
        values: usize,
        /// The bytes that they take.
        expected: usize,
        /// The bytes after the header.
        found: usize,
    },
    /// The file could not be read.
    #[error(transparent)]
    Source(#[from] SourceError),
}

/// Reads the header of a `.npy` file, and checks the length of its data.
pub fn read(file: Arc<dyn Source>) -> Result<Array, NpyError> {
    let (header, start) = read_header(&*file)?;
    let Header { dtype, fortran_order, shape } = Header::parse(&header)?;
    if dtype.kind == Kind::Bool {
        return Err(NpyError::Dtype(wording::quoted("'|b1'")));
    }

    let count = shape.iter().try_fold(1_usize, |count, &length| count.checked_mul(length));
    let Some(count @ 1..=ARRAY_ELEMENTS) = count else { return Err(NpyError::Size(shape)) };
    let (expected, found) = (count * dtype.size, file.length() - start);
    if found != expected {
        return Err(NpyError::DataLength { values: count, expected, found });
    }
    // In C order the last index is fastest, and in Fortran order the first.
    let faster_axes = |axis: usize| if fortran_order { &shape[..axis] } else { &shape[axis + 1..] };
    let strides = (0..shape.len()).map(|axis| faster_axes(axis).iter().product()).collect();
    Ok(Array { shape, strides, file, start, dtype })
}

/// The header's dictionary, and the offset at which it ends.
fn read_header(file: &dyn Source) -> Result<(String, usize), NpyError> {
    let mut cursor = Cursor::new(file);
    let (start, length) = header_place(cursor.bytes(0..file.length().min(PREAMBLE_BYTES))?)?;
    if length > file.length() - start {
        return Err(NpyError::TruncatedHeader);
    }
    Ok((String::from_utf8_lossy(cursor.bytes(start..start + length)?).into(), start + length))
}

/// The offset and the length of the dictionary, given the first bytes of a file.
pub(crate) fn header_place(preamble: &[u8]) -> Result<(usize, usize), NpyError> {
    match preamble.strip_prefix(MAGIC) {
        Some(&[1, _, a, b, ..]) => Ok((10, usize::from(u16::from_le_bytes([a, b])))),
        Some(&[2 | 3, _, a, b, c, d]) => Ok((12, u32::from_le_bytes([a, b, c, d]) as usize)),
        Some(_) => Err(NpyError::Version),
        None => Err(NpyError::NotNpy),
    }
}

/// What the dictionary says.
pub(crate) struct Header {
    pub dtype: Dtype,
    pub fortran_order: bool,
    pub shape: Vec<usize>,
}

impl Header {
    pub fn parse(header: &str) -> Result<Self, NpyError> {
        let descr = entry(header, "descr")?;
        let dtype = parse_dtype(descr.get(1..).and_then(|rest| rest.split(['\'', '"']).next()))
            .ok_or_else(|| NpyError::Dtype(wording::quoted(descr.split(',').next().unwrap_or_default())))?;
        let fortran_order = match entry(header, "fortran_order")? {
            order if order.starts_with("True") => true,
            order if order.starts_with("False") => false,
            _ => return Err(NpyError::Order),
        };
        let shape = parse_shape(entry(header, "shape")?).ok_or(NpyError::Shape)?;
        Ok(Self { dtype, fortran_order, shape })
    }
}

/// Reads a type written as in `<f8`.
fn parse_dtype(description: Option<&str>) -> Option<Dtype> {
    let &[order @ (b'<' | b'>' | b'|'), letter, size] = description?.as_bytes() else { return None };
    let kind = match letter {
        b'b' => Kind::Bool,
        b'u' => Kind::Unsigned,
        b'i' => Kind::Signed,
        b'f' => Kind::Float,
        _ => return None,
    };
    Dtype::new(kind, size.wrapping_sub(b'0').into(), order == b'>')
}

/// The rest of the header, starting at the value of `key`.
fn entry<'a>(header: &'a str, key: &'static str) -> Result<&'a str, NpyError> {
    let value = header.split_once(key).and_then(|(_, rest)| rest.split_once(':'));
    value.map(|(_, value)| value.trim_start()).ok_or(NpyError::MissingEntry(key))
}

fn parse_shape(tuple: &str) -> Option<Vec<usize>> {
    let (inside, _) = tuple.strip_prefix('(')?.split_once(')')?;
    // Python 2 wrote long integers as `3L`.
    let counts =
        inside.split(',').map(|count| count.trim().trim_end_matches('L')).filter(|count| !count.is_empty());
    let shape: Vec<usize> = counts.take(5).map(|count| count.parse().ok()).collect::<Option<_>>()?;
    (1..=4).contains(&shape.len()).then_some(shape)
}
