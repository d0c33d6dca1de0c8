//! The words among which a key chooses, and what each means.

use riverbed_formats::dtype::Kind;
use riverbed_formats::image;

use super::form::Choice;
use crate::axes::AXES;
use crate::model::{Method, Preconditioner};

/// Which equations a material has: a [`Physics`](crate::model::Physics) without its coefficients.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PhysicsKind {
    Stokes,
    Darcy,
    Brinkman,
    Solid,
}

impl PhysicsKind {
    /// The name in a sentence.
    pub fn title(self) -> &'static str {
        match self {
            Self::Stokes => "Stokes",
            Self::Darcy => "Darcy",
            Self::Brinkman => "Brinkman",
            Self::Solid => "solid",
        }
    }
}

/// How the mass matrix of the lowest-order Raviart–Thomas element (RT0) is integrated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scheme {
    Rt0,
    /// With the trapezoidal rule, which makes it diagonal and gives two-point fluxes.
    Rt0Lumped,
}

/// The unit of a field.
#[derive(Clone, Copy, PartialEq)]
pub enum Unit {
    /// Of permeability, with its size in m².
    Area(f64),
    /// Of hydraulic conductivity, with its size in m/s.
    Speed(f64),
}

/// Where an image's values come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ImageFormat {
    File(image::Format),
    Spheres,
}

/// In place of a boundary condition's data, this takes them from the block's exact solution.
pub const FROM_EXACT: &str = "exact";

pub const PHYSICS_KINDS: Choice<PhysicsKind> = Choice(&[
    ("stokes", PhysicsKind::Stokes),
    ("darcy", PhysicsKind::Darcy),
    ("brinkman", PhysicsKind::Brinkman),
    ("solid", PhysicsKind::Solid),
]);
pub const SCHEMES: Choice<Scheme> = Choice(&[("rt0", Scheme::Rt0), ("rt0-lumped", Scheme::Rt0Lumped)]);
pub const METHODS: Choice<Option<Method>> = Choice(&[
    ("auto", None),
    ("cg", Some(Method::Cg)),
    ("multigrid", Some(Method::Multigrid)),
    ("petsc", Some(Method::Petsc)),
]);
pub const PRECONDITIONERS: Choice<Option<Preconditioner>> =
    Choice(&[("auto", None), ("bddc", Some(Preconditioner::Bddc)), ("none", Some(Preconditioner::None))]);
pub const IMAGE_FORMATS: Choice<ImageFormat> = Choice(&[
    ("raw", ImageFormat::File(image::Format::Raw)),
    ("tiff", ImageFormat::File(image::Format::Tiff)),
    ("png", ImageFormat::File(image::Format::Png)),
    ("npy", ImageFormat::File(image::Format::Npy)),
    ("npz", ImageFormat::File(image::Format::Npz)),
    ("mhd", ImageFormat::File(image::Format::MetaImage)),
    ("spheres", ImageFormat::Spheres),
]);
/// The types of a raw image's values, each with its size in bytes.
pub const VALUE_TYPES: Choice<(Kind, usize)> = Choice(&[
    ("uint8", (Kind::Unsigned, 1)),
    ("int8", (Kind::Signed, 1)),
    ("uint16", (Kind::Unsigned, 2)),
    ("int16", (Kind::Signed, 2)),
    ("uint32", (Kind::Unsigned, 4)),
    ("int32", (Kind::Signed, 4)),
    ("float32", (Kind::Float, 4)),
    ("float64", (Kind::Float, 8)),
    ("bool", (Kind::Bool, 1)),
]);
/// Whether the most significant byte comes first.
pub const BYTE_ORDERS: Choice<bool> = Choice(&[("little", false), ("big", true)]);
pub const UNITS: Choice<Unit> = Choice(&[
    ("m2", Unit::Area(1.0)),
    ("D", Unit::Area(9.869233e-13)),
    ("mD", Unit::Area(9.869233e-16)),
    ("m/s", Unit::Speed(1.0)),
    ("cm/s", Unit::Speed(0.01)),
    ("m/d", Unit::Speed(1.0 / 86_400.0)),
    ("ft/d", Unit::Speed(0.3048 / 86_400.0)),
]);
pub const AXIS_NAMES: Choice<usize> = Choice(&[(AXES[0], 0), (AXES[1], 1), (AXES[2], 2)]);
