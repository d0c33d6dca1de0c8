//! The mortar method for Stokes flow coupled to Darcy flow: from a case to each subdomain's linear system, and
//! from its solution to pressures, fluxes and errors.
//!
//! Free flow uses the marker-and-cell (MAC) scheme, and porous media the lowest-order Raviart–Thomas element
//! (RT0). Blocks are coupled by *mortars*: stresses on the interfaces, which act as Lagrange multipliers for
//! the continuity of the flux. The method is that of Boon, Gläser, Helmig, Weishaupt and Yotov,
//! doi:10.1007/s10596-023-10267-6.
//!
//! The unknown pressure is the piezometric one, p − ρg·(x − x₀), so water at rest is exactly at rest on every
//! grid. Results have the hydrostatic part added back.
//!
//! The modules form layers, each of which uses only those above it in this table. None opens a file, and only the building of a
//! model is collective.
//!
//! | Module | Job |
//! |---|---|
//! | `cells` | The geometry and local numbering of a subdomain's cells, for grids and meshes |
//! | `element` | The RT0 element |
//! | `wells` | The cells that a well perforates, and its resistance in each |
//! | `mortar` | The mortar spaces on the interfaces, and how they are chosen |
//! | `model` | The [`Model`]: blocks, interfaces, mortars and boundary conditions, validated. Every rank has all of it |
//! | `assembly` | What all physics share: boundary conditions, and the coupling of faces to the mortars |
//! | `stokes`, `darcy` | Each physics' matrix and load, its elimination order, and the recovery of its fields |
//! | `subdomain` | The [`Subdomain`], which presents either physics to the solver |
//! | `flow` | The [`Flow`]: a subdomain's solution, and the balances and errors measured from it |
//!
//! In formulas, E is a cell, |E| its volume, n an outward normal, μ the viscosity and K the permeability.

mod assembly;
mod cells;
mod darcy;
mod element;
mod error;
mod flow;
mod model;
mod mortar;
mod quadrature;
mod roles;
mod stokes;
mod subdomain;
mod vector;
mod wells;

pub use assembly::Formulation;
pub use error::{AxisNames, CellLabel, Coordinates, DataError, ModelError, ModelWarning};
pub use flow::{
    Flow, FluxBalance, InterfaceFlux, MaterialExchange, MaterialSums, MortarCell, SidePressures, WellSums,
};
pub use model::{
    BlockComponent, Composition, DomainComponent, MaterialContact, MaterialId, MeshReader, Model, OTHER_SIDE,
    SIDE_SLOTS,
};
pub use subdomain::{Compatibility, Subdomain};
