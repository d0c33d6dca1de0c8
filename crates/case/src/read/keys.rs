//! The keys and words that a case file may hold. The schema is tested against them.

use crate::permeability::field::Average;
use crate::{Method, Preconditioner};

pub const CASE: &[&str] = &[
    "$schema",
    "description",
    "format",
    "viscosity",
    "slip",
    "constants",
    "density",
    "gravity",
    "blocks",
    "interfaces",
    "solver",
    "output",
];
pub const BLOCK: &[&str] = &[
    "name",
    "description",
    "physics",
    "box",
    "cells",
    "exclude",
    "mesh",
    "refinements",
    "split",
    "force",
    "source",
    "scheme",
    "permeability",
    "boundary",
    "exact",
];
pub const SEGMENT: &[&str] = &["cells", "ratio", "to"];
pub const EXPLICIT_LINES: &[&str] = &["lines"];
pub const SIDES: &[&str] = &["xmin", "xmax", "ymin", "ymax", "zmin", "zmax"];
pub const CONDITION: &[&str] =
    &["velocity", "pressure", "tangential_velocity", "traction", "symmetry", "outflow"];
pub const EXACT: &[&str] = &["pressure", "velocity"];
pub const REGIONS: &[&str] = &["regions", "default"];
pub const FIELD: &[&str] = &[
    "file",
    "format",
    "shape",
    "columns",
    "decimal",
    "skip",
    "transpose",
    "seed",
    "layer",
    "window",
    "flip",
    "box",
    "scale",
    "unit",
    "minimum",
    "average",
];
pub const INTERFACE: &[&str] = &["between", "degree", "continuous", "cells"];
pub const SOLVER: &[&str] =
    &["method", "preconditioner", "tolerance", "max_iterations", "checkpoint_seconds"];
pub const OUTPUT: &[&str] = &["fields", "probes", "lines"];
pub const PROBE: &[&str] = &["name", "at"];
pub const LINE: &[&str] = &["name", "from", "to", "points"];

/// The equations of a block, before its permeability is read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flow {
    Stokes,
    Darcy,
}

/// Where a field's values come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Grid,
    Spe10,
    Grdecl,
    Npy,
    Channels,
}

pub const PHYSICS: &[(&str, Flow)] = &[("stokes", Flow::Stokes), ("darcy", Flow::Darcy)];
/// With whether the mass matrix is lumped.
pub const SCHEMES: &[(&str, bool)] = &[("rt0", false), ("rt0-lumped", true)];
pub const METHODS: &[(&str, Method)] = &[("cg", Method::Cg), ("petsc", Method::Petsc)];
pub const PRECONDITIONERS: &[(&str, Preconditioner)] =
    &[("auto", Preconditioner::Bddc), ("bddc", Preconditioner::Bddc), ("none", Preconditioner::None)];
pub const FORMATS: &[(&str, Format)] = &[
    ("grid", Format::Grid),
    ("spe10", Format::Spe10),
    ("grdecl", Format::Grdecl),
    ("npy", Format::Npy),
    ("channels", Format::Channels),
];
/// With their size in m².
pub const UNITS: &[(&str, f64)] = &[("m2", 1.0), ("D", 9.869233e-13), ("mD", 9.869233e-16)];
pub const AVERAGES: &[(&str, Average)] = &[
    ("geometric", Average::Geometric),
    ("arithmetic", Average::Arithmetic),
    ("harmonic", Average::Harmonic),
    ("directional", Average::Directional),
    ("centre", Average::Centre),
];
pub const DECIMAL_MARKS: &[(&str, char)] = &[(".", '.'), (",", ',')];
pub const AXES: &[(&str, usize)] = &[("x", 0), ("y", 1), ("z", 2)];
