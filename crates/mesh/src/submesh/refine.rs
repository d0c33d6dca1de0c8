//! The refinement of a submesh, and the global numbers of the children.
//!
//! A cell has n = 2ᵈ children, and a face has m = n/2. Let F be the limit of the parents' face numbers.
//!
//! | Child | Global number |
//! |---|---|
//! | Child i of cell c | nc + i |
//! | Child j of face f | mf + j |
//! | New face i inside cell c, which has at most n | mF + nc + i |
//!
//! The children at a face's corners are ordered by those corners' coordinates, on which both its cells agree. The middle
//! child of a triangular face comes last.

use super::definition::Submesh;
use crate::cell::CellKind;
use crate::mesh::Mesh;

/// Stands for a global number that has not been found yet.
const UNNUMBERED: u32 = u32::MAX;

impl Submesh {
    /// The number of cells after the pending refinements.
    pub fn fine_cell_count(&self) -> usize {
        self.mesh.cell_count() << (self.mesh.dimension() as u32 * self.pending_refinements)
    }

    /// The submesh after the pending refinements.
    pub fn into_fine(self) -> Self {
        (0..self.pending_refinements).fold(self, |coarse, _| coarse.refined())
    }

    /// The cells that have a face on the boundary of the whole mesh after the pending refinements; `None` if there are
    /// none. No others are refined.
    pub fn fine_boundary_cells(&self) -> Option<Self> {
        let on_boundary = |all: &Self| {
            all.filter(|cell| all.mesh.cell_faces(cell).iter().any(|&face| all.is_exterior(face as usize)))
        };
        (0..self.pending_refinements).try_fold(on_boundary(self)?, |coarse, _| on_boundary(&coarse.refined()))
    }

    /// The submesh after one of the pending refinements.
    pub(crate) fn refined(&self) -> Self {
        let (fine, n) = (self.mesh.refined(), 1 << self.mesh.dimension());
        let m = n / 2;
        let mut face_numbers = vec![UNNUMBERED; fine.face_count()];
        let mut boundary_ids = vec![None; fine.face_count()];
        for cell in 0..self.mesh.cell_count() {
            for (slot, &face) in self.mesh.cell_faces(cell).iter().enumerate() {
                let face = face as usize;
                if self.mesh.face_cells(face).0 == cell {
                    for (child, j) in face_children(&self.mesh, &fine, cell, slot).zip(0..) {
                        face_numbers[child] = m * self.face_numbers[face] + j;
                        boundary_ids[child] = self.boundary_ids[face];
                    }
                }
            }
            let mut next = m * self.face_limit + n * self.cell_numbers[cell];
            for &face in (n as usize * cell..n as usize * (cell + 1)).flat_map(|child| fine.cell_faces(child))
            {
                if face_numbers[face as usize] == UNNUMBERED {
                    face_numbers[face as usize] = next;
                    next += 1;
                }
            }
        }
        Self {
            mesh: fine,
            cell_numbers: self.cell_numbers.iter().flat_map(|&cell| n * cell..n * (cell + 1)).collect(),
            components: self
                .components
                .iter()
                .flat_map(|&component| (0..n).map(move |_| component))
                .collect(),
            face_numbers,
            boundary_ids,
            face_limit: m * self.face_limit + n * self.cell_limit,
            cell_limit: n * self.cell_limit,
            pending_refinements: self.pending_refinements - 1,
        }
    }
}

/// The faces of `fine` that make up one face of a cell of `coarse`, in the order of their global numbers.
fn face_children(coarse: &Mesh, fine: &Mesh, cell: usize, slot: usize) -> impl Iterator<Item = usize> {
    let (kind, first_child) = (coarse.cell_kind(cell), cell << coarse.dimension());
    let (corners, mut sorted) = (kind.faces()[slot], [0; 3]);
    sorted[..corners.len()].copy_from_slice(corners);
    let position = |corner: usize| coarse.points()[coarse.cell_points(cell)[corner] as usize];
    sorted[..corners.len()]
        .sort_by(|&a, &b| position(a).partial_cmp(&position(b)).expect("coordinates are finite"));
    // The child at corner i is a copy of its parent, so it has its part of the face in the same slot.
    let at_corners =
        sorted.into_iter().take(corners.len()).map(move |i| fine.cell_faces(first_child + i)[slot]);

    // The middle child is the one face of the octahedron that does not touch the child at the opposite corner. The
    // octahedron's faces are in the first two slots of the last four children.
    let middle = (kind == CellKind::Tetrahedron).then(|| {
        let opposite = fine.cell_points(first_child + slot);
        let mut faces = (first_child + 4..first_child + 8).flat_map(|child| &fine.cell_faces(child)[..2]);
        let is_apart =
            |&&face: &&u32| fine.face_points(face as usize).iter().all(|point| !opposite.contains(point));
        *faces.find(is_apart).expect("the octahedron has a face in each face of the tetrahedron")
    });
    at_corners.chain(middle).map(|face| face as usize)
}
