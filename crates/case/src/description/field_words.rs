//! The words among which the keys of a permeability field choose.

use super::form::Choice;
use crate::permeability::field::Average;

/// Where a field's values come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Grid,
    Esri,
    Surfer,
    Gslib,
    Spe10,
    Grdecl,
    Npy,
    Channels,
}

pub const FILE_FORMATS: Choice<Format> = Choice(&[
    ("grid", Format::Grid),
    ("esri", Format::Esri),
    ("surfer", Format::Surfer),
    ("gslib", Format::Gslib),
    ("spe10", Format::Spe10),
    ("grdecl", Format::Grdecl),
    ("npy", Format::Npy),
    ("channels", Format::Channels),
]);
pub const AVERAGES: Choice<Average> = Choice(&[
    ("geometric", Average::Geometric),
    ("arithmetic", Average::Arithmetic),
    ("harmonic", Average::Harmonic),
    ("directional", Average::Directional),
    ("centre", Average::Centre),
]);
pub const DECIMAL_MARKS: Choice<char> = Choice(&[(".", '.'), (",", ',')]);
/// The bases of logarithms, each with its inverse function.
pub const LOGARITHMS: Choice<fn(f64) -> f64> = Choice(&[("10", |power| 10_f64.powf(power)), ("e", f64::exp)]);
