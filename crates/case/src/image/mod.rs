//! The image of a block: its voxels, and the materials that their values select.
//!
//! The image is read once, in the order in which it is stored, into a run-length map of materials at its own
//! resolution. A grid samples that map, so flipping, transposing and stretching never need the voxels in memory.

mod census;
mod classes;
mod error;
mod map;
mod spheres;
mod voxels;

pub use classes::Classes;
pub use error::ScanError;
pub use map::ImageMap;
pub use spheres::Spheres;
pub use voxels::{BlockImage, ImageFile, Voxels};

/// Whether a path ends as that of an image usually does.
pub fn has_image_extension(path: &std::path::Path) -> bool {
    path.extension()
        .and_then(|extension| riverbed_formats::image::Format::of_extension(extension.to_str()?))
        .is_some()
}
