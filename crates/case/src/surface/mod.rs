//! Closed surfaces of triangles, and the cell centres that lie inside them.

mod closure;
mod scan;

pub use closure::{Surface, SurfaceError};
pub use scan::{PlacedSurface, SurfaceScan};
