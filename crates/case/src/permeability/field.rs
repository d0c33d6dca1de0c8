//! A diagonal K on rectilinear cells that fill a box, and its averages over the cells of another grid.
//!
//! With wᵢ the fraction of a cell's volume in field cell i, the arithmetic mean is Σ wᵢ Kᵢ, the harmonic mean
//! 1 / Σ (wᵢ / Kᵢ) and the geometric mean exp Σ wᵢ log Kᵢ. Each diagonal entry is averaged on its own.
//! Closed cells are left out, so the fractions are those of the open volume.

use std::fmt;
use std::sync::Arc;

use riverbed_formats::window::Window;

use super::error::FieldError;
use super::field_axis::{self, FieldAxis};
use super::selection::Selection;
use super::spacing::Spacing;
use super::store::Store;
use super::tensor::{Tensor, UNDEFINED, diagonal};
use super::tiling::Address;
use crate::axes::Point;

/// A mesh has no solid cells. One in a closed cell of a field gets the field's least K times this.
const CLOSED_IN_MESH: f64 = 1e-6;

/// Positive values in the case's orientation and units.
pub struct Field {
    /// Cells per axis.
    pub shape: [usize; 3],
    /// Whether it has one component, and not Kxx, Kyy and in 3D Kzz.
    pub is_isotropic: bool,
    /// Whether the case names the unit of its values.
    pub has_unit: bool,
    /// Along x, y and z, where the file states it.
    pub spacings: [Option<Spacing>; 3],
    /// The file's unit of length in metres.
    pub length_unit: Option<f64>,
    pub selection: Selection,
    pub store: Store,
}

impl Field {
    /// The K that a mesh cell gets in a closed cell, if there are any.
    pub fn closed_in_mesh(&self) -> Option<f64> {
        self.store.closed.as_ref().map(|closed| CLOSED_IN_MESH * closed.least_open)
    }

    fn is_closed(&self, address: Address) -> bool {
        self.store.closed.as_ref().is_some_and(|closed| closed.contains(address))
    }

    /// Makes the values in a box of cells available.
    fn load(&self, cells: &Window) -> Result<(), FieldError> {
        self.store.load(&self.selection.file_window(cells))
    }

    /// What the index along x, y or z adds to a cell's address.
    fn address(&self, axis: usize, index: usize) -> Address {
        self.store.tiling.address(self.selection.file_axes[axis], self.selection.file_index(axis, index))
    }

    fn tensor(&self, address: Address) -> Tensor {
        diagonal([0, 1, 2].map(|entry| self.store.value(entry, address)))
    }
}

impl fmt::Debug for Field {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Field").field("shape", &self.shape).finish_non_exhaustive()
    }
}

/// How K is upscaled to a cell that covers several field cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Average {
    Geometric,
    Arithmetic,
    Harmonic,
    /// Harmonic along the entry's own axis, then arithmetic across it: exact for layers in any axis
    /// direction.
    Directional,
    /// The value at the centre.
    Centre,
}

/// A field with its place in the domain.
#[derive(Debug)]
pub struct PlacedField {
    pub field: Arc<Field>,
    /// `None` on a mesh whose bounding box is to be used.
    pub bounds: Option<[Point; 2]>,
    /// Along each axis with uneven cells, their lines from 0 to 1.
    pub shares: [Option<Arc<[f64]>>; 3],
    pub average: Average,
}

type Weights<Cell = Address> = field_axis::Weights<Cell>;

/// How the cells of a grid overlap those of a field: for each axis, the weights of each of its cells.
pub struct Overlap<'a> {
    field: &'a Field,
    weights: [Vec<Weights>; 3],
}

impl Overlap<'_> {
    /// The fraction of a cell's volume that is closed.
    pub fn closed_fraction(&self, cell: [usize; 3]) -> f64 {
        let [x, y, z] = [0, 1, 2].map(|axis| &self.weights[axis][cell[axis]]);
        let mut fraction = 0.0;
        for &(k, z_weight) in z {
            for &(j, y_weight) in y {
                let closed = x.iter().filter(|&&(i, _)| self.field.is_closed(i + j + k));
                fraction += z_weight * y_weight * closed.map(|(_, weight)| weight).sum::<f64>();
            }
        }
        fraction
    }
}

impl PlacedField {
    /// K in the cells between `lines`. It is NaN in a cell that is closed throughout.
    pub fn on_grid(&self, lines: [&[f64]; 3], dimension: usize) -> Result<Vec<Tensor>, FieldError> {
        let weights = self.weights(lines, dimension);
        let met = |axis: usize| weights[axis].iter().flatten().map(|&(cell, _)| cell);
        let span = |axis: usize| Some(met(axis).min()?..met(axis).max()? + 1);
        let [Some(x), Some(y), Some(z)] = [0, 1, 2].map(span) else { return Ok(Vec::new()) };
        self.field.load(&[x, y, z])?;
        let weights = self.addressed(&weights);
        let mut tensors = Vec::with_capacity(weights.iter().map(Vec::len).product());
        for z in &weights[2] {
            for y in &weights[1] {
                tensors.extend(weights[0].iter().map(|x| self.in_cell([x, y, z])));
            }
        }
        Ok(tensors)
    }

