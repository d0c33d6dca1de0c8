//! Which cells hold water. One does if its ACTNUM is positive, and its pore volume is positive and at least MINPV.

use super::arrays::Array;
use super::error::Unreadable;
use super::geometry::Grid;
use super::steps::{Plan, Step, Values};
use crate::window::Window;

/// By default, only ACTNUM counts.
#[derive(Default)]
pub struct Activity {
    /// The grid, if the cells' volumes matter, and the factor that takes those to the unit of PORV.
    pub volumes: Option<(Grid, f64)>,
    /// The least pore volume of the cells that have no MINPVV. `None` if neither is applied.
    pub least_pore_volume: Option<f64>,
    pub uses_minpvv: bool,
    pub uses_pore_volume: bool,
}

impl Activity {
    /// A function that says which cells of a window hold water, i fastest.
    pub fn test<'a>(&'a self, steps: &'a [Step]) -> impl Fn(&Window) -> Result<Vec<bool>, Unreadable> {
        let plan = Plan::new(steps, &[Array::ActNum, Array::PorV, Array::MinPvV]);
        let volumes = self.volumes.as_ref().map(|(grid, factor)| (grid, grid.plan(steps), factor));
        move |window| {
            let mut values = Values::default();
            if let Some((grid, plan, factor)) = &volumes {
                let cells = grid.cells(plan, window)?;
                values[Array::Volume] = cells.iter().map(|cell| Some(*factor * cell.volume())).collect();
            }
            let values = plan.evaluate_from(values, window)?;
            Ok((0..values[Array::ActNum].len()).map(|cell| self.holds_water(&values, cell)).collect())
        }
    }

    fn holds_water(&self, values: &Values, cell: usize) -> bool {
        let own_least = values[Array::MinPvV][cell].filter(|_| self.uses_minpvv);
        let least = self.least_pore_volume.map_or(0.0, |least| own_least.unwrap_or(least));
        let pore_volume = values[Array::PorV][cell].filter(|_| self.uses_pore_volume);
        values[Array::ActNum][cell].is_none_or(|actnum| actnum > 0.0)
            && pore_volume.is_none_or(|volume| volume > 0.0 && volume >= least)
    }
}
