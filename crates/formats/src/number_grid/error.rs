//! Why a number grid is refused.

use std::fmt;

use crate::source::SourceError;
use crate::wording::{self, Quoted};

/// Why a number grid cannot be read.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum NumberGridError {
    /// A row below the first numbers is malformed.
    #[error(transparent)]
    Row(RowError),
    /// Two dialects give the expected number of values, but disagree on one of them.
    #[error(
        "the commas are ambiguous: one value could be {} or {}",
        wording::number(*.0), wording::number(*.1)
    )]
    AmbiguousCommas(f64, f64),
    /// No line holds all of these column names.
    #[error(
        "no line is a header with the columns {}",
        .0.iter().map(Quoted::to_string).collect::<Vec<_>>().join(", ")
    )]
    NoHeader(Vec<Quoted>),
    /// There are too few or too many values.
    #[error(transparent)]
    Count(Box<CountError>),
    /// The file could not be read.
    #[error(transparent)]
    Source(#[from] SourceError),
}

/// A line that is not a row of numbers.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {fault}")]
pub struct RowError {
    /// Counted from 1.
    pub line: usize,
    /// What is wrong.
    pub fault: RowFault,
}

/// What is wrong with a row. Columns are counted from 1.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[expect(missing_docs, reason = "each message documents its variant")]
pub enum RowFault {
    #[error("column {column} is empty")]
    Empty { column: usize },
    #[error("{entry} in column {column} lacks the decimal mark \"{decimal}\" of the other numbers")]
    DecimalMark { entry: Quoted, column: usize, decimal: char },
    #[error("{entry} in column {column} is not a number")]
    NotANumber { entry: Quoted, column: usize },
    #[error("expected {expected} columns as above, found {found}")]
    WidthUnlikeAbove { expected: usize, found: usize },
    #[error("expected {expected} columns as in the header, found {found}")]
    WidthUnlikeHeader { expected: usize, found: usize },
    #[error("{entry} holds another separator")]
    MixedSeparators { entry: Quoted },
    #[error("expected a label and {values} values")]
    Label { values: usize },
}

/// A wrong number of values, with the likely causes.
#[derive(Clone, Debug, Default, PartialEq, Eq, thiserror::Error)]
pub struct CountError {
    /// The number of cells.
    pub expected: usize,
    /// The number of values, or of rows if `by_columns`.
    pub found: usize,
    /// Whether the file was read as a table with one row per cell.
    pub by_columns: bool,
    /// The number of entries in a row, if all rows agree.
    pub width: Option<usize>,
    /// The first row whose length differs from that of the row above.
    pub uneven_row: Option<UnevenRow>,
    /// The last line that was skipped as a title, and why it is not a row of numbers.
    pub title: Option<RowError>,
}

/// A row whose length differs from that of the row above.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UnevenRow {
    /// Counted from 1.
    pub line: usize,
    /// Its number of entries.
    pub width: usize,
    /// That of the row above.
    pub above: usize,
}

impl fmt::Display for CountError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { expected, found, by_columns, .. } = *self;
        let things = if by_columns { "rows" } else { "values" };
        write!(formatter, "expected {expected} {things}, found {found}")?;
        if let Some(width @ 1..) = self.width.filter(|_| !by_columns) {
            write!(formatter, " in {} rows of {width}", found / width)?;
        }
        if let Some(UnevenRow { line, width, above }) = self.uneven_row {
            write!(formatter, "; line {line} has {width} entries, and the one above {above}")?;
        }
        if let Some(title) = self.title.as_ref().filter(|_| found < expected) {
            write!(formatter, "; taken for a title was {title}")?;
        }
        Ok(())
    }
}
