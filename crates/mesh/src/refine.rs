//! Uniform (red) refinement: every edge is halved.
//!
//! Each corner keeps a copy of its cell at half the size. That fills a parallelogram, leaves a fourth
//! copy in the middle of a triangle, and leaves an octahedron in the middle of a tetrahedron. The
//! octahedron is cut into four around its shortest diagonal, which keeps the cells from degenerating as
//! refinement is repeated.

use rustc_hash::FxHashMap;

use crate::cell::{Cell, CellKind};
use crate::faces::{NamedFace, connect};
use crate::matching::key;
use crate::mesh::{Mesh, Regions};
use crate::point::{Point, centre, difference, length};

impl Mesh {
    /// The mesh with every edge halved, and the same names.
    ///
    /// With n = 2^dimension, cell c becomes cells nc to nc + n − 1. The caller must ensure that there are
    /// no more than [`MAX_CELLS`](crate::MAX_CELLS) of them.
    pub fn refined(&self) -> Self {
        let mut fine = FinePoints { points: self.points.clone(), midpoints: FxHashMap::default() };
        let mut cells = Vec::with_capacity(self.cell_count() << self.dimension());
        let mut members = Vec::new();
        for (index, cell) in self.cells.iter().enumerate() {
            let first_child = cells.len() as u32;
            push_children(&mut cells, cell, &mut fine);
            let regions = self.regions.of_cell(index);
            for child in first_child..cells.len() as u32 {
                members.extend(regions.clone().map(|region| (child, region)));
            }
        }

        let mut named_faces = Vec::new();
        for ((_, faces), group) in self.boundary_groups().iter().zip(0..) {
            for &face in faces {
                let children = face_children(self.face_points(face as usize), &mut fine);
                named_faces.extend(children.into_iter().map(|key| NamedFace { key, group }));
            }
        }

        // Where the mesh has been opened, two cells have a face with the same points, and their children stay apart.
        let may_join = |a: u32, b: u32| {
            let [a, b] = [a, b].map(|child| self.cell_faces(child as usize >> self.dimension()));
            a.iter().any(|face| b.contains(face))
        };
        let connectivity = connect(&cells, &named_faces, fine.points.len(), may_join);
        let regions = Regions { names: self.regions.names.clone(), members };
        let group_names = self.boundary_groups().iter().map(|(name, _)| name.clone()).collect();
        let mut mesh = Self::assemble(fine.points, cells, connectivity, regions, group_names, &named_faces);
        mesh.warnings.clone_from(&self.warnings);
        mesh
    }
}

/// The coarse points, followed by the new ones in the order in which they are asked for.
struct FinePoints {
    points: Vec<Point>,
    midpoints: FxHashMap<[u32; 2], u32>,
}

impl FinePoints {
    fn add_centre(&mut self, corners: &[u32]) -> u32 {
        self.points.push(centre(&self.points, corners));
        self.points.len() as u32 - 1
    }

    fn midpoint(&mut self, a: u32, b: u32) -> u32 {
        let edge = key(&[a, b]);
        if let Some(&known) = self.midpoints.get(&edge) {
            return known;
        }
        // This form is symmetric in a and b, so its rounding does not depend on how a submesh numbers its points.
        let [from, to] = edge.map(|point| self.points[point as usize]);
        self.points.push(std::array::from_fn(|axis| 0.5 * (from[axis] + to[axis])));
        let new = self.points.len() as u32 - 1;
        self.midpoints.insert(edge, new);
        new
    }
}

fn push_children(cells: &mut Vec<Cell>, parent: &Cell, fine: &mut FinePoints) {
    let (kind, corners) = (parent.kind, parent.corners());
    let cell_centre = (kind == CellKind::Parallelogram).then(|| fine.add_centre(corners));
    // The point halfway between corners i and j.
    let mut halfway = [[0; 4]; 4];
    for i in 0..corners.len() {
        halfway[i][i] = corners[i];
        for j in 0..i {
            let on_diagonal = cell_centre.filter(|_| i - j == 2);
            halfway[i][j] = on_diagonal.unwrap_or_else(|| fine.midpoint(corners[i], corners[j]));
            halfway[j][i] = halfway[i][j];
        }
    }

    cells.extend((0..corners.len()).map(|i| Cell::new(kind, |j| halfway[i][j])));
    match kind {
        CellKind::Parallelogram => {}
        CellKind::Triangle => cells.push(Cell::new(kind, |k| halfway[(k + 1) % 3][(k + 2) % 3])),
        CellKind::Tetrahedron => cells.extend(cut_octahedron(&halfway, &fine.points)),
    }
}

fn cut_octahedron(halfway: &[[u32; 4]; 4], points: &[Point]) -> [Cell; 4] {
    // Each order [a, b, c, d] stands for the diagonal from edge ab to edge cd. They are even
    // permutations, so the children below are positively oriented.
    let orders = [[0, 1, 2, 3], [0, 2, 3, 1], [0, 3, 1, 2]];
    let diagonal = |[a, b, c, d]: [usize; 4]| {
        length(difference(points[halfway[a][b] as usize], points[halfway[c][d] as usize]))
    };
    // The margin stops rounding from deciding between equal diagonals.
    let shorter = |best, other| if 1.000_001 * diagonal(other) < diagonal(best) { other } else { best };
    let [a, b, c, d] = orders.into_iter().fold(orders[0], shorter);
    let ring = [halfway[a][c], halfway[a][d], halfway[b][d], halfway[b][c]];
    std::array::from_fn(|k| {
        let corners = [halfway[a][b], halfway[c][d], ring[k], ring[(k + 1) % 4]];
        Cell::new(CellKind::Tetrahedron, |corner| corners[corner])
    })
}

/// The keys of the two halves of a segment, or the four quarters of a triangle.
fn face_children(face: &[u32], fine: &mut FinePoints) -> Vec<[u32; 3]> {
    let (a, b) = (face[0], face[1]);
    let ab = fine.midpoint(a, b);
    let Some(&c) = face.get(2) else {
        return vec![key(&[a, ab]), key(&[ab, b])];
    };
    let (bc, ca) = (fine.midpoint(b, c), fine.midpoint(c, a));
    vec![key(&[a, ab, ca]), key(&[b, bc, ab]), key(&[c, ca, bc]), key(&[ab, bc, ca])]
}
