//! A deck that has been checked.

use super::activity::Activity;
use super::arrays::Array;
use super::error::ValuesError;
use super::geometry::Geometry;
use super::steps::{Plan, Step, slabs};
use crate::window::{Window, indices, window_cells};

/// The permeability and the grid of a deck, whose layers are counted from the top.
pub struct Deck {
    /// Cells along i, j and k.
    pub shape: [usize; 3],
    /// Whether the deck gives K along i, j and k. PERMX alone gives all three.
    pub defined: [bool; 3],
    /// Whether those are the same in each cell, since PERMX stands alone and NTG is 1.
    pub is_isotropic: bool,
    /// Whether [`values`](Self::values) gives NaN anywhere.
    pub has_closed_cells: bool,
    /// Where the cells lie.
    pub geometry: Geometry,
    /// What the deck says that is not applied.
    pub warnings: Vec<String>,
    pub(super) steps: Vec<Step>,
    /// The array that gives K along each axis.
    pub(super) arrays: [Array; 3],
    /// `None` if all cells hold water.
    pub(super) activity: Option<Activity>,
}

impl Deck {
    /// K along each of these `axes` in a window, i fastest. It is NaN in the cells that hold no water. Only the share
    /// NTG of a cell's thickness conducts, so K along i and j is multiplied by that.
    pub fn values(&self, axes: &[usize], window: &Window) -> Result<Vec<Vec<f64>>, ValuesError> {
        let wanted: Vec<Array> = axes.iter().map(|&axis| self.arrays[axis]).chain([Array::Ntg]).collect();
        let plan = Plan::new(&self.steps, &wanted);
        let activity = self.activity.as_ref().map(|activity| activity.test(&self.steps));
        let mut all: Vec<_> = axes.iter().map(|_| Vec::with_capacity(window_cells(window))).collect();
        for slab in slabs(window) {
            let values = plan.evaluate(&slab)?;
            let holds_water = activity.as_ref().map(|test| test(&slab)).transpose()?;
            for cell in 0..window_cells(&slab) {
                let is_closed = holds_water.as_ref().is_some_and(|holds_water| !holds_water[cell]);
                for (&axis, k) in axes.iter().zip(&mut all) {
                    let value = |array: Array| values[array][cell].ok_or_else(|| unset(array, &slab, cell));
                    k.push(match axis {
                        _ if is_closed => f64::NAN,
                        2 => value(self.arrays[axis])?,
                        _ => value(self.arrays[axis])? * value(Array::Ntg)?,
                    });
                }
            }
        }
        Ok(all)
    }
}

fn unset(array: Array, window: &Window, position: usize) -> ValuesError {
    ValuesError::Unset { array: array.name(), cell: indices(window).nth(position).unwrap_or_default() }
}
