//! Darcy flow, μK⁻¹u + ∇p = f and div u = s, with the hybridised lowest-order Raviart–Thomas element (RT0).
//!
//! RT0 has one flux for each face and one pressure for each cell. Hybridisation lets the flux jump between
//! cells, and enforces its continuity with a Lagrange multiplier on each face, which approximates the pressure
//! there. Each cell's flux and pressure can then be eliminated ([`element`](crate::element)). The remaining equations say that
//! what leaves one cell enters the next, and their matrix is symmetric and positive semi-definite.
//!
//! The unknowns are numbered in this order: the faces' pressures, the fixed cell pressure of a closed component
//! if the subdomain has it, and those that the split faces add. For multigrid, a grid with a diagonal K is assembled
//! with its cells' pressures too ([`cell_centred`]). The [`shared_pressures`] come last.

mod assemble;
mod cell_centred;
mod interface;
mod ordering;
mod recover;
mod scheme;
mod shared_pressures;

pub use self::interface::{cell_response, mean_gradient, neighbour_resistance};
pub use self::scheme::Darcy;
