//! NumPy arrays as a field.

use std::sync::Arc;

use riverbed_formats::npy::Array;
use riverbed_formats::window::{Order, checked_cell_count};

use super::lists::{CellCounts, read_columns};
use super::values::Values;
use crate::axes::padded;
use crate::description::field_keys::field;
use crate::description::form::Count;
use crate::read::data_files::DataFiles;
use crate::read::node::{Node, Read};
use crate::wording;

/// Also tells whether any has a NaN.
pub fn read(
    node: Node,
    names: &[String],
    shape: Option<CellCounts>,
    files: &mut DataFiles,
) -> Option<(CellCounts, Values, bool)> {
    let transposed = node.optional(field::TRANSPOSE)?.unwrap_or(false);
    let file = node.get(field::FILE)?;
    let arrays: Vec<_> = names.iter().map(|name| file.accept(files.array(name))).collect::<Option<_>>()?;
    let mut counts = arrays[0].shape.clone();
    if let Some(other) = arrays.iter().find(|array| array.shape != counts) {
        return file.refuse(format!("the arrays differ in shape: {counts:?} and {:?}", other.shape));
    }
    if names.len() > 1 {
        node.forbid(&[field::COLUMNS], "give several files or columns, not both");
    }
    // With `columns`, the array's last axis holds the components and not cells.
    let width = if node.has(field::COLUMNS) { counts.pop()? } else { 1 };
    let columns = read_columns(node, 1, |column| Some(Count { min: 1, max: width }.read(column)? - 1))?;
    if !transposed {
        counts.reverse();
    }
    let cells = file.accept(checked_cell_count(&counts))?;
    let shape = match (counts.len(), shape) {
        (1, Some(shape)) if shape.iter().product::<usize>() == cells => shape,
        (2 | 3, _) if shape.is_none_or(|shape| shape == padded(&counts)) => padded(&counts),
        (_, Some(shape)) => {
            return file.refuse(format!(
                "the array has {} cells, but \"shape\" asks for {}; an array is indexed [y, x] or [z, y, x], \
                 or the other way round with \"transpose\": true",
                wording::shape(&counts),
                wording::shape(&shape)
            ));
        }
        (axes, None) => {
            return file.refuse(format!(
                "the array has {axes} axes of cells; allowed are 2 or 3, or 1 with a \"shape\""
            ));
        }
    };
    let component = |array: &Arc<Array>, column: usize| {
        let first = column * array.strides[array.strides.len() - 1];
        (
            array.clone(),
            Order { first, strides: cell_strides(&array.strides[..counts.len()], shape, transposed) },
        )
    };
    let components = match columns[..] {
        [] => arrays.iter().map(|array| component(array, 0)).collect(),
        _ => columns.iter().map(|&column| component(&arrays[0], column)).collect(),
    };
    let has_nan = arrays.iter().try_fold(false, |found, array| array.has_nan().map(|own| found || own));
    Some((shape, Values::Arrays(components), file.accept(has_nan)?))
}

/// The steps in an array along i, j and k, from those along its axes of cells.
fn cell_strides(axes: &[usize], shape: CellCounts, transposed: bool) -> [usize; 3] {
    match axes {
        [flat] => Order::of_grid(shape, transposed).strides.map(|stride| stride * flat),
        _ if transposed => padded(axes),
        _ => padded(&Vec::from_iter(axes.iter().rev().copied())),
    }
}
