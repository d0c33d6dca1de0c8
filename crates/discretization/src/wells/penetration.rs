//! The correction for a well in 3D that ends within its layer of rock.
//!
//! The [index](super::index) is that of an endless well, whose flow stays radial out to the cell's *equivalent radius*, at which
//! the exact pressure equals P. Around a short screen in a wide cell, the flow fans out over the whole layer well before that. So the
//! drop is replaced by that between the same two radii around a uniform line source of the screen's length, in a layer between two
//! walls.
//!
//! The layer reaches beyond each end of the screen as far as the rock does. A cell there counts with its length times the least ratio
//! of K to that at the end so far, so a screen between two clays keeps the index of an endless well.

use std::f64::consts::TAU;

use super::bore::Bore;
use super::radial_flow::RadialFlow;
use super::rock::{OpenCell, Rock};
use crate::cells::CellShape;
use crate::error::DataError;

/// The images of the screen reach this many equivalent radii, or have this many periods.
const IMAGE_REACH: f64 = 10.0;
const MOST_PERIODS: f64 = 2000.0;
/// Cells follow each other along the well if the gap is below this fraction of its length.
const GAP: f64 = 1e-6;

/// Lengths along a well, as fractions of the whole.
#[derive(Clone, Copy)]
pub struct Layer {
    /// That of the open section.
    screen: f64,
    /// Those of the layer before it and after it.
    margins: [f64; 2],
}

impl Layer {
    /// `None` unless a well in 3D ends within the rock. `reach` is a length that no layer exceeds.
    pub fn around(
        rock: &dyn Rock,
        bore: &Bore,
        open: &[OpenCell],
        reach: f64,
    ) -> Result<Option<Self>, DataError> {
        let first = open.iter().min_by(|a, b| a.opening.range[0].total_cmp(&b.opening.range[0]));
        let last = open.iter().max_by(|a, b| a.opening.range[1].total_cmp(&b.opening.range[1]));
        let (Some(first), Some(last), 3, 2) = (first, last, bore.dimension, bore.codimension()) else {
            return Ok(None);
        };
        let ([from, to], mut margins) = ([first.opening.range[0], last.opening.range[1]], [0.0; 2]);
        for (end, cell) in
            [first, last].into_iter().enumerate().filter(|&(end, _)| [from < GAP, to > 1.0 - GAP][end])
        {
            let (extension, length) = bore.extension(end, reach);
            margins[end] = length * effective_length(rock.open_cells(&extension)?, cell, GAP / length);
        }
        Ok((margins[0] + margins[1] > GAP).then_some(Self { screen: to - from, margins }))
    }

    /// The factor for the `drop` in one of the open cells.
    pub fn factor(&self, bore: &Bore, cell: &OpenCell, shape: &CellShape, drop: f64) -> f64 {
        let flow = RadialFlow::new(bore, &cell.medium.permeability);
        let radius = (-TAU * flow.well_pressure() / flow.strength).exp();
        let equivalent = (radius * (TAU * drop / flow.strength).exp()).min(flow.diameter(shape));
        if equivalent < 1.01 * radius {
            return 1.0;
        }
        let radii = [radius, equivalent].map(|own| own / flow.length);
        self.drop_between(radii) / (2.0 * self.screen * (equivalent / radius).ln())
    }

    /// The fall of ∫∫ dt dt′ / √(s² + (t − t′)²) from one radius s to another, with t on the screen and t′ on it and its images.
    fn drop_between(&self, radii: [f64; 2]) -> f64 {
        let (Self { screen, margins: [before, after] }, [inner, outer]) = (*self, radii);
        let primitive = |u: f64, s: f64| u * (u / s).asinh() - u.hypot(s);
        let of_image = |shift: f64, s: f64| {
            primitive(shift + screen, s) + primitive(shift - screen, s) - 2.0 * primitive(shift, s)
        };
        let period = 2.0 * (before + screen + after);
        let periods = (IMAGE_REACH * outer / period).ceil().min(MOST_PERIODS) as i32;
        let shifts = (-periods..=periods)
            .flat_map(|k| [0.0, screen + 2.0 * after].map(|shift| shift + f64::from(k) * period));
        // An image far beyond both radii adds nothing but rounding errors.
        let near = shifts.filter(|shift| shift.abs() < screen + 10.0 * IMAGE_REACH * outer);
        near.map(|shift| of_image(shift, inner) - of_image(shift, outer)).sum()
    }
}

/// The fraction of a well's extension that counts, given the `cells` along it and the one at the well's `end`.
fn effective_length(mut cells: Vec<OpenCell>, end: &OpenCell, gap: f64) -> f64 {
    cells.sort_by(|a, b| a.opening.range[0].total_cmp(&b.opening.range[0]));
    let (mut reached, mut ratio, mut length) = (0.0, 1.0_f64, 0.0);
    for OpenCell { opening, medium, .. } in cells {
        if opening.range[0] > reached + gap {
            break;
        }
        ratio =
            (0..3).map(|k| medium.permeability[k][k] / end.medium.permeability[k][k]).fold(ratio, f64::min);
        length += ratio * (opening.range[1] - reached).max(0.0);
        reached = opening.range[1].max(reached);
    }
    length
}
