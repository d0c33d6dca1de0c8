//! Number grids and columns in text files.
//!
//! As in CSV, a *dialect* is a choice of separator and decimal mark. It is not guessed: the file is parsed in
//! every dialect that its characters allow, and a result counts only if it has exactly the expected number of
//! values. If two such results differ, the file is ambiguous and is refused. Where no number is expected, the
//! dialects that give the most values count.

mod entries;
mod error;
mod grid;
mod labels;
mod layout;
pub(crate) mod lines;
mod parser;
mod titles;

use std::sync::Arc;

use crate::index::Retention;
use crate::source::SourceError;
use crate::text::Text;
pub use error::{CountError, NumberGridError, RowError, RowFault, UnevenRow};
pub use grid::NumberGrid;
use layout::Dialect;
pub use layout::{Column, Layout};
use parser::{Failure, Parser};
pub use titles::Titles;

/// In order of preference. White space is tried after these.
const SEPARATORS: [char; 4] = [';', '\t', ',', '|'];

/// Checks the text of a file, and finds its dialect.
pub fn read(
    text: impl Into<Arc<Text>>,
    layout: &Layout,
    retention: Retention,
) -> Result<NumberGrid, NumberGridError> {
    let text = text.into();
    let decimals = decimal_marks(&text, layout)?;
    let separators =
        SEPARATORS.into_iter().filter(|&separator| text.contains(separator)).map(Some).chain([None]);
    let mut found: Option<NumberGrid> = None;
    let mut failures = Vec::new();
    for separator in separators {
        for &decimal in &decimals {
            // The comma can be both separator and decimal mark only if numbers are quoted.
            if separator == Some(decimal) && !text.contains('"') {
                continue;
            }
            match (Parser::new(layout, Dialect { separator, decimal }, retention).run(&text), &found) {
                (Ok(table), None) if decimals.len() == 1 && layout.cells.is_some() => return Ok(table),
                (Ok(table), Some(other)) if table.count == other.count => check_agreement(&table, other)?,
                (Ok(table), Some(other)) if table.count < other.count => {}
                (Ok(table), _) => found = Some(table),
                (Err(Failure { error: error @ NumberGridError::Source(_), .. }), _) => return Err(error),
                (Err(failure), _) => failures.push(failure),
            }
        }
    }
    // The dialect that came closest to the expected count is most likely the file's own.
    let expected = layout.cells.unwrap_or(usize::MAX);
    match (found, failures.into_iter().min_by_key(|failure| failure.count.abs_diff(expected))) {
        (Some(table), Some(closest)) if layout.cells.is_none() && closest.count > table.count => {
            Err(closest.error)
        }
        (Some(table), _) => Ok(table),
        (None, Some(closest)) => Err(closest.error),
        (None, None) => Err(NumberGridError::Count(Box::default())),
    }
}

/// Other columns of the rows of a table, by their positions from 0.
pub(crate) fn read_columns(
    table: &NumberGrid,
    positions: &[usize],
    retention: Retention,
) -> Result<NumberGrid, NumberGridError> {
    let columns = positions.iter().map(|position| Column::Number(position + 1)).collect();
    let layout =
        Layout { cells: Some(table.count), columns, skip: table.first_line - 1, ..Layout::default() };
    let run =
        |decimal| Parser::new(&layout, Dialect { decimal, ..table.dialect }, retention).run(&table.text);
    // Whole numbers in the table's own columns have not shown its decimal mark.
    run(table.dialect.decimal).or_else(|failure| run(',').map_err(|_| failure.error))
}

/// Reports the first difference in the first component that has one.
fn check_agreement(one: &NumberGrid, other: &NumberGrid) -> Result<(), NumberGridError> {
    let mut differences = vec![None; one.components()];
    for (ones, others) in one.chunks().zip(other.chunks()) {
        let components = ones?.into_iter().zip(others?);
        for (difference, (ones, others)) in differences.iter_mut().zip(components) {
            let mut pairs = ones.into_iter().zip(others);
            *difference = difference.or_else(|| pairs.find(|(a, b)| a.to_bits() != b.to_bits()));
        }
    }
    match differences.into_iter().flatten().next() {
        None => Ok(()),
        Some((a, b)) => Err(NumberGridError::AmbiguousCommas(a, b)),
    }
}

/// The decimal marks that the file may be using.
fn decimal_marks(text: &Text, layout: &Layout) -> Result<Vec<char>, SourceError> {
    // A comma in a title is no reason to doubt the decimal points below it.
    let has_comma_in_number = |line: &str| {
        line.as_bytes().windows(2).any(|pair| pair[0] == b',' && pair[1].is_ascii_digit())
            && (!layout.columns.is_empty()
                || layout.labelled_rows.is_some()
                || !line.contains(|c: char| c.is_alphabetic() && !"eEdDqQ".contains(c)))
    };
    let shows_commas = |line: &str| lines::data(line).is_some_and(has_comma_in_number);
    Ok(match layout.decimal {
        Some(decimal) => vec![decimal],
        None if text.contains(',') && text.any_line(layout.skip, shows_commas)? => vec!['.', ','],
        None => vec!['.'],
    })
}
