//! The words among which the keys of a permeability field choose.

use super::form::Choice;
use crate::permeability::field::Average;

/// Where a field's values come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Grid,
    Spe10,
    Grdecl,
    Npy,
    Channels,
}

pub const FILE_FORMATS: Choice<Format> = Choice(&[
    ("grid", Format::Grid),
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
