//! Wells, which are far narrower than a cell.
//!
//! In each cell that it perforates, a well with the pressure p_w injects
//!
//! ```text
//! q = (p_w − P) / R,      P = Σ wⱼλⱼ,
//! ```
//!
//! where P is the cell's [linear pressure](crate::element::Rt0Element::point_weights) at the well, in terms of its faces'
//! pressures λⱼ. Face j gets the flux wⱼq, so the system stays symmetric, and distant cells see the well where it truly is.
//!
//! 1/R is the *well index*. Peaceman chose it so that p_w is exact for radial flow in a uniform medium, and found the formula for a
//! well at the centre of a uniform grid with two-point fluxes. Here the same condition is imposed numerically: the scheme is
//! solved on the cells around the well, with the fluxes of the exact solution through their boundary. That holds for both schemes,
//! graded grids and meshes, a full tensor K, and a well at any place and angle.
//!
//! | File | Job |
//! |---|---|
//! | [`bore`] | The geometry of a well, and its part in each cell |
//! | [`patch`] | The cells around a perforation |
//! | [`rock`] | What must be known of the block |
//! | [`radial_flow`], [`patch_flow`] | The exact and the discrete solution |
//! | [`index`] | R, from the two |
//! | [`penetration`] | Its correction for a short screen |
//! | [`completion`] | The whole sequence |
//!
//! D. W. Peaceman, "Interpretation of well-block pressures in numerical reservoir simulation", SPE Journal 18 (1978), 183–194.

mod bore;
mod completion;
mod index;
mod patch;
mod patch_flow;
mod penetration;
mod radial_flow;
mod rock;

pub use self::bore::{Bore, Opening};
pub use self::completion::{Connection, complete};
pub use self::patch::CellGraph;
pub use self::rock::{Border, BorderKind, Medium, OpenCell, Rock};
