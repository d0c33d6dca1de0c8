//! Reading a window of a number grid that has been checked.

use std::sync::Arc;

use super::layout::Dialect;
use super::lines::{data, margin, split_row};
use super::titles::Titles;
use crate::gather::Gather;
use crate::index::Index;
use crate::number;
use crate::source::{Cursor, SourceError};
use crate::text::Text;
use crate::window::{Order, Window};

/// Cells that are read at a time in a pass through the whole file.
const CHUNK_CELLS: usize = 1 << 14;

/// The numbers of a file.
pub struct NumberGrid {
    /// The number of entries in a row, if all rows agree.
    pub width: Option<usize>,
    /// The number of values, or of rows if columns were chosen.
    pub(crate) count: usize,
    /// The first line with values, counted from 1.
    pub(crate) first_line: usize,
    pub(crate) titles: Titles,
    /// The names of all columns of a table, if it has a header.
    pub(crate) names: Vec<String>,
    pub(crate) has_nan: bool,
    /// The values in a row, if they follow a label.
    pub(super) labelled_rows: Option<usize>,
    pub(super) text: Arc<Text>,
    pub(super) dialect: Dialect,
    /// The chosen columns, from 0. Empty if every number is a value.
    pub(crate) columns: Vec<usize>,
    pub(super) index: Index,
}

impl NumberGrid {
    /// The values that a cell has: one, or one per column.
    pub fn components(&self) -> usize {
        self.columns.len().max(1)
    }

    /// Each component in a window, i fastest, of a grid whose cells the file lists in this `order`.
    pub fn values(&self, window: &Window, order: Order) -> Result<Vec<Vec<f64>>, SourceError> {
        let (width, mut cursor) = (self.components(), Cursor::new(&*self.text));
        self.index.read(Gather::new(window, order, width), width, |positions, offsets, gather| {
            let (mut entries, mut values, mut position) = (Vec::new(), Vec::new(), positions.start);
            for line in cursor.text(offsets)?.lines().filter_map(data) {
                split_row(line, self.dialect.separator, &mut entries);
                // A row holds one cell of a table, or else one cell for each entry after its empty margin.
                let margin = margin(&entries, self.labelled_rows);
                let (row, per_cell) = if self.columns.is_empty() {
                    (&entries[margin..], 1)
                } else {
                    (&entries[..], usize::MAX)
                };
                for cell in row.chunks(per_cell) {
                    position += 1;
                    if gather.wants_before(position) {
                        self.parse_cell(cell, &mut values).ok_or(SourceError::Changed)?;
                        gather.fill_before(position, &values);
                    }
                }
                if !gather.wants_before(positions.end) {
                    break;
                }
            }
            Ok(())
        })
    }

    /// The components of all cells in the file's order, some cells at a time.
    pub(crate) fn chunks(&self) -> impl Iterator<Item = Result<Vec<Vec<f64>>, SourceError>> {
        let order = Order::of_grid([self.count, 1, 1], false);
        let chunk =
            move |first: usize| self.values(&[first..self.count.min(first + CHUNK_CELLS), 0..1, 0..1], order);
        (0..self.count).step_by(CHUNK_CELLS).map(chunk)
    }

    fn parse_cell(&self, entries: &[&str], values: &mut Vec<f64>) -> Option<()> {
        values.clear();
        for &column in if self.columns.is_empty() { &[0] } else { &self.columns[..] } {
            values.push(number::parse_localised(entries.get(column)?, self.dialect.decimal)?);
        }
        Some(())
    }
}
