//! A porous block of the model, as the [well index](crate::wells) sees it.

use riverbed_case::{Condition, Physics};
use riverbed_geometry::{BlockId, Body, CellIndex, Grid, Side};
use riverbed_mesh::Submesh;

use super::definition::Model;
use crate::cells::{BlockFace, CellShape, Cells, GridCells, MeshCells};
use crate::error::DataError;
use crate::wells::{Border, BorderKind, Bore, CellGraph, Medium, OpenCell, Opening, Rock};

/// A border is sought within this many cells.
const FARTHEST_BORDER: usize = 200;

pub(super) struct BlockRock<'a> {
    model: &'a Model,
    block: BlockId,
    cells: CellGraph<'a>,
}

impl<'a> BlockRock<'a> {
    /// A mesh needs its cells that are `near_wells`.
    pub fn new(model: &'a Model, block: BlockId, near_wells: Option<&'a Submesh>) -> Option<Self> {
        let cells = match &model.bodies[block] {
            Body::Grid(grid) => CellGraph::Grid(grid),
            Body::Mesh(_) => CellGraph::Mesh(near_wells?),
        };
        Some(Self { model, block, cells })
    }

    /// `alone` is that one cell.
    fn open_cell(
        &self,
        (index, opening): (CellIndex, Opening),
        component: u32,
        alone: &dyn Cells,
    ) -> Result<OpenCell, DataError> {
        let Self { model, block, .. } = *self;
        let is_lumped =
            matches!(model.material(block, alone.material(0)).physics, Physics::Darcy { lumped: true, .. });
        let medium = Medium { permeability: model.permeabilities(block, alone)?[0], is_lumped };
        Ok(OpenCell { index, number: alone.global_number(0), component, opening, medium })
    }

    /// The first face in line with a cell at which a grid's porous cells end.
    fn border_of_grid(&self, grid: &Grid, cell: CellIndex, side: Side) -> Option<Border> {
        let is_in_box = |cell: CellIndex| cell[side.axis] < grid.counts()[side.axis];
        let mut row =
            std::iter::successors(Some(cell), |&cell| Some(side.neighbour(cell))).take(FARTHEST_BORDER);
        let last = row.find(|&cell| {
            !is_in_box(side.neighbour(cell)) || grid.component(side.neighbour(cell)).is_none()
        })?;
        let kind = match (grid.component(side.neighbour(last)), grid.material(side.neighbour(last))) {
            (Some(_), _) => BorderKind::Open,
            (_, Some((_, None))) => BorderKind::Wall,
            (_, Some(_)) => BorderKind::Pressure,
            (None, None) => {
                let exterior = self
                    .model
                    .exterior(self.block, &BlockFace::of_grid(grid, grid.component(last)?, last, side, None));
                match exterior.contacts.first() {
                    Some(contact) => self.kind_of_neighbour(self.model.neighbour(contact.patch)),
                    None => kind_of_condition(exterior.condition.map(|own| own.1)),
                }
            }
        };
        Some(Border { side, position: grid.lines[side.axis][last[side.axis] + usize::from(side.high)], kind })
    }

    /// A side of a mesh's bounding box. It counts as open unless it is the same throughout.
    fn border_of_mesh(&self, side: Side) -> Border {
        let Self { model, block, .. } = *self;
        let boundary = &model.boundaries[block];
        let exposed = boundary.exposed.keys().filter(|part| part.slot == side.number());
        let patches =
            boundary.patches.iter().filter(|&&patch| model.patch(patch).boundaries[patch.end].side == side);
        let kinds = exposed
            .map(|part| kind_of_condition(part.condition.and_then(|part| model.condition(block, part))))
            .chain(patches.map(|&patch| self.kind_of_neighbour(model.neighbour(patch))));
        let kind = kinds.reduce(|a, b| if a == b { a } else { BorderKind::Open }).unwrap_or(BorderKind::Open);
        Border { side, position: model.bodies[block].bounds()[usize::from(side.high)][side.axis], kind }
    }

    fn kind_of_neighbour(&self, other: BlockId) -> BorderKind {
        if self.model.is_free(other) { BorderKind::Pressure } else { BorderKind::Open }
    }
}

fn kind_of_condition(condition: Option<&Condition>) -> BorderKind {
    match condition {
        Some(Condition::Pressure(_) | Condition::FlowRate(_)) => BorderKind::Pressure,
        Some(Condition::Leakage { .. }) => BorderKind::Open,
        _ => BorderKind::Wall,
    }
}

impl Rock for BlockRock<'_> {
    fn cells(&self) -> CellGraph<'_> {
        self.cells
    }

    fn open_cells(&self, bore: &Bore) -> Result<Vec<OpenCell>, DataError> {
        match self.cells {
            CellGraph::Grid(grid) => {
                let porous = bore.openings_in(grid).filter_map(|own| Some((own, grid.component(own.0)?)));
                let alone = |index: CellIndex, component: u32| {
                    GridCells::new(grid, component, [index, index.map(|k| k + 1)])
                };
                porous
                    .map(|(own, component)| self.open_cell(own, component, &alone(own.0, component)))
                    .collect()
            }
            CellGraph::Mesh(cells) => {
                let shapes =
                    (0..cells.mesh().cell_count()).map(|cell| (cell, CellShape::of_mesh(cells.mesh(), cell)));
                let near = shapes.filter(|(_, shape)| bore.is_near(shape.polytope.bounds(), 0.0));
                let open = near.filter_map(|(cell, shape)| Some((cell, bore.opening(&shape)?)));
                open.map(|(cell, opening)| {
                    let alone = cells.select(&[cell as u32]);
                    self.open_cell(
                        ([cell, 0, 0], opening),
                        cells.component(cell),
                        &MeshCells::new(&self.model.bodies[self.block], &alone),
                    )
                })
                .collect()
            }
        }
    }

    fn borders(&self, cell: CellIndex) -> Vec<Border> {
        let on_side = |side: Side| match self.cells {
            CellGraph::Grid(grid) => self.border_of_grid(grid, cell, side),
            CellGraph::Mesh(_) => Some(self.border_of_mesh(side)),
        };
        Side::all(self.model.dimension).filter_map(on_side).collect()
    }
}
