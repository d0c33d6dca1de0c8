//! From the coordinates of a table's rows to the cells of a rectilinear grid.
//!
//! The distinct values of each coordinate give the cells along its axis. If the rows are sorted by the coordinates, in any
//! order of the axes and either direction along each, the indices run in those directions. Otherwise they ascend.

use std::collections::HashSet;

use super::coordinates::Coordinates;
use super::error::{NoGrid, TextGridError};
use super::grid::{Axis, Places};
use super::header::Fit;
use super::request::Reading;
use super::ticks::{self, Ticks, cell_count};
use crate::limits;
use crate::number_grid::{self, NumberGrid};
use crate::window::Order;

/// Coordinates that differ by less than this share of their range are one.
const ROUNDING: f64 = 1e-7;
/// The search for distinct values ends once they span this many times the largest grid, which leaves room for rounding.
const MOST_UNROUNDED: usize = 100;

pub struct Placement {
    pub fit: Fit,
    pub axes: [Axis; 3],
    pub rows: Rows,
    /// Whether every cell has a row.
    pub is_complete: bool,
}

pub enum Rows {
    /// Every cell has a row, and they are sorted.
    Ordered(Order),
    /// The cell of each row, with i fastest.
    Listed(Vec<u32>),
}

pub fn place(
    reading: Reading,
    table: &NumberGrid,
    coordinates: Coordinates,
) -> Result<Placement, TextGridError> {
    let columns = Vec::from_iter(coordinates.columns.into_iter().flatten());
    let points =
        Points { numbers: number_grid::read_columns(table, &columns, reading.retention)?, coordinates };
    let assign = |distinct: Ticks| {
        let (ticks, fit) = ticks::choose(distinct, coordinates.are_indices, table.count, reading.request)?;
        points.cells(&ticks).map(|cells| (ticks, fit, cells))
    };
    let distinct = points.distinct()?;
    // Close ticks may also be those of thin cells, whose rows would then fall together.
    let merged = Some(ticks::without_noise(&distinct))
        .filter(|merged| *merged != distinct && !coordinates.are_indices);
    let (ticks, fit, (cells, sorting)) =
        merged.and_then(|merged| assign(merged).ok()).map_or_else(|| assign(distinct), Ok)?;
    let shape = ticks.each_ref().map(Vec::len);
    let is_descending = sorting.map_or([false; 3], |sorting| sorting.is_descending);
    let is_complete = cells.len() == shape.iter().product();
    let rows = match sorting {
        Some(Sorting { strides, .. }) if is_complete => {
            Rows::Ordered(Order { first: 0, strides: fit.arrange(&strides) })
        }
        _ => {
            let ascending = Order::of_grid(shape, false);
            let turned = Sorting { strides: ascending.strides, is_descending };
            let index =
                |cell: u32| [0, 1, 2].map(|axis| cell as usize / ascending.strides[axis] % shape[axis]);
            Rows::Listed(cells.into_iter().map(|cell| turned.position(index(cell), shape) as u32).collect())
        }
    };
    let axes = [0, 1, 2].map(|axis| {
        let mut points = ticks[axis].clone();
        if is_descending[axis] {
            points.reverse();
        }
        let places = if coordinates.are_indices || points.len() == 1 {
            Places::Unstated
        } else {
            Places::Points(points)
        };
        Axis { places, is_descending: is_descending[axis] }
    });
    Ok(Placement { axes: fit.arrange(&axes), fit, rows, is_complete })
}

/// The coordinates of all rows.
struct Points {
    numbers: NumberGrid,
    coordinates: Coordinates,
}

impl Points {
    /// Visits them in the file's order. A depth becomes a height, and an axis without a column has 0.
    fn for_each(&self, mut visit: impl FnMut([f64; 3]) -> Result<(), NoGrid>) -> Result<(), TextGridError> {
        let axes = Vec::from_iter((0..3).filter(|&axis| self.coordinates.columns[axis].is_some()));
        for chunk in self.numbers.chunks() {
            let columns = chunk?;
            for row in 0..columns[0].len() {
                let mut point = [0.0; 3];
                axes.iter().zip(&columns).for_each(|(&axis, column)| point[axis] = column[row]);
                point[2] *= if self.coordinates.is_depth { -1.0 } else { 1.0 };
                visit(point)?;
            }
        }
        Ok(())
    }

