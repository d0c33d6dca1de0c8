//! The geometry of one cell.

use riverbed_geometry::{CellIndex, Grid, Point};
use riverbed_mesh::{CellKind, Mesh};

use crate::quadrature::Polytope;
use crate::vector::{add_scaled, difference, dot, on_axis};

/// One number for each face of a cell, by slot. Unused entries are 0.
pub type PerFace = [f64; 6];

/// A simplex, a parallelogram or a box.
///
/// A face's position among those of its cell is its *slot*. In a parallelogram or a box, slots 2k and 2k + 1
/// are the faces at the start and the end of edge k, so in a grid the slot is the [side's
/// number](riverbed_geometry::Side::number). In a simplex, slot k lies opposite corner k.
#[derive(Clone, Copy, Debug)]
pub struct CellShape {
    pub polytope: Polytope,
    pub volume: f64,
    /// Per slot, the face's outward normal times its area.
    pub normals: [Point; 6],
}

impl CellShape {
    #[inline]
    pub fn of_grid(grid: &Grid, index: CellIndex) -> Self {
        let ([x, y, z], dimension) = (grid.size(index), grid.dimension);
        let polytope = Polytope {
            origin: grid.corner(index),
            edges: [on_axis(0, x), on_axis(1, y), on_axis(2, z)],
            dimension,
            simplex: false,
        };
        let normals = [
            on_axis(0, -y * z),
            on_axis(0, y * z),
            on_axis(1, -x * z),
            on_axis(1, x * z),
            on_axis(2, -x * y),
            on_axis(2, x * y),
        ];
        Self { polytope, volume: x * y * z, normals }
    }

    pub fn of_mesh(mesh: &Mesh, cell: usize) -> Self {
        Self::with_volume(mesh, cell, mesh.cell_volume(cell))
    }

    /// The same, for a cell whose volume is known.
    pub(super) fn with_volume(mesh: &Mesh, cell: usize, volume: f64) -> Self {
        let corners = mesh.cell_points(cell);
        let point = |corner: usize| mesh.points()[corners[corner.min(corners.len() - 1)] as usize];
        let simplex = mesh.cell_kind(cell) != CellKind::Parallelogram;
        // A parallelogram's corners go round it, so its edges from corner 0 end at corners 1 and 3.
        let edges =
            if simplex { [1, 2, 3] } else { [1, 3, 0] }.map(|corner| difference(point(corner), point(0)));
        let mut normals = [[0.0; 3]; 6];
        for slot in 0..mesh.cell_faces(cell).len() {
            normals[slot] = mesh.outward_area_vector(cell, slot);
        }
        Self {
            polytope: Polytope { origin: point(0), edges, dimension: mesh.dimension(), simplex },
            volume,
            normals,
        }
    }

    pub fn centre(&self) -> Point {
        self.polytope.centre()
    }

    pub fn face_count(&self) -> usize {
        if self.polytope.simplex { self.polytope.dimension + 1 } else { 2 * self.polytope.dimension }
    }

    pub fn face(&self, slot: usize) -> Polytope {
        let Polytope { origin, edges, dimension, simplex } = self.polytope;
        let end_of = |edge: usize| add_scaled(origin, 1.0, edges[edge]);
        let without =
            |edge: usize, edges: [Point; 3]| [0, 1, 2].map(|k| edges[(k + usize::from(k >= edge)).min(2)]);
        let (origin, edges) = match (simplex, slot) {
            (false, _) => (if slot % 2 == 1 { end_of(slot / 2) } else { origin }, without(slot / 2, edges)),
            (true, 0) => (end_of(0), without(0, edges.map(|edge| difference(edge, edges[0])))),
            (true, _) => (origin, without(slot - 1, edges)),
        };
        Polytope { origin, edges, dimension: dimension - 1, simplex }
    }

    pub fn area(&self, slot: usize) -> f64 {
        dot(self.normals[slot], self.normals[slot]).sqrt()
    }
}
