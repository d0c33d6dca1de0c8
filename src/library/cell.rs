//! The library's view of one cell's solution.

use riverbed_discretization::{Flow, Model};

/// One cell's solution. In 2D, z and its components are 0 and the depth is 1.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cell {
    /// Its centre.
    pub centre: [f64; 3],
    /// Its volume.
    pub volume: f64,
    /// Its pressure.
    pub pressure: f64,
    /// Its mean velocity.
    pub velocity: [f64; 3],
    /// ∫ u·n over each face. A grid's faces come in the order xmin, xmax, ymin, ymax, zmin, zmax.
    pub outflows: Vec<f64>,
}

/// Per block of the case, the solution in this rank's cells.
pub(crate) fn by_block(model: &Model, flows: &[Flow<'_>]) -> Vec<Vec<Cell>> {
    let mut cells = vec![Vec::new(); model.case.blocks.len()];
    for flow in flows {
        let cell = |(cell, &pressure): (usize, &f64)| {
            let (mut centre, volume, velocity, outflows) = flow.cell(cell);
            centre[model.dimension..].fill(0.0);
            Cell { centre, volume, pressure, velocity, outflows: outflows.to_vec() }
        };
        cells[model.case_block(flow.subdomain.block())].extend(flow.pressures.iter().enumerate().map(cell));
    }
    cells
}
