//! Conforming meshes of affine cells: triangles, parallelograms and tetrahedra.
//!
//! A [`Mesh`] comes from a Gmsh file, whose other elements are split. It knows its faces and physical names, and can be
//! refined and partitioned. Every cell is an affine image of its reference cell, so lowest-order Raviart–Thomas
//! elements on it contain the constant velocities. A [`Submesh`] is a part of a mesh that a rank can hold
//! and refine without the rest. Several ranks read a file into a [`MeshSlice`] each, so that none holds all of it.
//!
//! ```
//! use riverbed_mesh::{Mesh, generate};
//!
//! let mesh = Mesh::parse(generate::river_bed([16, 4]).as_bytes())?;
//! assert_eq!(mesh.region_names(), ["gravel", "silt"]);
//! assert_eq!(mesh.refined().cell_count(), 4 * 2 * 16 * 4);
//! # Ok::<(), riverbed_mesh::MeshError>(())
//! ```

mod cell;
mod error;
mod faces;
pub mod generate;
mod gmsh;
mod graph;
mod import;
mod limits;
mod matching;
mod mesh;
mod numbering;
mod partition;
mod point;
mod refine;
mod shape;
mod slice;
mod submesh;
mod tags;

pub use cell::CellKind;
pub use error::{Excerpt, MeshError, MeshFault, Place};
pub use limits::{MAX_CELLS, MAX_FILE_BYTES};
pub use mesh::Mesh;
pub use point::Point;
pub use slice::{Component, MAX_PIECE_CELLS, MeshSlice, Outline, Remarks};
pub use submesh::Submesh;
pub use tags::{ElementTag, NodeTag, PhysicalTag};
