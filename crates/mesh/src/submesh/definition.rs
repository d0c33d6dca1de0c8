//! The submesh, and the selection of some of its cells.

use serde::{Deserialize, Serialize};

use crate::cell::Cell;
use crate::faces::connect_by_numbers;
use crate::mesh::{Mesh, Regions};
use crate::numbering::{LocalIndices, pick};

/// A mesh with fewer cells is refined before it is bisected, since a cut along the faces of so few would be longer and
/// less even. The partition and the global numbers depend on this constant, and checkpoints rely on both.
pub(crate) const MIN_CELLS_TO_BISECT: usize = 1 << 14;

/// Some or all of the cells of a mesh, in their order, with the refinements that are still to be made.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Submesh {
    pub(crate) mesh: Mesh,
    /// Per cell, its global number.
    pub(crate) cell_numbers: Vec<u32>,
    /// Per cell, its connected component of the whole mesh.
    pub(crate) components: Vec<u32>,
    /// Per face, its global number.
    pub(crate) face_numbers: Vec<u32>,
    /// Per face, its [boundary id](Self::boundary_id).
    pub(crate) boundary_ids: Vec<Option<u32>>,
    /// The number of cells in the whole mesh.
    pub(crate) cell_limit: u32,
    /// All faces of the whole mesh have a lower global number.
    pub(crate) face_limit: u32,
    pub(crate) pending_refinements: u32,
}

impl Submesh {
    /// The cells as a mesh of their own, before the pending refinements.
    pub fn mesh(&self) -> &Mesh {
        &self.mesh
    }

    /// A cell's global number.
    pub fn cell_number(&self, cell: usize) -> u32 {
        self.cell_numbers[cell]
    }

    /// The [connected component](Mesh::connected_components) of the whole mesh that a cell is in.
    pub fn component(&self, cell: usize) -> u32 {
        self.components[cell]
    }

    /// A face's global number. These numbers may have gaps.
    pub fn face_number(&self, face: usize) -> u32 {
        self.face_numbers[face]
    }

    /// Whether a face is on the boundary of the whole mesh.
    pub fn is_exterior(&self, face: usize) -> bool {
        self.boundary_ids[face].is_some()
    }

    /// For a face on the boundary of the whole mesh, a number that it shares with the faces that are in the same
    /// [physical groups](crate::Outline::boundary_groups).
    pub fn boundary_id(&self, face: usize) -> Option<u32> {
        self.boundary_ids[face]
    }

    /// The faces that are on the boundary of the whole mesh, in the order of their cells.
    pub fn exterior_faces(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.mesh.face_count()).filter(|&face| self.is_exterior(face))
    }

    /// The submesh of these cells, which must be at least one, in increasing order. The cost is in proportion to their
    /// number. It has no boundary groups, and only those regions that hold one of the cells.
    pub fn select(&self, chosen: &[u32]) -> Self {
        let (mesh, mut cells) = (&self.mesh, pick(&self.mesh.cells, chosen));
        // The points keep their order.
        let used = LocalIndices::of(cells.iter().flat_map(Cell::corners).copied());
        cells.iter_mut().for_each(|cell| *cell = cell.renumbered(|point| used.index(point)));
        let sources = || chosen.iter().map(|&cell| cell as usize);
        let (connectivity, source_faces) =
            connect_by_numbers(&cells, sources().map(|cell| mesh.cell_faces(cell)));
        let regions =
            Regions::of_cells(&mesh.regions.names, sources().map(|cell| mesh.regions.of_cell(cell)));
        Self {
            mesh: Mesh::assemble(
                pick(&mesh.points, &used.numbers),
                cells,
                connectivity,
                regions,
                Vec::new(),
                &[],
            ),
            cell_numbers: pick(&self.cell_numbers, chosen),
            components: pick(&self.components, chosen),
            face_numbers: pick(&self.face_numbers, &source_faces),
            boundary_ids: pick(&self.boundary_ids, &source_faces),
            ..*self
        }
    }

    /// The submesh of the cells that pass a test; `None` if none does.
    pub fn filter(&self, test: impl Fn(usize) -> bool) -> Option<Self> {
        let chosen: Vec<u32> =
            (0..self.mesh.cell_count() as u32).filter(|&cell| test(cell as usize)).collect();
        (!chosen.is_empty()).then(|| self.select(&chosen))
    }
}
