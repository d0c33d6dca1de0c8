//! The cells of the block across an interface.
//!
//! The slip friction and the Robin coupling need the permeability on the other side. Every rank has the
//! cells on all interfaces, so it evaluates that itself and needs no message from the cell's owner.

use riverbed_case::Tensor;
use riverbed_geometry::{BlockId, Body, CellIndex, Grid, Polygon, Tiling, plane_axes};
use riverbed_mesh::Submesh;

use super::phase_face::PhaseFace;
use crate::cells::{Cells, GridCells, MeshCells};
use crate::error::DataError;
use crate::model::{MaterialId, Model};
use crate::mortar::PatchSide;

/// A cell of another block, with a face on the interface.
pub struct NeighbourCell<'a> {
    model: &'a Model,
    pub block: BlockId,
    component: u32,
    location: Location<'a>,
    /// The slot of its face on the interface.
    pub slot: usize,
}

/// Where a cell is found.
enum Location<'a> {
    Grid(&'a Grid, CellIndex),
    /// Among the cells on a mesh's interfaces.
    Mesh(&'a Submesh, usize),
}

impl<'a> NeighbourCell<'a> {
    /// The cells across a patch whose faces overlap a polygon, each with the overlap.
    pub fn across(
        model: &'a Model,
        patch: PatchSide,
        polygon: &Polygon,
    ) -> impl Iterator<Item = (Self, Polygon)> + use<'a> {
        let (block, end) = (model.neighbour(patch), 1 - patch.end);
        let (trace, boundary) = (&model.mortar(patch).traces[end], &model.patch(patch).boundaries[end]);
        trace.overlaps(polygon).into_iter().map(move |(tile, overlap)| {
            let (location, slot) = match (&model.bodies[block], trace) {
                (Body::Mesh(mesh), Tiling::Facets(facets)) => {
                    let (cells, cell, slot) = mesh
                        .cell_behind(facets.faces[tile])
                        .expect("the model keeps the cells on interfaces");
                    (Location::Mesh(cells, cell), slot)
                }
                (Body::Grid(grid), _) => {
                    // A point just inside the block, behind the overlap's centre.
                    let (side, [u, v]) = (boundary.side, plane_axes(boundary.side.axis));
                    let mut point = [boundary.position - 2.0 * side.sign() * grid.tolerance(side.axis); 3];
                    [point[u], point[v]] = overlap.centre();
                    (Location::Grid(grid, grid.locate(point)), side.number())
                }
                (Body::Mesh(..), Tiling::Tensor(_)) => unreachable!("a mesh's trace is its facets"),
            };
            (Self { model, block, component: boundary.component, location, slot }, overlap)
        })
    }

    /// The porous cell of a face between two phases.
    pub fn of_phase_face(model: &'a Model, face: &PhaseFace<'a>) -> Self {
        let &PhaseFace { blocks: [_, block], grid, porous_cell, side } = face;
        let component = grid.component(porous_cell).expect("the cell is porous");
        Self { model, block, component, location: Location::Grid(grid, porous_cell), slot: side.number() }
    }

    /// Its grid and its index; `None` in a mesh.
    pub fn in_grid(&self) -> Option<(&'a Grid, CellIndex)> {
        if let Location::Grid(grid, index) = self.location { Some((grid, index)) } else { None }
    }

    /// Its material; `None` if its block has no materials.
    pub fn material(&self) -> Option<MaterialId> {
        let (grid, index) = self.in_grid()?;
        Some(MaterialId { block: self.model.case_block(self.block), material: grid.material(index)?.0 })
    }

    /// Its K; `None` for free flow.
    pub fn permeability(&self) -> Result<Option<Tensor>, DataError> {
        if self.model.is_free(self.block) {
            return Ok(None);
        }
        Ok(self.as_cells(|cells| self.model.permeabilities(self.block, cells))?.pop())
    }

    /// Passes it to a function as a subdomain of one cell.
    pub fn as_cells<T>(&self, function: impl FnOnce(&dyn Cells) -> T) -> T {
        match self.location {
            Location::Mesh(cells, cell) => {
                function(&MeshCells::new(&self.model.bodies[self.block], &cells.select(&[cell as u32])))
            }
            Location::Grid(grid, index) => {
                function(&GridCells::new(grid, self.component, [index, index.map(|k| k + 1)]))
            }
        }
    }
}
