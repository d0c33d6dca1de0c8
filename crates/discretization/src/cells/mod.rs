//! The cells and faces of one subdomain, each numbered from 0, whether they come from a grid or from a mesh.
//!
//! This layer is geometry alone. It knows where a subdomain ends, but not what condition applies there.

mod grid;
mod grid_cells;
mod grid_quadrature;
mod mesh;
mod shape;
mod traits;

pub use self::grid::{ABSENT, GridCells};
pub use self::mesh::MeshCells;
pub use self::shape::{CellShape, PerFace};
pub use self::traits::{Beyond, BlockFace, BoundarySlot, Cells};
