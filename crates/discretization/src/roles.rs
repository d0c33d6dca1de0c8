//! The physical unknowns, in the solver's algebraic terms.
//!
//! A pressure or a normal stress is a *potential*: adding a constant to all of them drives no flow. A stress
//! that such a constant leaves unchanged is a *multiplier*, and a velocity is a *flux density*.

use riverbed_geometry::InterfaceId;
use riverbed_solver::{Field, GroupId, MortarId, Role};

/// A pressure that the subdomain solves for.
pub const PRESSURE: Role = Role::interior(Field::Potential);
/// A velocity that the subdomain solves for.
pub const VELOCITY: Role = Role::interior(Field::FluxDensity);
/// A pressure gradient or a Lagrange multiplier that the subdomain solves for.
pub const AUXILIARY: Role = Role::interior(Field::Multiplier);
/// A pressure or normal stress that the mortar sets.
pub const PRESSURE_TRACE: Role = Role::trace(Field::Potential);
/// A shear or penalty stress that the mortar sets.
pub const SHEAR_TRACE: Role = Role::trace(Field::Multiplier);
/// A normal velocity that two subdomains share.
pub const VELOCITY_TRACE: Role = Role::trace(Field::FluxDensity);
/// A pressure that is no part of the linear system, and is found afterwards.
pub const ELIMINATED_PRESSURE: Role = Role::eliminated(Field::Potential);
/// The velocity on the face of a solid, which is 0 and no part of the linear system.
pub const ELIMINATED_VELOCITY: Role = Role::eliminated(Field::FluxDensity);
/// A prescribed pressure or normal stress.
pub const DIRICHLET_PRESSURE: Role = Role::dirichlet(Field::Potential);
/// A prescribed velocity.
pub const DIRICHLET_VELOCITY: Role = Role::dirichlet(Field::FluxDensity);

/// The interface group of the mortar unknowns between two blocks. The groups of the blocks' internal interfaces
/// follow those of all interfaces.
pub fn interface_group(interface: InterfaceId) -> GroupId {
    GroupId(interface.0)
}

/// A pressure or normal stress of an interface's mortar.
pub fn pressure_id(interface: InterfaceId, index: u64) -> MortarId {
    MortarId::potential(interface_group(interface), index)
}

/// A shear or penalty stress of an interface's mortar.
pub fn shear_id(interface: InterfaceId, index: u64) -> MortarId {
    MortarId::multiplier(interface_group(interface), index)
}
