//! Cells with their global numbers, in the form in which they are held and sent.

use serde::{Deserialize, Serialize};

use super::outline::Outline;
use crate::cell::Cell;
use crate::faces::connect_by_numbers;
use crate::mesh::{Mesh, Regions};
use crate::numbering::{LocalIndices, pick};
use crate::point::{Point, centre};
use crate::submesh::Submesh;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct NumberedCell {
    pub number: u32,
    /// Its corners are indices into the points that come with it.
    pub shape: Cell,
    /// Per slot, the global number of the face.
    pub faces: [u32; 4],
    /// Per slot, whether the face is on the boundary of the mesh.
    pub is_exterior: [bool; 4],
    /// Per slot, the boundary id of an exterior face, and otherwise the number of the neighbour.
    pub across: [u32; 4],
    pub component: u32,
    /// An index into the outline's sets of regions.
    pub region_set: u32,
}

impl NumberedCell {
    pub fn exterior_slots(&self) -> impl Iterator<Item = usize> {
        (0..self.shape.kind.corner_count()).filter(|&slot| self.is_exterior[slot])
    }

    pub fn neighbours(&self) -> impl Iterator<Item = u32> {
        (0..self.shape.kind.corner_count())
            .filter(|&slot| !self.is_exterior[slot])
            .map(|slot| self.across[slot])
    }
}

/// Any cells of a mesh, by increasing number, and their points.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct NumberedCells {
    /// Per point, the number of its node. They increase.
    pub nodes: Vec<u32>,
    pub points: Vec<Point>,
    pub cells: Vec<NumberedCell>,
}

impl NumberedCells {
    pub fn centre(&self, cell: usize) -> Point {
        centre(&self.points, self.cells[cell].shape.corners())
    }

    /// The cells with these indices, which must increase.
    pub fn select(&self, chosen: impl IntoIterator<Item = usize>) -> Self {
        let mut cells: Vec<_> = chosen.into_iter().map(|cell| self.cells[cell]).collect();
        let used = LocalIndices::of(cells.iter().flat_map(|cell| cell.shape.corners()).copied());
        cells.iter_mut().for_each(|cell| cell.shape = cell.shape.renumbered(|point| used.index(point)));
        Self { nodes: pick(&self.nodes, &used.numbers), points: pick(&self.points, &used.numbers), cells }
    }

    pub fn filter(&self, test: impl Fn(&NumberedCell) -> bool) -> Self {
        self.select((0..self.cells.len()).filter(|&cell| test(&self.cells[cell])))
    }

    /// The cells of all `parts`, each of which must have higher numbers than the one before.
    pub fn concat(parts: Vec<Self>) -> Self {
        let nodes = LocalIndices::of(parts.iter().flat_map(|part| &part.nodes).copied());
        let mut points = vec![[0.0; 3]; nodes.numbers.len()];
        let mut cells = Vec::with_capacity(parts.iter().map(|part| part.cells.len()).sum());
        for part in parts {
            let indices: Vec<u32> = part.nodes.iter().map(|&node| nodes.index(node)).collect();
            indices.iter().zip(part.points).for_each(|(&index, point)| points[index as usize] = point);
            cells.extend(part.cells.into_iter().map(|cell| NumberedCell {
                shape: cell.shape.renumbered(|point| indices[point as usize]),
                ..cell
            }));
        }
        Self { nodes: nodes.numbers, points, cells }
    }

    /// The cells as a submesh; `None` if there are none.
    pub fn into_submesh(self, outline: &Outline) -> Option<Submesh> {
        let Self { points, cells, .. } = Some(self).filter(|own| !own.cells.is_empty())?;
        let shapes: Vec<Cell> = cells.iter().map(|cell| cell.shape).collect();
        let faces = cells.iter().map(|cell| &cell.faces[..cell.shape.kind.corner_count()]);
        let (connectivity, face_numbers) = connect_by_numbers(&shapes, faces);
        let mut boundary_ids = vec![None; face_numbers.len()];
        for (cell, faces) in cells.iter().zip(&connectivity.cell_faces) {
            cell.exterior_slots()
                .for_each(|slot| boundary_ids[faces[slot] as usize] = Some(cell.across[slot]));
        }
        let sets = cells.iter().map(|cell| outline.region_sets[cell.region_set as usize].iter().copied());
        let regions = Regions::of_cells(&outline.region_names, sets);
        Some(Submesh {
            mesh: Mesh::assemble(points, shapes, connectivity, regions, Vec::new(), &[]),
            cell_numbers: cells.iter().map(|cell| cell.number).collect(),
            components: cells.iter().map(|cell| cell.component).collect(),
            face_numbers,
            boundary_ids,
            cell_limit: outline.cell_count as u32,
            face_limit: outline.face_count as u32,
            pending_refinements: outline.pending_refinements,
        })
    }

    /// Makes one of the pending refinements in all cells of a mesh, and numbers the faces anew, without gaps.
    pub fn refine_whole(self, outline: &mut Outline) -> Self {
        let parents = self.cells.clone();
        let fine = self.into_submesh(outline).expect("a mesh has cells").refined();
        let child = |index: usize| {
            let mut cell = NumberedCell {
                number: index as u32,
                shape: fine.mesh.cells[index],
                ..parents[index >> outline.dimension]
            };
            for (slot, &face) in fine.mesh.cell_faces(index).iter().enumerate() {
                let (id, (first, second)) =
                    (fine.boundary_id(face as usize), fine.mesh.face_cells(face as usize));
                (cell.faces[slot], cell.is_exterior[slot]) = (face, id.is_some());
                cell.across[slot] = id.unwrap_or(second.filter(|_| first == index).unwrap_or(first) as u32);
            }
            cell
        };
        let cells: Vec<_> = (0..fine.mesh.cell_count()).map(child).collect();
        (outline.cell_count, outline.face_count) = (cells.len(), fine.mesh.face_count());
        outline.exterior_face_count = fine.exterior_faces().count();
        outline.pending_refinements -= 1;
        Self { nodes: (0..fine.mesh.points.len() as u32).collect(), points: fine.mesh.points, cells }
    }
}
