//! Why an image cannot be read.

use std::io;

use crate::limits::{IMAGE_AXIS, IMAGE_BUFFER_BYTES, IMAGE_VOXELS};
use crate::npy::NpyError;
use crate::text::DecodeError;
use crate::wording::{self, Quoted};

/// Why an image cannot be read. Sizes are in bytes, and positions count from 0.
#[derive(Debug, thiserror::Error)]
#[expect(missing_docs, reason = "each message documents its variant")]
pub enum ImageError {
    #[error("the image has {0} axes; allowed are 2 or 3")]
    Axes(usize),
    #[error(
        "the image has {} voxels; allowed are 1 to {IMAGE_AXIS} along an axis, and {IMAGE_VOXELS} in all",
        wording::shape(.0)
    )]
    Size(Vec<usize>),
    #[error("the file is read as raw data, which do not state their shape; it holds {bytes} bytes")]
    RawWithoutShape { bytes: u64 },
    #[error("the array is flat, so it needs a shape with {elements} voxels")]
    FlatArray { elements: usize },
    #[error(
        "{} voxels of {} bits take {expected} bytes, but the file {} {}{found} bytes",
        wording::shape(.counts), 8 * .voxel_bytes,
        if *.is_unpacked { "unpacks to" } else { "has" }, if *.is_lower_bound { "more than " } else { "" }
    )]
    DataLength {
        counts: Vec<usize>,
        voxel_bytes: usize,
        expected: u64,
        found: u64,
        is_unpacked: bool,
        is_lower_bound: bool,
    },
    #[error(
        "{bytes} bytes of the image would have to be unpacked at once, and the limit is {} MiB; save it in smaller \
         strips, or without interlacing",
        IMAGE_BUFFER_BYTES >> 20
    )]
    Buffer { bytes: u64 },
    #[error(
        "the pixel in column {column} of row {row} is coloured or transparent; save the image in grey values, or with \
         a palette"
    )]
    Colour { column: usize, row: usize },
    #[error("the archive holds no NumPy array")]
    NoArray,
    #[error("the archive holds several arrays: {}", .names.join(", "))]
    SeveralArrays { names: Vec<String> },
    #[error("the archive has no array {name}, only {}", .names.join(", "))]
    UnknownArray { name: Quoted, names: Vec<String> },
    #[error("this PNG is animated; save its frames as files of their own")]
    Animated,
    #[error("the file has changed since it was first read")]
    Changed,
    #[error("the file is damaged or cannot be read: {0}")]
    Io(#[from] io::Error),
    #[error("this is not a readable PNG file: {0}")]
    Png(#[from] png::DecodingError),
    #[error("this is not a readable .npz archive: {0}")]
    Zip(#[from] zip::result::ZipError),
    #[error(transparent)]
    Npy(#[from] NpyError),
    #[error(transparent)]
    Tiff(#[from] TiffError),
    #[error(transparent)]
    MetaImage(#[from] MetaImageError),
}

/// What is wrong with a TIFF file. Pages count from 1.
#[derive(Debug, thiserror::Error)]
#[expect(missing_docs, reason = "each message documents its variant")]
pub enum TiffError {
    #[error("this is not a TIFF file")]
    NotTiff,
    #[error("this TIFF file is cut short or damaged: it refers to data beyond its end, from byte {offset}")]
    BeyondEnd { offset: u64 },
    #[error("this TIFF file is damaged: its list of pages is empty, circular or longer than {IMAGE_AXIS}")]
    Pages,
    #[error("this TIFF file is damaged: the directory at byte {offset} has {entries} entries")]
    Directory { offset: u64, entries: u64 },
    #[error("this TIFF file is damaged: the tag {0} is missing or malformed")]
    Tag(&'static str),
    #[error("this TIFF file is damaged: the pixels at byte {offset} cannot be unpacked")]
    Pixels { offset: u64 },
    #[error(
        "this TIFF file has {tag} = {value}, which is not supported; save it in grey values, uncompressed or with \
         LZW, deflate or PackBits"
    )]
    Unsupported { tag: &'static str, value: u64 },
    #[error("page {page} has {} pixels, but the first has {}", wording::shape(.found), wording::shape(.first))]
    PageSize { page: usize, found: [usize; 2], first: [usize; 2] },
    #[error("this ImageJ hyperstack has several channels or times; save one of them")]
    Hyperstack,
}

/// What is wrong with the header of a MetaImage.
#[derive(Debug, thiserror::Error)]
#[expect(missing_docs, reason = "each message documents its variant")]
pub enum MetaImageError {
    #[error(transparent)]
    Decode(#[from] DecodeError),
    #[error("the header has no line \"{0} = ...\"")]
    Missing(&'static str),
    #[error("line {line}: expected {expected} for {key}, found {found}")]
    Value { line: usize, key: &'static str, expected: &'static str, found: Quoted },
}
