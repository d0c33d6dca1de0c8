//! A grid of numbers that says nothing about itself but by the lengths of its rows.

use super::error::TextGridError;
use super::grid::TextGrid;
use super::remark::Remark;
use super::request::Reading;
use crate::number_grid::{Layout, NumberGrid, NumberGridError, RowError, RowFault};
use crate::window::Order;

pub fn read(reading: Reading) -> Result<TextGrid, TextGridError> {
    let request = reading.request;
    let shape @ [nx, ny, nz] = request.shape.ok_or(TextGridError::UnknownShape)?;
    let order = Order::of_grid(shape, request.is_transposed());
    let row_length = order.axes().into_iter().map(|axis| shape[axis]).find(|&count| count > 1).unwrap_or(1);
    let (numbers, remark) = match reading.numbers(&reading.layout()) {
        Ok(numbers) => {
            let width = numbers.width.filter(|_| request.transposed.is_none()).unwrap_or(row_length);
            if nz == 1 && width != row_length && width == ny && nx.min(ny) > 1 {
                return Err(TextGridError::MaybeTransposed(shape));
            }
            let rows = numbers.count / width;
            let fits = rows == 1 || width == nx * ny || row_length.is_multiple_of(width);
            (numbers, (!fits).then_some(Remark::RowsUnlikeShape { rows, width, shape }))
        }
        Err(error) => (
            read_labelled(reading, row_length).map_err(|labelled| likelier(error, labelled))?,
            Some(Remark::RowLabels),
        ),
    };
    Ok(TextGrid { remarks: Vec::from_iter(remark), ..TextGrid::in_file(shape, numbers, order) })
}

fn read_labelled(reading: Reading, row_length: usize) -> Result<NumberGrid, NumberGridError> {
    let layout = Layout { labelled_rows: Some(row_length), ..reading.layout() };
    reading
        .numbers(&layout)
        .or_else(|error| reading.numbers(&Layout { has_column_numbers: true, ..layout }).map_err(|_| error))
}

/// Of the errors in reading a file without labels and with them, the second if the first is only about a label.
fn likelier(plain: NumberGridError, labelled: NumberGridError) -> NumberGridError {
    let is_about_label = |error: &RowError| {
        matches!(error.fault, RowFault::NotANumber { column: 1, .. } | RowFault::Label { .. })
    };
    let prefers_labels = match (&plain, &labelled) {
        (_, NumberGridError::AmbiguousCommas(..)) => true,
        (NumberGridError::Row(first), NumberGridError::Row(second)) if is_about_label(first) => {
            second.line > first.line || (second.line == first.line && !is_about_label(second))
        }
        (NumberGridError::Row(first), NumberGridError::Count(count)) => {
            is_about_label(first) && count.found > 0
        }
        _ => false,
    };
    if prefers_labels { labelled } else { plain }
}