    fn distinct(&self) -> Result<Ticks, TextGridError> {
        let mut sets: [HashSet<u64>; 3] = Default::default();
        self.for_each(|point| {
            for (set, coordinate) in sets.iter_mut().zip(point) {
                // Their differences must be finite too.
                if !(4.0 * coordinate).is_finite() {
                    return Err(NoGrid::NotFinite(coordinate));
                }
                set.insert(coordinate.to_bits());
            }
            let distinct = sets.each_ref().map(HashSet::len);
            if cell_count(distinct) / MOST_UNROUNDED > limits::FIELD_CELLS {
                return Err(NoGrid::Scattered { rows: self.numbers.count, distinct });
            }
            Ok(())
        })?;
        Ok(sets.map(|set| {
            let mut ticks = Vec::from_iter(set.into_iter().map(f64::from_bits));
            ticks.sort_unstable_by(f64::total_cmp);
            let rounding = ROUNDING * (ticks[ticks.len() - 1] - ticks[0]);
            ticks.dedup_by(|next, kept| *next - *kept <= rounding);
            ticks
        }))
    }

    /// The cell of each row, with all axes ascending and x fastest, and how the rows are sorted if they are.
    fn cells(&self, ticks: &Ticks) -> Result<(Vec<u32>, Option<Sorting>), TextGridError> {
        let shape = ticks.each_ref().map(Vec::len);
        let (mut cells, mut is_taken) = (Vec::new(), vec![false; shape.iter().product()]);
        let (mut sortings, mut last) = (Sorting::all(shape), None);
        self.for_each(|point| {
            let index = [0, 1, 2].map(|axis| nearest(&ticks[axis], point[axis]));
            let cell = Order::of_grid(shape, false).position(index);
            cells.push(cell as u32);
            if std::mem::replace(&mut is_taken[cell], true) {
                return Err(NoGrid::Repeated { row: cells.len() });
            }
            if let Some(last) = last.replace(index) {
                sortings.retain(|sorting| sorting.position(last, shape) < sorting.position(index, shape));
            }
            Ok(())
        })?;
        Ok((cells, sortings.first().copied()))
    }
}

fn nearest(ticks: &[f64], coordinate: f64) -> usize {
    let above = ticks.partition_point(|&tick| tick < coordinate).min(ticks.len() - 1);
    above - usize::from(above > 0 && coordinate - ticks[above - 1] < ticks[above] - coordinate)
}

/// An order of the cells, as nested loops give it.
#[derive(Clone, Copy)]
struct Sorting {
    strides: [usize; 3],
    is_descending: [bool; 3],
}

impl Sorting {
    /// Those that ascend and have x fastest come first.
    fn all(shape: [usize; 3]) -> Vec<Self> {
        let nested = |directions: usize, [fast, middle, slow]: [usize; 3]| {
            let mut strides = [1; 3];
            (strides[middle], strides[slow]) = (shape[fast], shape[fast] * shape[middle]);
            Self { strides, is_descending: [0, 1, 2].map(|axis| directions >> axis & 1 == 1) }
        };
        let orders = [[0, 1, 2], [1, 0, 2], [0, 2, 1], [2, 0, 1], [1, 2, 0], [2, 1, 0]];
        (0..8).flat_map(|directions| orders.map(|axes| nested(directions, axes))).collect()
    }

    /// The position of the cell with these ascending indices.
    fn position(self, index: [usize; 3], shape: [usize; 3]) -> usize {
        let own =
            |axis: usize| if self.is_descending[axis] { shape[axis] - 1 - index[axis] } else { index[axis] };
        (0..3).map(|axis| own(axis) * self.strides[axis]).sum()
    }
}
