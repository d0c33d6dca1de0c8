//! The sources of permeability fields. Each gives values in its file's own order and units.

pub mod channels;
pub mod grdecl;
pub mod npy;
mod number;
pub mod spe10;
pub mod table;

use std::ops::Range;

use crate::{limits, wording};

/// Ranges of a file's indices i, j and k.
pub type Window = [Range<usize>; 3];

/// The number of cells of a shape that is within the limit.
pub fn cell_count(shape: &[usize]) -> Result<usize, String> {
    match shape.iter().try_fold(1_usize, |cells, &count| cells.checked_mul(count)) {
        Some(cells @ 1..=limits::FIELD_CELLS) => Ok(cells),
        _ => Err(format!(
            "the field has {} cells; allowed are 1 to the limit of {}",
            wording::shape(shape),
            limits::FIELD_CELLS
        )),
    }
}

pub fn window_cells(window: &Window) -> usize {
    window.iter().map(ExactSizeIterator::len).product()
}

/// The indices in a window, i fastest.
pub fn indices(window: &Window) -> impl Iterator<Item = [usize; 3]> + use<> {
    let [along_i, along_j, along_k] = window.clone();
    let rows = along_k.flat_map(move |k| along_j.clone().map(move |j| (j, k)));
    rows.flat_map(move |(j, k)| along_i.clone().map(move |i| [i, j, k]))
}

/// The values in a window of an array, i fastest. A transposed array has its last index fastest.
pub fn cut(values: &[f64], [nx, ny, nz]: [usize; 3], window: &Window, transposed: bool) -> Vec<f64> {
    let strides = if transposed { [ny * nz, nz, 1] } else { [1, nx, nx * ny] };
    indices(window).map(|[i, j, k]| values[i * strides[0] + j * strides[1] + k * strides[2]]).collect()
}
