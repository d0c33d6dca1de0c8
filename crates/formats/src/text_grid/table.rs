//! A table with a row for each cell. Coordinates place the rows; without them, the rows fill the shape in their order.

use super::coordinates::{self, Coordinates};
use super::error::TextGridError;
use super::grid::{TextGrid, Values};
use super::head::Head;
use super::placement::{Placement, Rows, place};
use super::remark::Remark;
use super::request::{Reading, Request};
use crate::number_grid::{Column, Layout, NumberGrid, lines};
use crate::window::Order;

/// `names` are those of all columns, if they stand elsewhere than on the line above the rows.
pub fn read(reading: Reading, layout: &Layout, names: &[String]) -> Result<TextGrid, TextGridError> {
    // If there is not a row for each cell, only coordinates can tell which are missing.
    let (table, miscount) = match reading.numbers(layout) {
        Ok(table) => (table, None),
        Err(error) if layout.cells.is_none() => return Err(error.into()),
        Err(error) => (
            reading.numbers(&Layout { cells: None, ..layout.clone() }).map_err(|_| error.clone())?,
            Some(error),
        ),
    };
    let names = if names.is_empty() { &table.names } else { names };
    let descriptions = table.columns.iter().filter_map(|&column| names.get(column).cloned()).collect();
    let sets = coordinates::find(reading.request, names, &table.columns)?;
    let is_nameless = names.is_empty() && reading.request.coordinates.is_none();
    let grid = match (best_placement(reading, &table, &sets), reading.request.shape, miscount) {
        (Some(Ok(placement)), ..) => placed(table, placement, reading.request)?,
        (Some(Err(error)), None, _) | (Some(Err(error)), _, Some(_)) => return Err(error),
        (None, _, Some(miscount)) => return Err(miscount.into()),
        (None, None, None) => match is_nameless.then(|| leading_coordinates(reading, &table)).flatten() {
            Some(placement) => placed(table, placement, reading.request)?,
            None => return Err(TextGridError::UnknownShape),
        },
        (outcome, Some(shape), None) => {
            let order = Order::of_grid(shape, reading.request.is_transposed());
            let is_misplaced = |placement: Placement| {
                is_reordered(&placement, order) || placement.axes.iter().any(|axis| axis.is_descending)
            };
            let remark = match outcome {
                Some(Err(error)) => Some(Remark::CoordinatesNotApplied(error)),
                _ => (is_nameless && leading_coordinates(reading, &table).is_some_and(is_misplaced))
                    .then_some(Remark::UnnamedCoordinates),
            };
            TextGrid { remarks: Vec::from_iter(remark), ..TextGrid::in_file(shape, table, order) }
        }
    };
    Ok(TextGrid { descriptions, ..grid })
}

/// Reads a table whose header names coordinates and one other column, and refuses one that has several others. It is `None` for
/// any other file.
pub fn read_only_column(reading: Reading, head: &Head) -> Option<Result<TextGrid, TextGridError>> {
    let name = |(_, line): (usize, &str)| {
        let mut names = entries(line);
        coordinates::only_other_column(&names).map(|column| names.swap_remove(column))
    };
    if let Some(name) = head.above_numbers().find_map(name) {
        return Some(read(reading, &Layout { columns: vec![Column::Name(name)], ..reading.layout() }, &[]));
    }
    head.above_numbers().zip(head.lines().skip(1)).find_map(|((_, line), (_, below))| {
        let names = entries(line);
        let is_header = coordinates::names_two_axes(&names, &[]) && names.len() == entries(below).len();
        is_header.then(|| Err(TextGridError::several_variables(&names)))
    })
}

/// Those of a line that may be a header, or a header in a comment.
fn entries(line: &str) -> Vec<String> {
    let (line, mut entries) = (line.trim_start_matches(['#', '%']), Vec::new());
    lines::split(
        line,
        [';', '\t', ',', '|'].into_iter().find(|&separator| line.contains(separator)),
        &mut entries,
    );
    entries.into_iter().map(String::from).collect()
}

/// The first that gives every cell a row, or else the first that works, or else the first error.
fn best_placement(
    reading: Reading,
    table: &NumberGrid,
    sets: &[Coordinates],
) -> Option<Result<Placement, TextGridError>> {
    let mut best: Option<Result<Placement, TextGridError>> = None;
    for &set in sets {
        // Indices of another shape may be the row and the column of a matrix, and a single column may be no coordinate.
        let is_doubtful = set.are_indices || set.columns.iter().flatten().count() == 1;
        let request =
            Request { keeps_shape: reading.request.keeps_shape || is_doubtful, ..reading.request.clone() };
        match place(Reading { request: &request, ..reading }, table, set) {
            Ok(placement) if placement.is_complete => return Some(Ok(placement)),
            outcome if best.as_ref().is_none_or(|best| best.is_err() && outcome.is_ok()) => {
                best = Some(outcome)
            }
            _ => {}
        }
    }
    best
}

/// The placement by the two or three columns before the values, as in an XYZ file, if they fill a grid.
fn leading_coordinates(reading: Reading, table: &NumberGrid) -> Option<Placement> {
    let before = table.columns.iter().min().copied().unwrap_or(0);
    let sets =
        [&[0, 1, 2][..], &[0, 1]].into_iter().filter(|set| set.len() <= before).map(Coordinates::lengths);
    best_placement(reading, table, &Vec::from_iter(sets))?.ok().filter(|placement| placement.is_complete)
}

fn is_reordered(placement: &Placement, order: Order) -> bool {
    let Rows::Ordered(own) = placement.rows else { return true };
    (0..3).any(|axis| placement.fit.shape[axis] > 1 && own.strides[axis] != order.strides[axis])
}

fn placed(table: NumberGrid, placement: Placement, request: &Request) -> Result<TextGrid, TextGridError> {
    let shape = placement.fit.shape;
    let (rows, cells) = (table.count, shape.iter().product());
    let is_reordered = placement.fit.remark.is_some()
        || is_reordered(&placement, Order::of_grid(shape, request.is_transposed()));
    let grid = match placement.rows {
        Rows::Ordered(order) => TextGrid::in_file(shape, table, order),
        Rows::Listed(cell_of_row) => {
            let mut components = vec![vec![f64::NAN; cells]; table.components()];
            let mut first = 0;
            for chunk in table.chunks() {
                let chunk = chunk?;
                for (component, values) in components.iter_mut().zip(&chunk) {
                    cell_of_row[first..]
                        .iter()
                        .zip(values)
                        .for_each(|(&cell, &value)| component[cell as usize] = value);
                }
                first += chunk[0].len();
            }
            TextGrid { titles: table.titles, ..TextGrid::new(shape, Values::Held(components)) }
        }
    };
    let missing = (rows < cells).then_some(Remark::MissingRows { rows, cells });
    let remarks = placement.fit.remark.into_iter().chain(missing).collect();
    Ok(TextGrid { axes: placement.axes, is_reordered, remarks, ..grid })
}
