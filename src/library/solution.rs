//! A solution, as the library's user reads it.

use riverbed_discretization::Model;
use riverbed_solver::State;

use super::cell::Cell;
use crate::driver::Solved;
use crate::error::Error;
use crate::summary::Summary;

/// A converged solution. Fluxes and means are those of the whole domain, on every rank.
#[derive(Debug)]
pub struct Solution {
    summary: Summary,
    /// Per block.
    cells: Vec<Vec<Cell>>,
    pub(super) state: State,
}

impl Solution {
    /// Fails if the solve has missed its tolerance.
    pub(super) fn new(model: &Model, solved: Solved<Vec<Vec<Cell>>>) -> Result<Self, Error> {
        let Solved { summary, kept: cells, state } = solved;
        summary.solver.check(model.case.solver.tolerance)?;
        Ok(Self { summary, cells, state })
    }

    /// The solver's iterations.
    pub fn iterations(&self) -> usize {
        self.summary.solver.iterations
    }

    /// The volume-weighted mean pressure of a block's cells that are not solid; NaN if it has none.
    pub fn mean_pressure(&self, block: &str) -> Option<f64> {
        Some(self.summary.blocks.get(block)?.mean_pressure)
    }

    /// ∫ u·n over a side of a block, or over a named boundary of a mesh.
    pub fn outflow(&self, block: &str, side: &str) -> Option<f64> {
        self.summary.blocks.get(block)?.outflow.get(side).copied()
    }

    /// The flux from one block to another that it touches, or between two materials of a block.
    pub fn flux(&self, from: &str, to: &str) -> Option<f64> {
        let signed = |between: [&str; 2], sign: f64| {
            self.summary
                .interfaces
                .iter()
                .find(|interface| interface.between == between)
                .map(|interface| sign * interface.flux)
        };
        signed([from, to], 1.0).or_else(|| signed([to, from], -1.0))
    }

    /// This rank's cells of a block, in no set order. Solid cells are not among them.
    pub fn cells(&self, block: &str) -> Option<&[Cell]> {
        Some(&self.cells[self.summary.blocks.0.iter().position(|entry| entry.0 == block)?])
    }

    /// What `summary.json` would hold.
    pub fn summary(&self) -> serde_json::Value {
        serde_json::json!(self.summary)
    }
}