    pub fn overlap(&self, lines: [&[f64]; 3], dimension: usize) -> Overlap<'_> {
        Overlap { field: &self.field, weights: self.addressed(&self.weights(lines, dimension)) }
    }

    /// The value at a point; NaN outside the field's box, and in 2D for a field with several layers.
    pub fn at(&self, point: Point, mesh_bounds: [Point; 2], dimension: usize) -> Result<Tensor, FieldError> {
        if dimension == 2 && self.field.shape[2] > 1 {
            return Ok(UNDEFINED);
        }
        let mut cell = [0; 3];
        for axis in 0..dimension {
            let field_axis = self.axis(self.bounds.unwrap_or(mesh_bounds), axis);
            let Some(index) = field_axis.cell_at(point[axis]) else { return Ok(UNDEFINED) };
            cell[axis] = index;
        }
        self.field.load(&cell.map(|index| index..index + 1))?;
        let [x, y, z] = [0, 1, 2].map(|axis| self.field.address(axis, cell[axis]));
        let closed = self.field.closed_in_mesh().filter(|_| self.field.is_closed(x + y + z));
        Ok(closed.map_or_else(|| self.field.tensor(x + y + z), |k| diagonal([k; 3])))
    }

    fn axis(&self, bounds: [Point; 2], axis: usize) -> FieldAxis<'_> {
        FieldAxis::new(bounds, axis, self.field.shape[axis], self.shares[axis].as_deref())
    }

    fn weights(&self, lines: [&[f64]; 3], dimension: usize) -> [Vec<Weights<usize>>; 3] {
        let of_interval =
            if self.average == Average::Centre { FieldAxis::centre } else { FieldAxis::weights };
        std::array::from_fn(|axis| match self.bounds {
            Some(bounds) if axis < dimension => {
                let field_axis = self.axis(bounds, axis);
                lines[axis].windows(2).map(|ends| of_interval(&field_axis, ends[0], ends[1])).collect()
            }
            _ => vec![vec![(0, 1.0)]; lines[axis].len().saturating_sub(1)],
        })
    }

    fn addressed(&self, weights: &[Vec<Weights<usize>>; 3]) -> [Vec<Weights>; 3] {
        std::array::from_fn(|axis| {
            let addressed = |&(cell, weight): &(usize, f64)| (self.field.address(axis, cell), weight);
            weights[axis].iter().map(|weights| weights.iter().map(addressed).collect()).collect()
        })
    }

    fn in_cell(&self, weights: [&Weights; 3]) -> Tensor {
        if let [[(x, _)], [(y, _)], [(z, _)]] = weights.map(Vec::as_slice) {
            return self.field.tensor(*x + *y + *z);
        }
        if self.field.is_isotropic && self.average != Average::Directional {
            return diagonal([self.mean(0, weights); 3]);
        }
        diagonal([0, 1, 2].map(|entry| self.mean(entry, weights)))
    }

    /// The average of the diagonal entry for axis `along`. Each is Σ_rows w · per_row(Σ_cells w · term(K)),
    /// with the rows running along that axis.
    fn mean(&self, along: usize, weights: [&Weights; 3]) -> f64 {
        let (second, third) = ((along + 1) % 3, (along + 2) % 3);
        // Without closed cells, the weights already add up to 1.
        let per_open = |sum: f64, open: f64| if self.field.store.closed.is_some() { sum / open } else { sum };
        let sum = |term: fn(f64) -> f64, per_row: fn(f64) -> f64| {
            let (mut total, mut open) = (0.0, 0.0);
            for &(k, third_weight) in weights[third] {
                for &(j, second_weight) in weights[second] {
                    let (mut row, mut open_in_row) = (0.0, 0.0);
                    for &(i, weight) in
                        weights[along].iter().filter(|&&(i, _)| !self.field.is_closed(i + j + k))
                    {
                        row += weight * term(self.field.store.value(along, i + j + k));
                        open_in_row += weight;
                    }
                    if open_in_row > 0.0 {
                        let weight = second_weight
                            * third_weight
                            * self.field.store.closed.as_ref().map_or(1.0, |_| open_in_row);
                        total += weight * per_row(per_open(row, open_in_row));
                        open += weight;
                    }
                }
            }
            per_open(total, open)
        };
        match self.average {
            Average::Geometric => sum(f64::ln, |row| row).exp(),
            Average::Arithmetic | Average::Centre => sum(|k| k, |row| row),
            Average::Harmonic => sum(f64::recip, |row| row).recip(),
            Average::Directional => sum(f64::recip, f64::recip),
        }
    }
}
