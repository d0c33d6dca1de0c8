//! The keys of a permeability field.

use super::field_words::Format::{Channels, Esri, Grdecl, Grid, Gslib, Npy, Spe10, Surfer};
use super::field_words::{AVERAGES, DECIMAL_MARKS, FILE_FORMATS, Format, LOGARITHMS};
use super::form::{AnyOf, Choice, Corners, Count, Flag, List, Name, Number, list, per_axis};
use super::key::{Key, Object, key, object};
use super::words::{AXIS_NAMES, UNITS, Unit};
use crate::limits;
use crate::permeability::field::Average;

/// The files of a field: one for an isotropic K, or one per axis.
pub const FILES: List<Name> = list(Name, 1, 3);
/// An index of a cell in a file.
pub const FIELD_INDEX: Count = Count { min: 0, max: limits::FIELD_CELLS };
const FIELD_COUNT: Count = Count { min: 1, max: limits::FIELD_CELLS };
/// A column of a table, counted from 1.
pub const COLUMN: Count = Count { min: 1, max: limits::AXIS_CELLS };
const TEXT: &[Format] = &[Grid, Esri, Surfer, Gslib];
const IN_FILES: &[Format] = &[Grid, Esri, Surfer, Gslib, Spe10, Grdecl, Npy];

object!(field {
    /// A path relative to the case file, or one per axis.
    FILE: AnyOf = key("file", AnyOf(&[&Name, &FILES])).formats(IN_FILES);
    /// If absent, it follows from the extension .npy or .grdecl, or from a text file's header.
    FORMAT: Choice<Format> = key("format", FILE_FORMATS);
    /// The file's cells per axis.
    SHAPE: List<Count> = key("shape", per_axis(FIELD_COUNT));
    /// The column of K, or one per axis: numbers from 1, or names in the header.
    COLUMNS: List<Count> = key("columns", list(COLUMN, 1, 3)).formats(&[Grid, Gslib, Npy]);
    /// The columns of x, y and z, or [] for none. If absent, they are found by their names.
    COORDINATES: List<AnyOf> = key("coordinates", list(AnyOf(&[&COLUMN, &Name]), 0, 3)).formats(&[Grid, Gslib]);
    /// One of the grids in a GSLIB file, counted from 1.
    REALISATION: Count = key("realisation", FIELD_COUNT).formats(&[Grid, Gslib]);
    /// The decimal mark, if the file is ambiguous.
    DECIMAL: Choice<char> = key("decimal", DECIMAL_MARKS).formats(TEXT);
    /// Lines to skip at the top.
    SKIP: Count = key("skip", FIELD_INDEX).default("0").formats(TEXT);
    /// Whether the last axis varies fastest in the file.
    TRANSPOSE: Flag = key("transpose", Flag).formats(&[Grid, Gslib, Npy]);
    /// The random seed of a generated field.
    SEED: Count = key("seed", Count { min: 0, max: u32::MAX as usize }).default("0").formats(&[Channels]);
    /// One layer along the file's third axis, counted from 1.
    LAYER: Count = key("layer", FIELD_COUNT);
    /// Half-open ranges of the file's indices, counted from 0.
    WINDOW: List<List<Count>> = key("window", per_axis(list(FIELD_INDEX, 2, 2)));
    /// Axes to reverse.
    FLIP: List<Choice<usize>> = key("flip", list(AXIS_NAMES, 0, 3));
    /// The box that the field is stretched over; the block's if absent.
    BOX: Corners = key("box", Corners);
    /// The value that marks cells which hold no water, and so are solid.
    NO_DATA: Number = key("no_data", Number::Any).formats(IN_FILES);
    /// The base, if the values are logarithms of K.
    LOG: Choice<fn(f64) -> f64> = key("log", LOGARITHMS).formats(IN_FILES);
    /// A factor for all values.
    SCALE: Number = key("scale", Number::Positive).default("1");
    /// The file's unit, which is converted to square metres.
    UNIT: Choice<Unit> = key("unit", UNITS);
    /// Values from zero up to this one are raised to it. It is in the file's unit.
    MINIMUM: Number = key("minimum", Number::Positive);
    /// The mean that a cell gets if it covers several cells of the field: geometric, or directional if these are uneven.
    AVERAGE: Choice<Average> = key("average", AVERAGES);
});
