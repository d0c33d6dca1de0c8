//! One pass over a deck's cells, which finds the rectilinear grid that stands for them, and where they differ from it.
//!
//! Exports often give inactive cells any shape at all. So those and the cells without volume are not judged, and count
//! towards a width only where no others do.

use std::collections::BTreeMap;

use super::cell::Cell;
use super::flaws::{self, Flaw, TOLERANCE};
use super::grid::Grid;
use crate::grdecl::arrays::Array;
use crate::grdecl::error::Unreadable;
use crate::grdecl::steps::{Plan, SLAB_CELLS, Step, boxes};
use crate::window::{Order, Window, indices, window_shape};

/// The most cells along i in the patches of columns that are read at a time.
const PATCH_WIDTH: usize = 512;

pub struct Survey {
    is_corner_point: bool,
    /// By axis and by index along it: the mean size of the cells that are judged, and that of the others.
    sizes: [Vec<[Mean; 2]>; 3],
    /// The first cell with each flaw.
    pub flaws: BTreeMap<Flaw, [usize; 3]>,
    /// Whether an active cell has no volume.
    pub has_flat_cells: bool,
    /// The first cell that is judged, and its index.
    pub first: Option<(Cell, [usize; 3])>,
}

/// A mean that is exact if all values are equal.
#[derive(Clone, Copy, Default)]
struct Mean {
    first: f64,
    excess: f64,
    count: usize,
}

impl Mean {
    fn add(&mut self, value: f64) {
        self.first = if self.count == 0 { value } else { self.first };
        self.excess += value - self.first;
        self.count += 1;
    }

    fn value(self) -> Option<f64> {
        (self.count > 0).then(|| self.first + self.excess / self.count as f64)
    }
}

impl Survey {
    pub fn of(grid: &Grid, steps: &[Step], shape: [usize; 3]) -> Result<Self, Unreadable> {
        let mut survey = Self {
            is_corner_point: matches!(grid, Grid::CornerPoint { .. }),
            sizes: shape.map(|count| vec![Default::default(); count]),
            flaws: BTreeMap::new(),
            has_flat_cells: false,
            first: None,
        };
        let (geometry, activity) = (grid.plan(steps), Plan::new(steps, &[Array::ActNum]));
        let width = shape[0].min(PATCH_WIDTH);
        let length = shape[1].min(SLAB_CELLS / 4 / width);
        for patch in boxes(&shape.map(|count| 0..count), [width, length, SLAB_CELLS / (width * length)]) {
            // With the neighbours on its low sides.
            let window = patch.clone().map(|range| range.start.saturating_sub(1)..range.end);
            let actnum = std::mem::take(&mut activity.evaluate(&window)?[Array::ActNum]);
            let is_active: Vec<bool> =
                actnum.iter().map(|&value| value.is_none_or(|value| value > 0.0)).collect();
            survey.visit(&patch, &window, &grid.cells(&geometry, &window)?, &is_active);
        }
        Ok(survey)
    }

    /// The mean size at each index along an axis. It is 0 where no cell has a valid one.
    pub fn widths(&self, axis: usize) -> Vec<f64> {
        self.sizes[axis]
            .iter()
            .map(|[judged, others]| judged.value().or(others.value()).unwrap_or(0.0))
            .collect()
    }

    /// The unit vectors in plan along which i and j of a corner-point grid run. They are at right angles.
    pub fn directions(&self) -> Option<[[f64; 2]; 2]> {
        let (cell, _) = self.first.as_ref().filter(|_| self.is_corner_point)?;
        let ([x, y, _], along_j) = (cell.edge(0), cell.edge(1));
        let [x, y] = [x, y].map(|component| component / x.hypot(y));
        let sign = (x * along_j[1] - y * along_j[0]).signum();
        Some([[x, y], [-sign * y, sign * x]])
    }

    /// Takes in a `patch`, given the cells of a `window` around it.
    fn visit(&mut self, patch: &Window, window: &Window, cells: &[Cell], is_active: &[bool]) {
        let order = Order::of_grid(window_shape(window), false);
        let sizes: Vec<[f64; 3]> = cells.iter().map(Cell::size).collect();
        let is_judged = |position: usize| is_active[position] && !sizes[position].contains(&0.0);
        for index in indices(patch) {
            let position = order.position([0, 1, 2].map(|axis| index[axis] - window[axis].start));
            let (cell, size) = (&cells[position], sizes[position]);
            self.has_flat_cells |= is_active[position] && size.contains(&0.0);
            self.add_size(index, size, is_judged(position));
            if !is_judged(position) {
                continue;
            }
            self.first.get_or_insert((*cell, index));
            if let Some(directions) = self.directions() {
                flaws::of_cell(cell, size, directions).for_each(|flaw| self.note(flaw, index));
            }
            let step = if self.is_corner_point { Flaw::Fault } else { Flaw::Step };
            for axis in (0..3).filter(|&axis| index[axis] > 0) {
                let neighbour = position - order.strides[axis];
                if is_judged(neighbour) && flaws::is_offset(cell, size, &cells[neighbour], axis) {
                    self.note(if axis == 2 { Flaw::Gap } else { step }, index);
                }
            }
        }
    }

    fn add_size(&mut self, index: [usize; 3], size: [f64; 3], is_judged: bool) {
        for axis in 0..3 {
            let is_valid = size[axis].is_finite() && size[axis] >= 0.0;
            let mean = &mut self.sizes[axis][index[axis]][usize::from(!is_judged)];
            if is_valid {
                mean.add(size[axis]);
            }
            let is_uneven = (size[axis] - mean.first).abs() > TOLERANCE * mean.first;
            if is_judged && (!is_valid || is_uneven) {
                self.note(if is_valid { Flaw::Uneven(axis) } else { Flaw::NoSize(axis) }, index);
            }
        }
    }

    fn note(&mut self, flaw: Flaw, index: [usize; 3]) {
        self.flaws.entry(flaw).or_insert(index);
    }
}
