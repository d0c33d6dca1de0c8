//! Finds the porous cells that each [well](crate::wells) is open in, and its resistance in each. The ranks divide the wells
//! among them, and then exchange the results.

use std::collections::BTreeSet;

use riverbed_case::{Condition, Physics, Well};
use riverbed_geometry::{BlockId, Body, CellIndex, Grid, Point, Side};
use riverbed_mesh::Submesh;
use riverbed_parallel::Communicator;

use super::definition::{BlockComponent, Model, Perforation};
use crate::cells::{Cells, GridCells, MeshCells};
use crate::error::{DataError, ModelError};
use crate::vector::{add_scaled, difference, dot, on_axis};
use crate::wells::{Bore, CellGraph, Medium, OpenCell, Surroundings};

/// A well without a radius gets this fraction of the domain's least extent. Its rate is then divided almost in proportion to
/// the length in each cell times K.
const NOMINAL_RADIUS: f64 = 1e-5;
/// A mesh's cell is needed if it is within this many of its diameters from a well.
const MESH_MARGIN: f64 = 3.0;

/// A perforation, with its block's number and its component of that block.
type Found = (usize, u32, Perforation);

impl Model {
    /// Records the wells' perforations, and returns an error for each well that has none. It is collective.
    pub(super) fn perforate(&mut self, comm: &Communicator) -> Vec<ModelError> {
        if self.case.wells.is_empty() {
            return Vec::new();
        }
        let bores = Vec::from_iter(self.case.wells.iter().map(|well| self.bores(well)));
        let mut own: Vec<Result<Vec<Found>, DataError>> = Vec::new();
        for block in self.block_ids().filter(|&block| !self.is_free(block)) {
            let near_wells = self.cells_near(comm, block, &bores);
            for well in (comm.rank()..bores.len()).step_by(comm.size()) {
                let near = bores[well].iter().filter(|bore| bore.is_near(self.bodies[block].bounds(), 0.0));
                own.extend(near.map(|bore| self.perforations_in(block, near_wells.as_ref(), well, bore)));
            }
        }
        let mut found = match comm.all_or_first_error(own) {
            Ok(own) => comm.all_gather(own.concat()).concat(),
            Err(error) => return vec![ModelError::Data(error)],
        };
        found.sort_by_key(|(block, _, perforation)| (*block, perforation.cell, perforation.well));

        let mut wells = vec![(BTreeSet::new(), 0.0); bores.len()];
        for (block, component, perforation) in found {
            let (members, share) = &mut wells[perforation.well];
            members.insert(BlockComponent { block: BlockId(block), component });
            *share += perforation.share;
            self.boundaries[block].perforations.push(perforation);
        }
        let mut errors = Vec::new();
        for (well, (members, share)) in wells.into_iter().enumerate() {
            match self.shared_pressure(members, share, well) {
                Some(shared) => self.wells.push(shared),
                None => errors.push(ModelError::DryWell {
                    place: self.case.place(&format!("wells.{}", self.case.wells[well].name)),
                }),
            }
        }
        errors
    }

    /// A well's bore, and its copies one period away along the periodic axes.
    fn bores(&self, well: &Well) -> Vec<Bore> {
        let extents = difference(self.period.bounds[1], self.period.bounds[0]);
        let least = extents[..self.dimension].iter().copied().fold(f64::INFINITY, f64::min);
        let mut ends = vec![well.ends.map(|[x, y, z]| [x, y, if self.dimension == 2 { 0.0 } else { z }])];
        for axis in (0..self.dimension).filter(|&axis| self.period.axes[axis]) {
            let shifted = |ends: [Point; 2], periods: f64| {
                ends.map(|end| add_scaled(end, periods, on_axis(axis, extents[axis])))
            };
            ends = ends
                .into_iter()
                .flat_map(|own| [0.0, -1.0, 1.0].map(|periods| shifted(own, periods)))
                .collect();
        }
        ends.into_iter()
            .map(|ends| Bore::new(ends, well.radius.unwrap_or(NOMINAL_RADIUS * least), self.dimension))
            .collect()
    }

    /// The cells of a mesh that the wells' patches may need. It is collective.
    fn cells_near(&self, comm: &Communicator, block: BlockId, bores: &[Vec<Bore>]) -> Option<Submesh> {
        let Body::Mesh(mesh) = &self.bodies[block] else { return None };
        mesh.slice()?.gather_fine_cells(comm, |bounds @ [low, high]| {
            let diagonal = difference(high, low);
            bores
                .iter()
                .flatten()
                .any(|bore| bore.is_near(bounds, MESH_MARGIN * dot(diagonal, diagonal).sqrt()))
        })
    }

