//! The keys of boundary conditions and of wells.

use super::form::{AnyOf, Coordinates, Exactly, List, Name, Number, Scalar, True, Vector, Word, list};
use super::key::{Key, Object, key, object};
use super::words::PhysicsKind::{Brinkman, Darcy, Stokes};
use super::words::{FROM_EXACT, PhysicsKind};
use crate::limits;

/// The conditions on parts of one side.
pub const PARTS: List<Object> = list(condition::OBJECT, 0, limits::SIDE_CONDITIONS);
/// What `boundary` has for one side.
pub const SIDE: AnyOf = AnyOf(&[&condition::OBJECT, &PARTS]);

object!(condition {
    /// The prescribed velocity (Dirichlet), or "exact".
    VELOCITY: AnyOf = key("velocity", VECTOR_OR_EXACT).physics(FREE);
    /// The prescribed pressure, or "exact".
    PRESSURE: Scalar = key("pressure", Scalar);
    /// The prescribed hydraulic head, in place of a pressure.
    HEAD: Scalar = key("head", Scalar);
    /// The total outflow, at one pressure that is solved for.
    FLOW_RATE: Number = key("flow_rate", Number::Any);
    /// With a pressure or a head: the flow enters or leaves normal to the side.
    TANGENTIAL_VELOCITY: Exactly =
        key("tangential_velocity", ZERO).physics(FREE).qualifies(OPEN_CONDITIONS);
    /// With a pressure or a head: the outward normal velocity for each unit by which the face exceeds that.
    CONDUCTANCE: Scalar = key("conductance", Scalar).physics(&[Darcy]).qualifies(LEVELS);
    /// The prescribed stress times the outward normal (Neumann), or "exact".
    TRACTION: AnyOf = key("traction", VECTOR_OR_EXACT).physics(FREE);
    /// No normal velocity and no shear stress.
    SYMMETRY: True =
        key("symmetry", True { expected: "true; for a wall, leave the side out" }).physics(FREE);
    /// The prescribed outward normal velocity, or "exact".
    OUTFLOW: Scalar = key("outflow", Scalar).physics(&[Darcy]);
    /// The condition holds on the faces at whose centre this is true, that is, not 0.
    WHERE: Scalar = key("where", Scalar).qualifies(ANY_CONDITION);
    /// Its name among the block's outflows in the results.
    NAME: Name = key("name", Name).qualifies(ANY_CONDITION);
});

const FREE: &[PhysicsKind] = &[Stokes, Brinkman];
const ZERO: Exactly = Exactly { value: 0, expected: "0, the only tangential velocity allowed here" };
const VECTOR_OR_EXACT: AnyOf = AnyOf(&[&Vector, &Word(FROM_EXACT)]);
const LEVELS: &[&str] = &[condition::PRESSURE.name, condition::HEAD.name];
const OPEN_CONDITIONS: &[&str] = &[condition::PRESSURE.name, condition::HEAD.name, condition::FLOW_RATE.name];
const ANY_CONDITION: &[&str] = &[
    condition::VELOCITY.name,
    condition::PRESSURE.name,
    condition::HEAD.name,
    condition::FLOW_RATE.name,
    condition::TRACTION.name,
    condition::SYMMETRY.name,
    condition::OUTFLOW.name,
];

/// An entry of `wells`.
pub const WELL: Object =
    Object { one_of: &[&[well::AT.name], &[well::FROM.name, well::TO.name]], ..well::OBJECT };

object!(well {
    /// Its name in the results.
    NAME: Name = key("name", Name).required();
    /// Its centre. In 2D it is a circle, and in 3D a sphere.
    AT: Coordinates = key("at", Coordinates);
    /// One end of its open section.
    FROM: Coordinates = key("from", Coordinates);
    /// The other end.
    TO: Coordinates = key("to", Coordinates);
    /// The volume that it injects in unit time; negative if it pumps.
    RATE: Number = key("rate", Number::Any);
    /// The pressure in it, at "at" or "from".
    PRESSURE: Number = key("pressure", Number::Any);
    /// The hydraulic head in it.
    HEAD: Number = key("head", Number::Any);
    /// Its radius, which a pressure or a head needs.
    RADIUS: Number = key("radius", Number::Positive);
});
