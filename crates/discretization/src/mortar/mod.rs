//! The mortar spaces on the interfaces between blocks.
//!
//! A mortar λ is a stress on an interface: the pressure, or −n·σn in free flow, and between two Stokes blocks
//! the shear stress too. Each block sees it as a Neumann (Stokes) or Dirichlet (Darcy) condition, through its
//! mean over each face. It is determined by weak continuity of the flux: ∫ (u₁·n₁ + u₂·n₂) φ = 0 for every
//! mortar function φ.
//!
//! Each planar patch of an interface has its own mortar grid. Unless the case chooses one, the spaces are:
//!
//! | Interface | Default |
//! |---|---|
//! | Stokes–Darcy, Darcy–Darcy | A constant pressure on every overlap of two faces, coupled through [subfaces](crate::assembly) |
//! | Stokes–Stokes | Normal and shear stress. Along an axis where the grids match, P0, with the shear stress on the dual cells. Along others, P1 on every second line of the coarser grid, with a penalty on [jumps] |
//! | Stokes–Stokes, with a patch that is small beside the faces | The pressure as for porous blocks, and shear stresses on the dual cells of the overlaps |
//!
//! The unknowns of an interface are numbered patch by patch, and within a patch as normal, shear and then
//! penalty stresses. Checkpoints depend on this numbering.

mod blocks;
mod choice;
mod jumps;
mod patch;
mod projection;
mod space;
mod spurious;
mod stability;
mod traces;

pub use self::blocks::{Blocks, Part};
pub use self::choice::{Defaults, choose};
pub use self::patch::{Contact, Mortar, NEGLIGIBLE_FRACTION, PatchSide, uncovered_fraction};
pub use self::projection::project;
