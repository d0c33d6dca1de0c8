//! One axis of a field, stretched over a box. A coordinate becomes a *position*: the distance from the low side, counted in
//! field cells.

use crate::axes::Point;

/// The field cells along one axis that a cell meets, each with its fraction of the cell's length.
pub type Weights<Cell> = Vec<(Cell, f64)>;

pub struct FieldAxis<'a> {
    low: f64,
    length: f64,
    cells: f64,
    /// The lines of uneven cells, from 0 to 1.
    shares: Option<&'a [f64]>,
    /// The rounding error of a coordinate, as a share of the length.
    rounding: f64,
}

impl<'a> FieldAxis<'a> {
    pub fn new([low, high]: [Point; 2], axis: usize, cells: usize, shares: Option<&'a [f64]>) -> Self {
        let (low, high) = (low[axis], high[axis]);
        let length = high - low;
        let rounding = 8.0 * f64::EPSILON * low.abs().max(high.abs()) / length;
        Self { low, length, cells: cells as f64, shares, rounding }
    }

    /// The cell that has a coordinate, unless that is outside.
    pub fn cell_at(&self, coordinate: f64) -> Option<usize> {
        let position = self.position(coordinate);
        (0.0..=self.cells).contains(&position).then(|| self.cell(position))
    }

    /// Those of the interval's centre alone.
    pub fn centre(&self, from: f64, to: f64) -> Weights<usize> {
        vec![(self.cell(self.position(0.5 * (from + to))), 1.0)]
    }

    pub fn weights(&self, from: f64, to: f64) -> Weights<usize> {
        let [start, end] = [from, to].map(|coordinate| self.position(coordinate).clamp(0.0, self.cells));
        if end.ceil() - start.floor() <= 1.0 {
            return self.centre(from, to);
        }
        let cells = start as usize..end.ceil() as usize;
        let width = |cell: usize| self.shares.map_or(1.0, |lines| lines[cell + 1] - lines[cell]);
        let overlap = |cell: usize| (end.min(cell as f64 + 1.0) - start.max(cell as f64)) * width(cell);
        let total = if self.shares.is_some() { cells.clone().map(overlap).sum() } else { end - start };
        cells.map(|cell| (cell, overlap(cell) / total)).collect()
    }

    /// A coordinate that is on a line but for rounding gets a whole number.
    fn position(&self, coordinate: f64) -> f64 {
        let share = (coordinate - self.low) / self.length;
        let (position, cells_per_length) = match self.shares {
            None => (share * self.cells, self.cells),
            Some(lines) => {
                let cell = lines.partition_point(|&line| line <= share).clamp(1, lines.len() - 1) - 1;
                let width = (lines[cell + 1] - lines[cell]).max(f64::MIN_POSITIVE);
                (cell as f64 + (share - lines[cell]) / width, width.recip())
            }
        };
        let is_on_line = (position - position.round()).abs() <= 1e-9 + self.rounding * cells_per_length;
        if is_on_line { position.round() } else { position }
    }

    fn cell(&self, position: f64) -> usize {
        position.clamp(0.0, self.cells - 1.0) as usize
    }
}
