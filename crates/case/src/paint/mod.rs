//! Gives each cell of a grid its material, row by row.
//!
//! A later material wins, so a cell gets the largest position among the materials that select it, and
//! [`CUT_OUT`](crate::CUT_OUT), the largest of all, in a cut-out. The rules are applied from the last to the first, so a
//! condition need only be defined in the cells that are still open to it. Last, a permeability field may close cells of its
//! material.

mod closed;
mod cut_outs;

use std::ops::Range;

use crate::axes::Point;
use crate::expression::Expression;
use crate::image::ImageMap;
use crate::limits;
use crate::material_map::MaterialMap;
use crate::surface::{PlacedSurface, SurfaceScan};
use crate::wording;
pub use closed::ClosedScan;
use cut_outs::CutOutSweep;

/// The rows that are painted together have about this many cells.
const BATCH_CELLS: usize = 1 << 15;

/// Which cells a material takes.
pub enum Rule {
    /// Those at whose centre this is not 0.
    Where(Expression),
    /// Those in which the block's image lies in one of these closed intervals.
    Values(Vec<[f64; 2]>),
    /// Those whose centre is inside.
    Inside(PlacedSurface),
}

impl Rule {
    /// The values of the image that it selects.
    pub fn intervals(&self) -> &[[f64; 2]] {
        if let Self::Values(intervals) = self { intervals } else { &[] }
    }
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
    /// The image, classified by all rules that select from it.
    pub image: Option<&'a ImageMap>,
    /// The rules of the materials 1, 2, …
    pub rules: &'a [&'a Rule],
}

/// A rule that is applied after the image, with what it keeps from one batch to the next.
enum Step<'a> {
    Where(&'a Expression),
    Inside(SurfaceScan<'a>),
}

/// Consecutive rows of the layer k.
struct Batch<'a> {
    rows: Range<usize>,
    k: usize,
    /// The centres of all the grid's cells along each axis.
    centres: [&'a [f64]; 3],
    materials: Vec<u16>,
    /// Room for the values of a condition.
    values: Vec<f64>,
}

impl Painter<'_> {
    /// The map, if it has at most `max_runs` runs. Cells that are `closed` get the material after that of the last rule.
    pub fn paint(&self, closed: &mut [ClosedScan], max_runs: usize) -> Result<MaterialMap, PaintError> {
        let centres = self.lines.each_ref().map(|lines| cell_centres(lines));
        let centres = centres.each_ref().map(Vec::as_slice);
        let counts @ [nx, ny, nz] = centres.map(<[f64]>::len);
        if ny * nz > max_runs {
            return Err(PaintError::TooManyRuns);
        }
        let mut map = MaterialMap::new(counts);
        let mut image = self.image.map(|image| image.sampler(self.lines));
        let mut cut_outs = CutOutSweep::new(self.cut_outs, nx);
        let mut steps = self.steps(centres);
        let mut batch = Batch { rows: 0..0, k: 0, centres, materials: Vec::new(), values: Vec::new() };
        for (k, rows) in (0..nz).flat_map(|k| batches(nx, ny).map(move |rows| (k, rows))) {
            batch.start(rows, k);
            if let Some(image) = &mut image {
                batch.for_each_row(|j, row| image.paint_row(j, k, row));
            }
            batch.for_each_row(|j, row| cut_outs.paint_row(j, k, row));
            for (material, step) in &mut steps {
                batch.apply(step, *material).map_err(|centre| PaintError::Undefined {
                    material: *material,
                    centre: centre[..self.dimension].to_vec(),
                })?;
            }
            for scan in &mut *closed {
                batch.for_each_row(|j, row| scan.paint_row(j, k, row, self.rules.len() as u16 + 1));
            }
            batch.for_each_row(|_, row| map.push_row(row));
            if map.runs().len() > max_runs {
                return Err(PaintError::TooManyRuns);
            }
        }
        map.shrink_to_fit();
        Ok(map)
    }

    /// The steps with their materials, from the last to the first.
    fn steps<'a>(&'a self, centres: [&'a [f64]; 3]) -> Vec<(u16, Step<'a>)> {
        let step = |rule: &'a Rule| match rule {
            Rule::Where(condition) => Some(Step::Where(condition)),
            Rule::Inside(surface) => Some(Step::Inside(SurfaceScan::new(surface, centres))),
            Rule::Values(_) => None,
        };
        self.rules
            .iter()
            .enumerate()
            .rev()
            .filter_map(|(index, rule)| Some((index as u16 + 1, step(rule)?)))
            .collect()
    }
}

impl Batch<'_> {
    /// Moves to other rows, whose cells have the block's own material.
    fn start(&mut self, rows: Range<usize>, k: usize) {
        self.materials.clear();
        self.materials.resize(self.centres[0].len() * rows.len(), 0);
        (self.rows, self.k) = (rows, k);
    }

    fn for_each_row(&mut self, mut visit: impl FnMut(usize, &mut [u16])) {
        self.rows
            .clone()
            .zip(self.materials.chunks_exact_mut(self.centres[0].len()))
            .for_each(|(j, row)| visit(j, row));
    }

    /// The error is the centre of an open cell at which a condition is NaN.
    fn apply(&mut self, step: &mut Step, material: u16) -> Result<(), Point> {
        let k = self.k;
        match step {
            Step::Where(condition) => self.paint_where(condition, material)?,
            Step::Inside(scan) => self.for_each_row(|j, row| scan.paint_row(j, k, row, material)),
        }
        Ok(())
    }

    fn paint_where(&mut self, condition: &Expression, material: u16) -> Result<(), Point> {
        let centres @ [x, y, z] =
            [self.centres[0], &self.centres[1][self.rows.clone()], &self.centres[2][self.k..=self.k]];
        condition.on_grid(centres, &mut self.values);
        let is_undefined = |(value, &cell): (&f64, &u16)| value.is_nan() && cell < material;
        if let Some(position) = self.values.iter().zip(&self.materials).position(is_undefined) {
            return Err([x[position % x.len()], y[position / x.len()], z[0]]);
        }
        for (cell, &value) in self.materials.iter_mut().zip(&self.values) {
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
