//! What the caller says about a text file.

use std::sync::Arc;

use crate::index::Retention;
use crate::number_grid::{self, Column, Layout, NumberGrid, NumberGridError};
use crate::text::Text;

/// A kind of header.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Format {
    /// An ESRI ASCII grid.
    Esri,
    /// The simplified Geo-EAS format of GSLIB.
    Gslib,
    /// A Surfer 6 text grid.
    Surfer,
}

/// How to read a file. The default leaves everything to the file.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Request {
    /// The header that the file must have.
    pub format: Option<Format>,
    /// The cells along i, j and k.
    pub shape: Option<[usize; 3]>,
    /// Whether the caller indexes into that shape, so that the file's own cannot replace it.
    pub keeps_shape: bool,
    /// Whether k varies fastest, where the file does not say. With either value, lines may wrap anywhere.
    pub transposed: Option<bool>,
    /// For a table with one row per cell, the columns to read.
    pub columns: Vec<Column>,
    /// The columns of x, y and z, or none. If this is `None`, they are found by their names.
    pub coordinates: Option<Vec<Column>>,
    /// One of the grids that follow each other in a GSLIB file, counted from 1.
    pub realisation: Option<usize>,
    /// `.` or `,`.
    pub decimal: Option<char>,
    /// Lines at the top that hold no values. A header among them still applies.
    pub skip: usize,
}

impl Request {
    /// What it says about the numbers alone.
    pub fn layout(&self) -> Layout {
        let cells = self.shape.map(|shape| shape.iter().product());
        Layout {
            cells,
            columns: self.columns.clone(),
            decimal: self.decimal,
            skip: self.skip,
            ..Layout::default()
        }
    }

    pub(super) fn is_transposed(&self) -> bool {
        self.transposed == Some(true)
    }
}

/// A file that is being read.
#[derive(Clone, Copy)]
pub struct Reading<'a> {
    pub text: &'a Arc<Text>,
    pub request: &'a Request,
    pub retention: Retention,
}

impl Reading<'_> {
    pub fn layout(self) -> Layout {
        self.request.layout()
    }

    pub fn numbers(self, layout: &Layout) -> Result<NumberGrid, NumberGridError> {
        number_grid::read(self.text.clone(), layout, self.retention)
    }
}
