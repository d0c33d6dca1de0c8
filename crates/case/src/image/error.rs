//! Why the voxels of an image cannot be used.

use std::path::PathBuf;

use riverbed_formats::image::ImageError;

use crate::files::ReadError;
use crate::limits;

#[derive(Debug, thiserror::Error)]
pub enum ScanError {
    #[error("cannot read {}: {error}", .path.display())]
    Unreadable { path: PathBuf, error: ReadError },
    #[error("{}: {error}{}", .path.display(), advice(.error))]
    Malformed { path: PathBuf, error: ImageError },
    #[error("the voxel {voxel:?}, counted from 0 along x, y and z before any flip, is NaN")]
    Undefined { voxel: [usize; 3] },
    #[error(
        "along its rows, the image changes material more often than the limit of {} times",
        limits::MATERIAL_RUNS
    )]
    TooManyRuns,
}

/// The keys of the case that would mend an error, to follow its message.
fn advice(error: &ImageError) -> &'static str {
    match error {
        ImageError::RawWithoutShape { .. } => {
            ". Give it a \"shape\": [nx, ny, nz], or use TIFF, PNG, .npy, .npz, .mhd or .mha"
        }
        ImageError::FlatArray { .. } => ", as in \"shape\": [nx, ny, nz]",
        ImageError::SeveralArrays { .. } => "; choose one with \"array\"",
        ImageError::DataLength { expected, found, .. }
            if found % expected == 0 || expected % found.max(&1) == 0 =>
        {
            "; check its shape, and the type of its values"
        }
        ImageError::DataLength { .. } => "; check its shape, and that the file is complete and has no header",
        _ => "",
    }
}
