//! The geometry of a case: the cells of each block, the interfaces where blocks touch, the division of blocks into
//! subdomains, and the assignment of subdomains to ranks. It knows no physics.
//!
//! A 2D problem is stored as a 3D one that is one cell deep, from z = 0 to 1, and has no faces normal to z.
//! Interfaces lie in planes normal to an axis, so their geometry is that of convex polygons in two coordinates.

mod body;
mod box_index;
mod clusters;
mod contact;
mod facing;
mod grid;
mod ids;
mod mesh_body;
mod outline;
mod overlap;
mod period;
mod placement;
mod planar;
mod polygon;
mod pore_space;
mod runs;
mod space;
mod split;
mod subdomains;
mod tiling;

pub use body::Body;
pub use box_index::BoxIndex;
pub use clusters::{Cluster, Clusters, Phase};
pub use contact::{Contacts, Interface, Patch, find_contacts, find_patches};
pub use facing::gather_facing_cells;
pub use grid::Grid;
pub use ids::{BlockId, InterfaceId};
pub use mesh_body::MeshBody;
pub use outline::FaceRange;
pub use period::Period;
pub use placement::assign_ranks;
pub use planar::{PlanarBoundary, PlanarFace, flat_box};
pub use polygon::{Polygon, Rectangle};
pub use pore_space::{Finding, PoreSpace};
pub use runs::{CommonFaces, Run, all_runs, for_each_common_faces};
pub use space::{CellIndex, Point, Side, cells_in, plane_axes};
pub use split::{AspectLimits, Split, split_by_count, split_by_size};
pub use subdomains::{Selection, SubdomainCells, divide_grid, divide_mesh};
pub use tiling::{Facets, Tiling};
