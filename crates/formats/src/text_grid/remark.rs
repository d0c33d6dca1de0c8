//! What the user should know about a file that was read.

use std::fmt;

use super::error::{TextGridError, cells};

/// A doubt about a file, or something in it that was not applied.
#[derive(Clone, Debug, PartialEq)]
#[expect(missing_docs, reason = "each message documents its variant")]
pub enum Remark {
    HeaderNotApplied(TextGridError),
    CoordinatesNotApplied(TextGridError),
    UnnamedCoordinates,
    ShapeReplaced { stated: [usize; 3], given: [usize; 3] },
    RowsUnlikeShape { rows: usize, width: usize, shape: [usize; 3] },
    RowLabels,
    MissingRows { rows: usize, cells: usize },
    FirstRealisation(usize),
    ModflowOrder,
}

impl fmt::Display for Remark {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        const AS_THEY_STAND: &str = "the values are taken in the order in which they stand";
        match self {
            Self::HeaderNotApplied(cause) => {
                write!(formatter, "the header is not applied, and {AS_THEY_STAND}: {cause}")
            }
            Self::CoordinatesNotApplied(cause) => {
                write!(formatter, "the coordinates are not used, and {AS_THEY_STAND}: {cause}")
            }
            Self::UnnamedCoordinates => write!(
                formatter,
                "the first columns look like coordinates that put the rows in another order, but have no such \
                 names, so {AS_THEY_STAND}"
            ),
            Self::ShapeReplaced { stated, given } => {
                write!(
                    formatter,
                    "the file states {} cells, which replace the given shape of {}",
                    cells(stated),
                    cells(given)
                )
            }
            Self::RowsUnlikeShape { rows, width, shape } => write!(
                formatter,
                "the file has {rows} rows of {width} values, which are not the rows of the shape {}",
                cells(shape)
            ),
            Self::RowLabels => {
                write!(formatter, "each row starts with a label or its number, which is skipped")
            }
            Self::MissingRows { rows, cells } => {
                write!(formatter, "only {rows} of the {cells} cells have a row, so the others hold no water")
            }
            Self::FirstRealisation(count) => {
                write!(formatter, "the file has {count} realisations, and the first is used")
            }
            Self::ModflowOrder => write!(
                formatter,
                "the first row and layer are taken as the lowest, but in MODFLOW they are the northernmost and the top"
            ),
        }
    }
}
