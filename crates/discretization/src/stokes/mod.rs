//! Stokes flow, −div(2με(u) − pI) = f and div u = s, with the marker-and-cell (MAC) scheme.
//!
//! The MAC scheme is a finite volume method on a staggered grid: each face has its normal velocity, each cell a
//! pressure, and each edge a shear stress. It is assembled here from its energy, which makes it symmetric on
//! graded grids:
//!
//! ```text
//! Σ cells 2μ |E| Σ (∂ᵢuᵢ)²  +  Σ edges μ |V| (∂ⱼuᵢ + ∂ᵢuⱼ)²  +  Σ interface β u_τ².
//! ```
//!
//! An edge is a vertex in 2D, and V is its dual cell. β is the Beavers–Joseph–Saffman friction on a porous
//! medium. In a cell of Brinkman flow, ∫ μ u·K⁻¹u is added. The matrix is minus the usual saddle-point matrix, so that its Schur complement on the boundary
//! stresses is positive semi-definite, as that of Darcy flow is.
//!
//! For multigrid the same equations are written with the vector Laplacian ([`compact`]).
//!
//! The unknowns are numbered in this order:
//!
//! | Unknowns | File |
//! |---|---|
//! | The faces' velocities, positive along their axes, and then the cells' pressures | [`scheme`] |
//! | Those of the split faces | [`crate::assembly`] |
//! | A bubble velocity and a pressure gradient, in cells that have a split face | [`bubbles`] |
//! | Tangential velocities and shear stresses, on edges of the subdomain boundary | [`edge`], [`shear`] |
//! | Normal stresses on boundary faces, and then the stresses that penalise jumps | [`assemble`] |

mod assemble;
mod bubbles;
mod compact;
mod edge;
mod forces;
mod gradient_error;
mod interface;
mod ordering;
mod recover;
mod rigid_body;
mod scheme;
mod shear;
mod steps;
mod tangential;

pub use self::bubbles::Bubbles;
pub use self::interface::cell_response;
pub use self::ordering::ordering_class;
pub use self::scheme::Stokes;
