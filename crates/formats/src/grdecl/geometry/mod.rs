//! The rectilinear grid that stands for a deck's cells.

mod cell;
mod flaws;
mod grid;
mod survey;

use std::ops::RangeInclusive;

use flaws::{Flaw, TOLERANCE};
pub use grid::Grid;
pub use survey::Survey;

/// Widths that differ by less than this share are equal. Differences of UTM coordinates lose some nine digits.
const ROUNDING: f64 = 1e-7;
/// The extents of a grid with which no sum or product of widths overflows or underflows.
const EXTENTS: RangeInclusive<f64> = 1e-50..=1e50;

/// What a deck says about where its cells lie. Arrays are by i, j and k, and lengths are in the deck's unit.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Geometry {
    /// The width at each index. It is 0 for a layer that has no thickness.
    pub widths: [Option<Vec<f64>>; 3],
    /// The unit of length, in metres.
    pub length_unit: Option<f64>,
    /// The least x, the least y, and the least depth.
    pub origin: [Option<f64>; 3],
    /// Whether x falls as i rises, and whether y falls as j rises.
    pub descending: [bool; 2],
}

impl Geometry {
    /// Adds a warning for each way in which the deck's grid differs from the result.
    pub(super) fn new(grid: &Grid, survey: &Survey, warnings: &mut Vec<String>) -> Self {
        warnings.extend(survey.flaws.iter().map(|(flaw, &cell)| flaw.describe(cell)));
        let Some((cell, index)) = &survey.first else {
            warnings.push("no active cell has a volume, so the cells are taken as equal".into());
            return Self::default();
        };
        let has = |flaw: Flaw| survey.flaws.contains_key(&flaw);
        let widths = [0, 1, 2].map(|axis| {
            let is_given = grid.has_size()[axis] && !has(Flaw::NoSize(axis));
            let widths = is_given.then(|| without_rounding(survey.widths(axis)))?;
            let is_usable =
                EXTENTS.contains(&widths.iter().sum()) && widths.iter().all(|&width| width >= 0.0);
            if !is_usable {
                warnings.push(format!(
                    "the extent along {} is out of range, so its cells are taken as equal",
                    ["i", "j", "k"][axis]
                ));
            }
            is_usable.then_some(widths)
        });
        let [[x, y], [_, j_to_y]] = survey.directions().unwrap_or([[1.0, 0.0], [0.0, 1.0]]);
        let is_turned = y.abs() > TOLERANCE;
        if is_turned {
            warnings.push(format!(
                "the grid's i runs at {:.1}° to the x of COORD; the grid is turned so that i lies along x",
                y.atan2(x).to_degrees()
            ));
        }
        // The grid is turned by the lesser angle, and so is never mirrored.
        let descending = [x.is_sign_negative(), j_to_y.is_sign_negative()];
        let origin = [0, 1, 2].map(|axis| {
            let (before, after) = widths[axis].as_ref()?.split_at(index[axis]);
            let lower = if axis < 2 && descending[axis] { after } else { before };
            let least = cell.origin[axis] - lower.iter().sum::<f64>();
            (least.is_finite() && survey.flaws.is_empty() && (axis == 2 || !is_turned)).then_some(least)
        });
        Self { widths, length_unit: None, origin, descending }
    }
}

fn without_rounding(mut widths: Vec<f64>) -> Vec<f64> {
    let mean = widths[0] + widths.iter().map(|width| width - widths[0]).sum::<f64>() / widths.len() as f64;
    if widths.iter().all(|width| (width - mean).abs() <= ROUNDING * mean) {
        widths.fill(mean);
    }
    widths
}
