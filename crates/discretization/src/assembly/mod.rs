//! What the assembly of every physics shares: the conditions on a subdomain's boundary, and its coupling to the
//! mortars.
//!
//! In the normal direction, both physics see a boundary face alike: it has a prescribed flux, a prescribed
//! pressure, or a pressure that the mortar sets. "Pressure" here includes the normal stress −n·σn of free flow.
//!
//! | File | Job |
//! |---|---|
//! | [`context`] | The subdomain's block, its data, and what lies outside each of its boundary faces |
//! | [`formulation`] | The choice of unknowns, which depends on the solver |
//! | [`conditions`] | The condition on a face that has one pressure |
//! | [`split_face`] | The equations of a face that the default mortar of porous blocks divides into subfaces |
//! | [`subfaces`] | The geometry and the coefficients of those subfaces |
//! | [`phase_face`] | A face between free flow and a porous material of the same grid |
//! | [`neighbour`] | The cells of the block across an interface |
//! | [`terms`] | Adds quadratic forms and mortar couplings to a local problem |

mod conditions;
mod context;
mod formulation;
mod neighbour;
mod phase_face;
mod split_face;
mod subfaces;
mod terms;

pub use self::conditions::{NormalCondition, Prescribed};
pub use self::context::{BoundaryFace, Context, Outside};
pub use self::formulation::Formulation;
pub use self::neighbour::NeighbourCell;
pub use self::phase_face::PhaseFace;
pub use self::split_face::{SplitFace, with_split_faces};
pub use self::subfaces::{CellResponse, InterfaceFace};
pub use self::terms::{add_square, couple_to_mortar, scale_to_sum, share_velocity};
