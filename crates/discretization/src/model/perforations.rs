//! Finds the porous cells that each [well](crate::wells) is open in, and its resistance in each. The ranks divide the wells
//! among them, and then exchange the results.

use std::collections::BTreeSet;

use riverbed_case::{Condition, Physics};
use riverbed_geometry::{BlockId, Body, Side};
use riverbed_mesh::Submesh;
use riverbed_parallel::Communicator;

use super::definition::{BlockComponent, Model, Perforation};
use crate::cells::{CellShape, Cells, GridCells, MeshCells};
use crate::error::{DataError, ModelError};
use crate::vector::{difference, dot};
use crate::wells::{Bore, CellGraph, Medium, OpenCell, Surroundings};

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
        let bores = Vec::from_iter(
            self.case.wells.iter().map(|well| Bore::with_copies(well, &self.period, self.dimension)),
        );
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
        let body = &self.bodies[block];
        let (graph, openings) = match (body, near_wells) {
            (Body::Grid(grid), _) => (CellGraph::Grid(grid), Vec::from_iter(bore.openings_in(grid))),
            (Body::Mesh(_), Some(cells)) => {
                let shapes = (0..cells.mesh().cell_count())
                    .map(|cell| ([cell, 0, 0], CellShape::of_mesh(cells.mesh(), cell)));
                let near = shapes.filter(|(_, shape)| bore.is_near(shape.polytope.bounds(), 0.0));
                (
                    CellGraph::Mesh(cells),
                    near.filter_map(|(index, shape)| Some((index, bore.opening(&shape)?))).collect(),
                )
            }
            (Body::Mesh(_), None) => return Ok(Vec::new()),
        };
        let (mut open, mut places) = (Vec::new(), Vec::new());
        for (index, opening) in openings {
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
