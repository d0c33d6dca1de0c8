//! The discrete problem before it is divided into subdomains: blocks, interfaces, mortars and boundary conditions.
//!
//! Every rank builds all of it. It holds nothing per cell of a grid, since coefficients are evaluated when a
//! subdomain is assembled, and materials are stored in runs. Of a mesh it needs only the cells on the boundary, and keeps only those on interfaces.
//! Each file uses only those before it in this table.
//!
//! | File | Job |
//! |---|---|
//! | [`composition`] | What a block with materials is made of |
//! | [`definition`] | The [`Model`], and its queries about blocks |
//! | [`interfaces`], [`shared_pressures`] | Its queries about interfaces, and about wells and flow rates |
//! | [`coefficients`] | Evaluates and checks the case's data in a subdomain's cells |
//! | [`exterior`] | What lies outside a boundary face: other blocks, or a boundary condition |
//! | [`exposure`] | The parts of a block's boundary on which each condition acts |
//! | [`rock`], [`perforations`] | The cells that each well is open in |
//! | [`conditions`] | Matches the names of the boundary conditions to sides and faces |
//! | [`components`] | The connected components, and whether their conditions determine a flow |
//! | [`bodies`], [`layout`] | The case's blocks as whole shapes, and where they touch |
//! | [`phases`] | Divides a block with materials into one for each physics |
//! | [`build`] | Builds and validates a model |

mod bodies;
mod build;
mod coefficients;
mod components;
mod composition;
mod conditions;
mod definition;
mod disconnection;
mod exposure;
mod exterior;
mod interfaces;
mod layout;
mod mesh_remarks;
mod perforations;
mod phases;
mod rock;
mod shared_pressures;

pub use self::bodies::MeshReader;
pub use self::composition::{Composition, MaterialContact, MaterialId};
pub use self::definition::{BlockComponent, DomainComponent, Model, OTHER_SIDE, SIDE_SLOTS};
pub(crate) use self::definition::{Perforation, side_slot};
pub(crate) use self::exterior::Exterior;
