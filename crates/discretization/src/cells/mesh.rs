//! A subdomain of an unstructured mesh.

use riverbed_case::{FieldError, Permeability, Tensor};
use riverbed_geometry::{Body, Point};
use riverbed_linalg::ordering::dissect_cells;
use riverbed_mesh::{Mesh, Submesh};

use super::shape::CellShape;
use super::traits::{Beyond, BlockFace, BoundarySlot, Cells};
use crate::error::CellLabel;

/// Some cells of a mesh, all in one connected component. Faces are numbered in the order in which the cells
/// meet them.
pub struct MeshCells<'a> {
    body: &'a Body,
    mesh: &'a Mesh,
    submesh: &'a Submesh,
    volumes: Vec<f64>,
    boundary: Vec<BoundarySlot>,
}

impl<'a> MeshCells<'a> {
    /// `submesh` must be some of the cells of `body`, with no refinement pending.
    pub fn new(body: &'a Body, submesh: &'a Submesh) -> Self {
        let (mesh, mut boundary) = (submesh.mesh(), Vec::new());
        debug_assert_eq!(submesh.fine_cell_count(), mesh.cell_count());
        for cell in 0..mesh.cell_count() {
            for (slot, face) in mesh.cell_faces(cell).iter().map(|&face| face as usize).enumerate() {
                if mesh.face_cells(face).1.is_none() {
                    let internal = Beyond::Subdomain(submesh.face_number(face).into());
                    let beyond = if submesh.is_exterior(face) { Beyond::Nothing } else { internal };
                    boundary.push(BoundarySlot { cell, slot, beyond });
                }
            }
        }
        let volumes = (0..mesh.cell_count()).map(|cell| mesh.cell_volume(cell)).collect();
        Self { body, mesh, submesh, volumes, boundary }
    }
}

impl Cells for MeshCells<'_> {
    fn count(&self) -> usize {
        self.mesh.cell_count()
    }

    fn face_count(&self) -> usize {
        self.mesh.face_count()
    }

    fn faces(&self, cell: usize) -> &[u32] {
        self.mesh.cell_faces(cell)
    }

    fn shape(&self, cell: usize) -> CellShape {
        CellShape::with_volume(self.mesh, cell, self.volumes[cell])
    }

    fn volumes(&self) -> &[f64] {
        &self.volumes
    }

    fn global_number(&self, cell: usize) -> u64 {
        self.submesh.cell_number(cell).into()
    }

    fn depth(&self, _: usize, _: usize, axis: usize) -> f64 {
        self.body.extents()[axis]
    }

    fn boundary(&self) -> &[BoundarySlot] {
        &self.boundary
    }

    fn block_face(&self, cell: usize, slot: usize) -> BlockFace {
        BlockFace::of_mesh(self.body, self.submesh, self.faces(cell)[slot] as usize)
    }

    fn permeabilities(&self, permeability: &Permeability) -> Result<Vec<Tensor>, FieldError> {
        let (mesh, bounds) = (self.mesh, self.body.bounds());
        let in_cell = |cell: usize| {
            permeability.in_mesh_cell(
                mesh.cell_centre(cell),
                &mesh.cell_regions(cell),
                bounds,
                mesh.dimension(),
            )
        };
        (0..self.count()).map(in_cell).collect()
    }

    fn label(&self, cell: usize) -> CellLabel {
        CellLabel::Mesh {
            number: self.submesh.cell_number(cell) as usize,
            regions: self.mesh.cell_regions(cell).into_iter().map(String::from).collect(),
        }
    }

    fn dissect_faces(&self, wanted: &dyn Fn(u32) -> bool) -> Vec<u32> {
        let centres: Vec<Point> = (0..self.count()).map(|cell| self.mesh.cell_centre(cell)).collect();
        // A face on the subdomain boundary has its one cell twice.
        let with_cells = |face: u32| {
            let (first, second) = self.mesh.face_cells(face as usize);
            (face, [first as u32, second.unwrap_or(first) as u32])
        };
        let faces = (0..self.face_count() as u32).filter(|&face| wanted(face));
        dissect_cells(&centres, &faces.map(with_cells).collect::<Vec<_>>())
    }

    fn vertices(&self) -> (Vec<Point>, Vec<u32>) {
        let connectivity = (0..self.count()).flat_map(|cell| self.mesh.cell_points(cell)).copied();
        (self.mesh.points().to_vec(), connectivity.collect())
    }

    fn locate(&self, point: Point) -> Option<usize> {
        let margin = self.body.tolerance(0);
        (0..self.count()).find(|&cell| Body::mesh_cell_contains(self.mesh, cell, point, margin))
    }
}
