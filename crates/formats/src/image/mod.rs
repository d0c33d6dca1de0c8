//! Images of voxels: raw, TIFF, PNG, NumPy and MetaImage.
//!
//! [`Image::open`] reads only what a file says about itself. [`Image::read`] then streams its rows in the order in which
//! they are stored, and holds one row, or the least that the format unpacks at once. Values are the stored ones: no
//! palette, inversion or gamma is applied.
//!
//! ```
//! use std::io::Cursor;
//! use std::ops::ControlFlow;
//!
//! use riverbed_formats::image::{Format, Image, Settings};
//!
//! let mut file = Cursor::new([0, 0, 1, 0, 1, 1]);
//! let image = Image::open(&mut file, Format::Raw, &Settings { counts: Some(vec![3, 2]), ..Settings::default() })?;
//! let mut rows = Vec::new();
//! image.read(&mut file, 0..1, &mut |_, row| ControlFlow::Continue(rows.push(row.to_vec())))?;
//! assert_eq!(rows, [[0.0, 0.0, 1.0], [0.0, 1.0, 1.0]]);
//! # Ok::<(), riverbed_formats::image::ImageError>(())
//! ```

mod error;
mod header;
mod meta_image;
mod numpy;
mod packed;
mod pixels;
mod png;
mod tiff;

use std::io::{BufRead, Read, Seek};
use std::ops::Range;

use crate::npy;
pub use error::{ImageError, MetaImageError, TiffError};
pub use header::{Header, RowVisitor, Settings};
use packed::Packed;

/// A file format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// The values alone, plain or gzipped.
    Raw,
    /// TIFF or BigTIFF, with a page for each layer.
    Tiff,
    /// PNG.
    Png,
    /// One NumPy array.
    Npy,
    /// A zip archive of NumPy arrays.
    Npz,
    /// ITK's MetaImage: `.mhd` or `.mha`.
    MetaImage,
}

impl Format {
    /// The format that files with this extension have, in any case of letters.
    pub fn of_extension(extension: &str) -> Option<Self> {
        Some(match extension.to_ascii_lowercase().as_str() {
            "raw" | "gz" => Self::Raw,
            "tif" | "tiff" | "btf" => Self::Tiff,
            "png" => Self::Png,
            "npy" => Self::Npy,
            "npz" => Self::Npz,
            "mhd" | "mha" => Self::MetaImage,
            _ => return None,
        })
    }

    /// The format by a file's signature, or else by its extension, or else raw. Since raw data may start with any
    /// bytes, the extension `raw` comes first.
    pub fn detect(file: &mut (impl Read + Seek), extension: &str) -> Result<Self, ImageError> {
        Ok(match &packed::bytes_at(file, 0, 8)?[..] {
            _ if extension.eq_ignore_ascii_case("raw") => Self::Raw,
            [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Self::Tiff,
            b"\x89PNG\r\n\x1a\n" => Self::Png,
            [b'P', b'K', 3, 4, ..] => Self::Npz,
            start if start.starts_with(npy::MAGIC) => Self::Npy,
            _ => Self::of_extension(extension).unwrap_or(Self::Raw),
        })
    }
}

/// What is known of an image before its values are read.
pub struct Image {
    /// Its size, and how its axes lie.
    pub header: Header,
    layout: Layout,
}

/// Where the values are.
enum Layout {
    Packed(Packed),
    Tiff(tiff::Stack),
    Png,
    Npz(numpy::Member),
}

impl Image {
    /// Reads a file's header.
    pub fn open(
        file: &mut (impl BufRead + Seek),
        format: Format,
        settings: &Settings,
    ) -> Result<Self, ImageError> {
        let packed = |(header, packed)| (header, Layout::Packed(packed));
        let (header, layout) = match format {
            Format::Raw => packed(packed::open_raw(file, settings)?),
            Format::Npy => packed(numpy::open_array(file, settings)?),
            Format::MetaImage => packed(meta_image::open(file)?),
            Format::Npz => {
                numpy::open_archive(file, settings).map(|(header, member)| (header, Layout::Npz(member)))?
            }
            Format::Tiff => tiff::open(file).map(|(header, stack)| (header, Layout::Tiff(stack)))?,
            Format::Png => (png::open(file)?, Layout::Png),
        };
        Ok(Self { header, layout })
    }

    /// Gives `visit` the rows of some layers in turn. `file` is the [`Header::data_file`] if there is one, and
    /// otherwise the file that was opened.
    pub fn read(
        &self,
        file: &mut (impl BufRead + Seek),
        layers: Range<usize>,
        visit: RowVisitor,
    ) -> Result<(), ImageError> {
        let counts = self.header.counts;
        let layers = layers.start.min(counts[2])..layers.end.min(counts[2]);
        match &self.layout {
            _ if layers.is_empty() => Ok(()),
            Layout::Packed(packed) => packed.read(file, counts, layers, visit),
            Layout::Tiff(stack) => stack.read(file, layers, visit),
            Layout::Png => png::read(file, counts, visit),
            Layout::Npz(member) => member.read(file, counts, layers, visit),
        }
    }
}
