//! Scan conversion of a section: which cell covers each point of a plot.
//!
//! The points are *samples*, on a uniform grid that is finer than the pixels. Colours, outlines and
//! streamlines all look cells up here, so their cost depends on the picture's size and not on the number of
//! cells.

use std::ops::Range;

use crate::canvas::{Colour, INK, Pixel, WHITE};
use crate::section::{Section, SectionCell};

/// The samples per pixel along each axis. A pixel takes their mean colour, which anti-aliases slanted edges.
const OVERSAMPLING: usize = 2;
/// Each polygon is enlarged by this many pixels. Rounding could otherwise leave a gap between neighbours,
/// which would be drawn as a boundary.
const SLACK: f32 = 0.01;
const NO_CELL: u32 = u32::MAX;

pub struct Raster {
    /// The plot's width and height in pixels.
    pub size: [usize; 2],
    /// The corners of the section's polygons, in pixels from the plot's top left.
    pub corners: Vec<Pixel>,
    /// The cell at each sample, row by row from the top.
    cells: Vec<u32>,
}

impl Raster {
    pub fn new(section: &Section, size: [usize; 2]) -> Self {
        let [[left, right], [bottom, top]] = section.ranges;
        let place = |&[x, y]: &[f64; 2]| {
            [(x - left) / (right - left) * size[0] as f64, (top - y) / (top - bottom) * size[1] as f64]
                .map(|coordinate| coordinate as f32)
        };
        let corners: Vec<_> = section.corners.iter().map(place).collect();

        let [columns, rows] = size.map(|pixels| OVERSAMPLING * pixels);
        let mut cells = vec![NO_CELL; columns * rows];
        for (number, cell) in (0..NO_CELL).zip(&section.cells) {
            let polygon = &corners[cell.corners.clone()];
            for row in samples_within(polygon.iter().map(|corner| corner[1]), rows) {
                let y = (row as f32 + 0.5) / OVERSAMPLING as f32;
                let crossings = edges(polygon).filter_map(|edge| crossing(edge, y));
                cells[row * columns..][samples_within(crossings, columns)].fill(number);
            }
        }
        Self { size, corners, cells }
    }

    pub fn polygon(&self, cell: &SectionCell) -> &[Pixel] {
        &self.corners[cell.corners.clone()]
    }

    /// The number of the cell at a position.
    pub fn cell_at(&self, at: Pixel) -> Option<usize> {
        if !(0..2).all(|axis| (0.0..self.size[axis] as f32).contains(&at[axis])) {
            return None;
        }
        let [column, row] = at.map(|coordinate| (coordinate * OVERSAMPLING as f32) as usize);
        let cell = self.cells[row * OVERSAMPLING * self.size[0] + column];
        (cell != NO_CELL).then_some(cell as usize)
    }

    /// The positions of a square lattice with a spacing of `pitch` pixels, each with the cell there.
    /// Statistics over them are weighted by area.
    pub fn lattice(&self, pitch: usize) -> impl Iterator<Item = (Pixel, usize)> {
        let along = move |axis: usize| (pitch / 2..self.size[axis]).step_by(pitch).map(|pixel| pixel as f32);
        along(1).flat_map(move |y| along(0).filter_map(move |x| Some(([x, y], self.cell_at([x, y])?))))
    }

    /// For each sample, whether it is within `reach` samples of a border. A border lies between cells whose
    /// entries in `keys` differ, and between a cell and the outside of the domain.
    pub fn borders<Key: PartialEq>(&self, keys: &[Key], reach: usize) -> Vec<bool> {
        self.borders_where(|a, b| keys.get(a) != keys.get(b), reach)
    }

