//! Why a deck is refused.

use std::fmt;
use std::sync::Arc;

use crate::limits::{DECK_WRITES, INCLUDE_DEPTH, INCLUDES, REINCLUDED_BYTES};
use crate::source::SourceError;
use crate::text::DecodeError;
use crate::window::GridSizeError;
use crate::wording::{self, Quoted};

/// A line of a deck.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    /// The path that INCLUDE gives, or `None` for the main file.
    pub file: Option<Arc<str>>,
    /// Counted from 1.
    pub line: usize,
}

impl fmt::Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}line {}", prefix(&self.file), self.line)
    }
}

fn prefix(file: &Option<Arc<str>>) -> String {
    file.as_ref().map_or_else(String::new, |file| format!("{file}: "))
}

/// Why a deck cannot be read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum GrdeclError {
    /// A keyword or its data are at fault.
    #[error("{place}: {keyword}: {fault}")]
    Keyword {
        /// Where reading stopped.
        place: Place,
        /// The keyword, in capitals.
        keyword: Box<str>,
        /// What is wrong.
        fault: KeywordFault,
    },
    /// No keyword sets PERMX.
    #[error("the file has no PERMX")]
    NoPermx,
    /// The main file is not text.
    #[error(transparent)]
    Decode(#[from] DecodeError),
    /// A file could not be read.
    #[error(transparent)]
    Unreadable(#[from] Unreadable),
}

/// A file of a deck cannot be read again.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}{error}", prefix(.file))]
pub struct Unreadable {
    /// The path that INCLUDE gives, or `None` for the main file.
    pub file: Option<Arc<str>>,
    /// The cause.
    pub error: SourceError,
}

/// Why a deck gives no K in a window.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ValuesError {
    /// No keyword gives a value to a cell that holds water.
    #[error("{array} has no value in {}, which is active", cell_name(*.cell))]
    Unset {
        /// PERMX, PERMY or PERMZ.
        array: &'static str,
        /// Counted from 0.
        cell: [usize; 3],
    },
    /// A file could not be read.
    #[error(transparent)]
    Unreadable(#[from] Unreadable),
}

/// Names a cell as a deck does, counting from 1.
pub fn cell_name([i, j, k]: [usize; 3]) -> String {
    format!("the deck's cell ({}, {}, {})", i + 1, j + 1, k + 1)
}

pub const DECIMAL_POINTS: &str = "; write decimal points, and spaces between values";
const UNSUPPORTED: &str = "this keyword can change K or the flow between cells, and Riverbed does not \
    apply it; export the final PERMX, PERMY and PERMZ alone, or remove the keyword";

/// What is wrong with one keyword.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[expect(missing_docs, reason = "each message documents its variant")]
pub enum KeywordFault {
    #[error("{UNSUPPORTED}")]
    Unsupported,
    #[error("{}: {UNSUPPORTED}", .array.text())]
    UnsupportedEdit { array: Quoted },
    #[error("no DIMENS or SPECGRID comes before it")]
    UnknownShape,
    #[error("expected three cell counts")]
    MalformedShape,
    #[error("found {} cells, but the shape is {}", wording::shape(.found), wording::shape(.earlier))]
    ConflictingShape { found: [usize; 3], earlier: [usize; 3] },
    #[error(transparent)]
    GridSize(#[from] GridSizeError),
    #[error("the file ends before the closing /")]
    UnclosedRecord,
    #[error("the closing / is missing")]
    MissingSlash,
    #[error("the closing quote is missing")]
    UnclosedQuote,
    #[error("a record has too many items; is its closing / missing?")]
    LongRecord,
    #[error("a record lacks item {item}; is the closing / of the keyword missing?")]
    MissingItem { item: usize },
    #[error("{word} has no positive count before its *")]
    RepeatCount { word: Quoted },
    #[error("{item} is not a number{hint}")]
    NotANumber { item: Quoted, hint: &'static str },
    #[error("expected {expected} values, found {found}{hint}")]
    ValueCount { expected: usize, found: usize, hint: &'static str },
    #[error("{found} is not {expected}")]
    UnknownWord { found: Quoted, expected: &'static str },
    #[error("{array} is not an array that Riverbed reads")]
    UnknownSource { array: Quoted },
    #[error("{array} has no values yet")]
    UndefinedArray { array: &'static str },
    #[error("{array} cannot be used, because of {cause}")]
    FaultyArray { array: &'static str, cause: Arc<str> },
    #[error("expected an index from 1 to {cells}, found {found}")]
    Index { cells: usize, found: Quoted },
    #[error("the box is empty")]
    EmptyBox,
    #[error("the keywords write more than the limit of {DECK_WRITES} values")]
    TooManyWrites,
    #[error("expected one path, in quotes")]
    MalformedPath,
    #[error("{cause}")]
    CannotInclude { cause: String },
    #[error("{file} is being read already, so the files include each other in a loop")]
    IncludeLoop { file: Quoted },
    #[error("files are nested deeper than the limit of {INCLUDE_DEPTH}")]
    DeepInclude,
    #[error("the deck includes files more often than the limit of {INCLUDES} times")]
    TooManyIncludes,
    #[error("files that are included again add up to more than the limit of {} MiB", REINCLUDED_BYTES >> 20)]
    TooMuchReincluded,
}