    fn perforations_in(
        &self,
        block: BlockId,
        near_wells: Option<&Submesh>,
        well: usize,
        bore: &Bore,
    ) -> Result<Vec<Found>, DataError> {
        let (body, mut candidates) = (&self.bodies[block], Vec::new());
        let graph =
            match (body, near_wells) {
                (Body::Grid(grid), _) => {
                    find_cells_near(grid, bore, [[0; 3], grid.counts()], &mut candidates);
                    CellGraph::Grid(grid)
                }
                (Body::Mesh(_), Some(cells)) => {
                    let all = (0..cells.mesh().cell_count()).map(|cell| [cell, 0, 0]);
                    candidates.extend(all.filter(|&cell| {
                        bore.is_near(CellGraph::Mesh(cells).shape(cell).polytope.bounds(), 0.0)
                    }));
                    CellGraph::Mesh(cells)
                }
                (Body::Mesh(_), None) => return Ok(Vec::new()),
            };
        let (mut open, mut places) = (Vec::new(), Vec::new());
        for index in candidates {
            let Some(opening) = bore.opening(&graph.shape(index)) else { continue };
            let (component, (cell, medium)) = match graph {
                CellGraph::Grid(grid) => {
                    let Some(component) = grid.component(index) else { continue };
                    (
                        component,
                        self.number_and_medium(
                            block,
                            &GridCells::new(grid, component, [index, index.map(|k| k + 1)]),
                        )?,
                    )
                }
                CellGraph::Mesh(cells) => {
                    let alone = cells.select(&[index[0] as u32]);
                    (cells.component(index[0]), self.number_and_medium(block, &MeshCells::new(body, &alone))?)
                }
            };
            open.push(OpenCell { index, opening, medium });
            places.push((component, cell));
        }
        let is_wall = std::array::from_fn(|side| self.is_wall(block, Side::from_number(side)));
        let connections =
            Surroundings { cells: graph, bounds: body.bounds(), is_wall }.connections(bore, &open);
        let found = open.iter().zip(places).zip(connections).map(
            |((open, (component, cell)), (resistance, offset))| {
                let resistance = self.case.viscosity * resistance;
                (
                    block.0,
                    component,
                    Perforation { cell, well, offset, resistance, share: open.opening.share },
                )
            },
        );
        Ok(found.collect())
    }

    /// Of a single cell.
    fn number_and_medium(&self, block: BlockId, cell: &dyn Cells) -> Result<(u64, Medium), DataError> {
        let is_lumped =
            matches!(self.material(block, cell.material(0)).physics, Physics::Darcy { lumped: true, .. });
        Ok((cell.global_number(0), Medium { permeability: self.permeabilities(block, cell)?[0], is_lumped }))
    }

    /// Whether the flux is prescribed on all of a side of a block's bounding box.
    fn is_wall(&self, block: BlockId, side: Side) -> bool {
        let boundary = &self.boundaries[block];
        let mut exposed = boundary.exposed.keys().filter(|part| part.slot == side.number()).peekable();
        let has_flow_rate = |part: usize| matches!(self.condition(block, part), Some(Condition::FlowRate(_)));
        exposed.peek().is_some()
            && exposed.all(|part| !part.has_pressure && !part.condition.is_some_and(has_flow_rate))
            && boundary.patches.iter().all(|&patch| self.patch(patch).boundaries[patch.end].side != side)
    }
}

/// Adds the cells of a half-open box that a well may meet, by recursive bisection.
fn find_cells_near(grid: &Grid, bore: &Bore, [low, high]: [CellIndex; 2], found: &mut Vec<CellIndex>) {
    if !bore.is_near([grid.corner(low), grid.corner(high)], 0.0) {
        return;
    }
    let axis = (0..3).max_by_key(|&axis| high[axis] - low[axis]).unwrap_or(0);
    if high[axis] - low[axis] == 1 {
        return found.push(low);
    }
    let (mut lower, mut upper, middle) = ([low, high], [low, high], low[axis].midpoint(high[axis]));
    (lower[1][axis], upper[0][axis]) = (middle, middle);
    [lower, upper].into_iter().for_each(|half| find_cells_near(grid, bore, half, found));
}
