//! Why a field in a text file is refused.

use super::request::Format;
use crate::number_grid::NumberGridError;
use crate::source::SourceError;
use crate::window::GridSizeError;
use crate::wording::{self, Quoted};

/// Why a file cannot be read as a field. Lines are counted from 1.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[expect(missing_docs, reason = "each message documents its variant")]
pub enum TextGridError {
    #[error(transparent)]
    Numbers(#[from] NumberGridError),
    #[error(transparent)]
    Size(#[from] GridSizeError),
    #[error("{}", expected_header(*.0))]
    NoHeader(Format),
    #[error("line {line}: expected {expected}, found {found}")]
    Line { line: usize, expected: &'static str, found: Quoted },
    #[error("the file does not state its shape")]
    UnknownShape,
    #[error("the file states {} cells, but the shape that was given is {}", cells(.stated), cells(.given))]
    OtherShape { stated: [usize; 3], given: [usize; 3] },
    #[error("the file has {} rows of {} values, but the shape {} means {} rows of {}", .0[0], .0[1], cells(.0), .0[1], .0[0])]
    MaybeTransposed([usize; 3]),
    #[error(
        "a map has one value a cell, in rows along x, so it has no columns to choose and cannot be transposed"
    )]
    NotATable,
    #[error("the file has the variables {}", list(.0))]
    SeveralVariables(Vec<Quoted>),
    #[error("there is no column {column}; the file has {}", if .names.is_empty() { "no header".into() } else { list(.names) })]
    NoColumn { column: String, names: Vec<Quoted> },
    #[error("the file has {} times as many values as the shape has cells", .0)]
    SeveralRealisations(usize),
    #[error("there is no realisation {wanted}; the file has {count}")]
    NoRealisation { wanted: usize, count: usize },
    #[error(transparent)]
    NoGrid(#[from] NoGrid),
    #[error("line {line}: {record} refers to values in another file, or in binary form")]
    ExternalArray { line: usize, record: Quoted },
    #[error("line {line}: the array that starts here has {found} values, but should have {expected}")]
    ArrayLength { line: usize, found: usize, expected: usize },
    #[error("the file has {arrays} arrays; expected one, or one for each of the {layers} layers")]
    ArrayCount { arrays: usize, layers: usize },
}

impl TextGridError {
    pub(super) fn several_variables(names: &[String]) -> Self {
        Self::SeveralVariables(names.iter().map(|name| wording::quoted(name)).collect())
    }
}

impl From<SourceError> for TextGridError {
    fn from(error: SourceError) -> Self {
        Self::Numbers(error.into())
    }
}

/// Why the coordinates in a table do not place its rows.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[expect(missing_docs, reason = "each message documents its variant")]
pub enum NoGrid {
    #[error("the coordinates form no grid: {rows} rows have at least {} different values along the axes", cells(.distinct))]
    Scattered { rows: usize, distinct: [usize; 3] },
    #[error("the coordinates have {} different values along the axes, but the shape that was given is {}", cells(.distinct), cells(.given))]
    OtherShape { distinct: [usize; 3], given: [usize; 3] },
    #[error("the coordinates form no grid: row {row} of the values has those of an earlier row")]
    Repeated { row: usize },
    #[error("the coordinates form no grid: one is {0}")]
    NotFinite(f64),
}

fn expected_header(format: Format) -> &'static str {
    match format {
        Format::Esri => {
            "an ESRI ASCII grid starts with lines such as \"ncols 20\" and \"nrows 40\", and this file does not"
        }
        Format::Gslib => {
            "a GSLIB file starts with a title, the number of its variables and a line for each, and this file does not"
        }
        Format::Surfer => "a Surfer text grid starts with DSAA, and this file does not",
    }
}

/// A shape, without a third count of 1.
pub fn cells(shape: &[usize; 3]) -> String {
    wording::shape(&shape[..if shape[2] == 1 { 2 } else { 3 }])
}

fn list(names: &[Quoted]) -> String {
    const LISTED: usize = 20;
    let listed = names.iter().take(LISTED).map(Quoted::to_string);
    listed.chain((names.len() > LISTED).then(|| "...".into())).collect::<Vec<_>>().join(", ")
}
