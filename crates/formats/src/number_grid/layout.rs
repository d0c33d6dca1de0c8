//! What the caller expects of a number grid, and how its file may be written.

/// A column of a table that has one row per cell.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Column {
    /// Counted from 1.
    Number(usize),
    /// As it stands in the header.
    Name(String),
}

/// How many values a file holds, and where.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Layout {
    /// The number of values, or with `columns` of rows. `None` for as many as the file has.
    pub cells: Option<usize>,
    /// For a table with one row per cell, the columns to read. Empty if every number is a value.
    pub columns: Vec<Column>,
    /// `.` or `,`. `None` leaves it to be found from the file.
    pub decimal: Option<char>,
    /// Lines to skip at the top.
    pub skip: usize,
    /// If each row starts with a label, the number of values that follow it.
    pub labelled_rows: Option<usize>,
    /// Whether a first row that reads 0, 1, 2, ... or 1, 2, 3, ... after its label only numbers the columns.
    pub has_column_numbers: bool,
}

/// How a file separates its entries and writes its numbers.
#[derive(Clone, Copy)]
pub struct Dialect {
    /// `None` for any white space.
    pub separator: Option<char>,
    pub decimal: char,
}
