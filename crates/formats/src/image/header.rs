//! What the readers of all image formats are given, and what they give.

use std::ops::ControlFlow;

use super::error::ImageError;
use crate::dtype::Dtype;
use crate::limits::{IMAGE_AXIS, IMAGE_VOXELS};

/// Takes a row's indices along the second and third stored axis, and its values. A break ends the reading.
pub type RowVisitor<'a> = &'a mut dyn FnMut([usize; 2], &[f64]) -> ControlFlow<()>;

/// What a file may not say itself.
#[derive(Clone, Debug)]
pub struct Settings {
    /// Of a raw file or a flat array: the voxels along 2 or 3 axes, the fastest first.
    pub counts: Option<Vec<usize>>,
    /// Of a raw file: the type of its values.
    pub dtype: Dtype,
    /// Of a raw file: whether it is known to be gzipped. One of the wrong size is also recognised by its signature.
    pub is_gzipped: bool,
    /// Of an `.npz` archive: the array's name.
    pub array: Option<String>,
}

impl Default for Settings {
    fn default() -> Self {
        Self { counts: None, dtype: Dtype::BYTE, is_gzipped: false, array: None }
    }
}

/// The size of an image, and how its axes lie.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Header {
    /// The voxels along each stored axis, the fastest first.
    pub counts: [usize; 3],
    /// The number of axes, 2 or 3. With 2, the last count is 1.
    pub axes: usize,
    /// Whether x is the slowest of the axes and not the fastest, as in a NumPy array in Fortran order.
    pub is_reversed: bool,
    /// The file that holds the values, if it is another one. It is relative to the header's folder.
    pub data_file: Option<String>,
    /// The size of a voxel as the file writes it, in an unknown unit.
    pub spacing: Option<String>,
}

impl Header {
    /// Checks counts, the fastest first, against the limits.
    pub fn new(counts: &[usize]) -> Result<Self, ImageError> {
        let padded = match *counts {
            [nx, ny] => [nx, ny, 1],
            [nx, ny, nz] => [nx, ny, nz],
            _ => return Err(ImageError::Axes(counts.len())),
        };
        if !counts.iter().all(|count| (1..=IMAGE_AXIS).contains(count)) || voxels(padded) > IMAGE_VOXELS {
            return Err(ImageError::Size(counts.to_vec()));
        }
        Ok(Self { counts: padded, axes: counts.len(), is_reversed: false, data_file: None, spacing: None })
    }
}

/// The product of counts that are each within [`IMAGE_AXIS`].
pub fn voxels(counts: [usize; 3]) -> u64 {
    counts.iter().map(|&count| count as u64).product()
}