    /// As [`Self::borders`], with a border between the cells whose numbers `is_border` accepts. The outside of
    /// the domain has a number beyond all cells.
    pub fn borders_where(&self, is_border: impl Fn(usize, usize) -> bool, reach: usize) -> Vec<bool> {
        let [columns, rows] = self.size.map(|pixels| OVERSAMPLING * pixels);
        let differ = |a: u32, b: u32| a != b && is_border(a as usize, b as usize);
        let mut near = vec![false; self.cells.len()];
        for row in 1..rows {
            for column in 1..columns {
                let here = row * columns + column;
                if [here - 1, here - columns]
                    .iter()
                    .any(|&before| differ(self.cells[here], self.cells[before]))
                {
                    let span = column.saturating_sub(reach)..(column + reach).min(columns);
                    for row in row.saturating_sub(reach)..(row + reach).min(rows) {
                        near[row * columns..][span.clone()].fill(true);
                    }
                }
            }
        }
        near
    }

    /// The number of the cell at a sample.
    pub fn cell_of(&self, sample: usize) -> Option<usize> {
        Some(self.cells[sample]).filter(|&cell| cell != NO_CELL).map(|cell| cell as usize)
    }

    /// The indices of the samples in a pixel.
    pub fn samples(&self, [column, row]: [usize; 2]) -> [usize; OVERSAMPLING * OVERSAMPLING] {
        let columns = OVERSAMPLING * self.size[0];
        let first = OVERSAMPLING * (row * columns + column);
        std::array::from_fn(|k| first + k / OVERSAMPLING * columns + k % OVERSAMPLING)
    }

    /// The mean colour of a pixel's samples. A sample has its cell's colour, or black if `borders` marks it.
    pub fn blend(&self, pixel: [usize; 2], colours: &[Colour], borders: &[bool]) -> Colour {
        let mut sum = [0; 4];
        for sample in self.samples(pixel) {
            let colour = if borders[sample] {
                &INK
            } else {
                colours.get(self.cells[sample] as usize).unwrap_or(&WHITE)
            };
            for channel in 0..4 {
                sum[channel] += usize::from(colour[channel]);
            }
        }
        sum.map(|total| (total / OVERSAMPLING.pow(2)) as u8)
    }
}

/// Adds the samples that `more` marks to those that `borders` marks.
pub fn merge(borders: &mut [bool], more: &[bool]) {
    borders.iter_mut().zip(more).for_each(|(border, more)| *border |= more);
}

/// The edges of a polygon, in order.
pub fn edges(polygon: &[Pixel]) -> impl Iterator<Item = [Pixel; 2]> {
    polygon.iter().zip(polygon.iter().cycle().skip(1)).map(|(&from, &to)| [from, to])
}

/// Twice the signed area of the triangle between an edge and a point.
pub fn double_area([from, to]: [Pixel; 2], point: Pixel) -> f32 {
    (from[0] - point[0]) * (to[1] - point[1]) - (from[1] - point[1]) * (to[0] - point[0])
}

pub fn distance(a: Pixel, b: Pixel) -> f32 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt()
}

/// The x at which an edge crosses the horizontal line at `y`, if it does.
fn crossing([a, b]: [Pixel; 2], y: f32) -> Option<f32> {
    let (upper, lower) = if a[1] < b[1] { (a, b) } else { (b, a) };
    let along = ((y - upper[1]) / (lower[1] - upper[1])).clamp(0.0, 1.0);
    let reaches = upper[1] < lower[1] && (upper[1] - 2.0 * SLACK..lower[1] + 2.0 * SLACK).contains(&y);
    reaches.then(|| upper[0] + along * (lower[0] - upper[0]))
}

/// Of `count` samples along an axis, those whose centres lie between the least and the greatest coordinate.
fn samples_within(coordinates: impl Iterator<Item = f32>, count: usize) -> Range<usize> {
    let Some((low, high)) = coordinates.map(|at| (at, at)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))) else {
        return 0..0;
    };
    let first_after = |coordinate: f32| ((coordinate * OVERSAMPLING as f32 - 0.5).ceil() as usize).min(count);
    first_after(low - SLACK)..first_after(high + SLACK)
}
