//! Gives each cell of a grid its material, row by row.
//!
//! A later material wins, so a cell gets the largest position among the materials that select it, and
//! [`CUT_OUT`](crate::CUT_OUT), the largest of all, in a cut-out. The rules are applied from the last to the first, so a
//! condition need only be defined in the cells that are still open to it.

mod cut_outs;

use std::ops::Range;

use crate::axes::Point;
use crate::expression::Expression;
use crate::limits;
use crate::material_map::MaterialMap;
use crate::wording;
use cut_outs::CutOutSweep;

/// The rows that are painted together have about this many cells.
const BATCH_CELLS: usize = 1 << 15;

/// Which cells a material takes.
pub enum Rule {
    /// Those at whose centre this is not 0.
    Where(Expression),
}

/// Why a grid cannot be painted.
#[derive(Debug, thiserror::Error)]
pub enum PaintError {
    #[error("the condition is NaN at the cell centre ({})", wording::numbers(.centre))]
    Undefined { material: u16, centre: Vec<f64> },
    #[error(
        "along x, the case's materials change more often than the limit of {} times",
        limits::MATERIAL_RUNS
    )]
    TooManyRuns,
}

/// A grid, and all that decides the materials of its cells.
pub struct Painter<'a> {
    pub lines: &'a [Vec<f64>; 3],
    pub dimension: usize,
    pub cut_outs: &'a [[[usize; 3]; 2]],
    /// The rules of the materials 1, 2, …
    pub rules: &'a [Rule],
}

/// Consecutive rows of one layer.
struct Batch<'a> {
    /// The centres of its cells along each axis.
    centres: [&'a [f64]; 3],
    materials: &'a mut [u16],
}

impl Painter<'_> {
    /// The map, if it has at most `max_runs` runs.
    pub fn paint(&self, max_runs: usize) -> Result<MaterialMap, PaintError> {
        let centres = self.lines.each_ref().map(|lines| cell_centres(lines));
        let counts @ [nx, ny, nz] = centres.each_ref().map(Vec::len);
        if ny * nz > max_runs {
            return Err(PaintError::TooManyRuns);
        }
        let mut map = MaterialMap::new(counts);
        let mut cut_outs = CutOutSweep::new(self.cut_outs, nx);
        let (mut materials, mut values) = (Vec::new(), Vec::new());
        for (k, rows) in (0..nz).flat_map(|k| batches(nx, ny).map(move |rows| (k, rows))) {
            materials.clear();
            materials.resize(nx * rows.len(), 0);
            for (j, row) in rows.clone().zip(materials.chunks_exact_mut(nx)) {
                cut_outs.paint_row(j, k, row);
            }
            let centres = [&centres[0][..], &centres[1][rows], &centres[2][k..=k]];
            self.apply_rules(&mut Batch { centres, materials: &mut materials }, &mut values)?;
            materials.chunks_exact(nx).for_each(|row| map.push_row(row));
            if map.runs().len() > max_runs {
                return Err(PaintError::TooManyRuns);
            }
        }
        map.shrink_to_fit();
        Ok(map)
    }

    fn apply_rules(&self, batch: &mut Batch, values: &mut Vec<f64>) -> Result<(), PaintError> {
        for (index, rule) in self.rules.iter().enumerate().rev() {
            let material = index as u16 + 1;
            match rule {
                Rule::Where(condition) => {
                    condition.on_grid(batch.centres, values);
                    batch.paint_where(values, material).map_err(|centre| PaintError::Undefined {
                        material,
                        centre: centre[..self.dimension].to_vec(),
                    })?;
                }
            }
        }
        Ok(())
    }
}

impl Batch<'_> {
    /// Paints the open cells whose value is not 0. The error is the centre of one whose value is NaN.
    fn paint_where(&mut self, values: &[f64], material: u16) -> Result<(), Point> {
        let is_undefined = |(value, &cell): (&f64, &u16)| value.is_nan() && cell < material;
        if let Some(position) = values.iter().zip(&*self.materials).position(is_undefined) {
            let [x, y, z] = self.centres;
            return Err([x[position % x.len()], y[position / x.len()], z[0]]);
        }
        for (cell, &value) in self.materials.iter_mut().zip(values) {
            *cell = (*cell).max(if value != 0.0 { material } else { 0 });
        }
        Ok(())
    }
}

fn cell_centres(lines: &[f64]) -> Vec<f64> {
    lines.windows(2).map(|ends| 0.5 * (ends[0] + ends[1])).collect()
}

/// The rows of each batch in a layer of nx × ny cells.
fn batches(nx: usize, ny: usize) -> impl Iterator<Item = Range<usize>> {
    let rows = (BATCH_CELLS / nx).max(1);
    (0..ny).step_by(rows).map(move |first| first..ny.min(first + rows))
}
