//! The mesh: points, cells, faces and names, and the geometry that follows from them.

use serde::{Deserialize, Serialize};

use crate::cell::{Cell, CellKind};
use crate::faces::{Connectivity, Face, NamedFace};
use crate::numbering::LocalIndices;
use crate::point::{Point, area_vector, bounds, centre, length};

/// A conforming mesh of affine cells, in two or three dimensions, with at least one cell.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Mesh {
    pub(crate) points: Vec<Point>,
    pub(crate) cells: Vec<Cell>,
    pub(crate) regions: Regions,
    pub(crate) warnings: Vec<String>,
    bounds: [Point; 2],
    cell_faces: Vec<[u32; 4]>,
    faces: Vec<Face>,
    pub(crate) boundary_groups: Vec<(String, Vec<u32>)>,
}

/// Named sets of cells. They may overlap, and need not cover the mesh.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Regions {
    pub names: Vec<String>,
    /// Pairs of a cell and an index into `names`, sorted.
    pub members: Vec<(u32, u32)>,
}

impl Regions {
    /// The regions of some cells, each given by its indices into `names`. Those that hold no cell are left out.
    pub fn of_cells(names: &[String], cells: impl Iterator<Item = impl Iterator<Item = u32>>) -> Self {
        let of_cell = |(regions, cell)| Iterator::map(regions, move |region| (cell, region));
        let mut members: Vec<(u32, u32)> = cells.zip(0..).flat_map(of_cell).collect();
        let used = LocalIndices::of(members.iter().map(|&(_, region)| region));
        members.iter_mut().for_each(|(_, region)| *region = used.index(*region));
        Self { names: used.numbers.iter().map(|&region| names[region as usize].clone()).collect(), members }
    }

    /// The indices into `names` of a cell's regions.
    pub fn of_cell(&self, cell: usize) -> impl Iterator<Item = u32> + Clone {
        let start = self.members.partition_point(|pair| (pair.0 as usize) < cell);
        self.members[start..].iter().take_while(move |pair| pair.0 as usize == cell).map(|pair| pair.1)
    }
}

impl Mesh {
    /// Puts a mesh together. `connectivity` is that of `cells` and `named_faces`.
    pub(crate) fn assemble(
        points: Vec<Point>,
        cells: Vec<Cell>,
        connectivity: Connectivity,
        regions: Regions,
        group_names: Vec<String>,
        named_faces: &[NamedFace],
    ) -> Self {
        let Connectivity { faces, cell_faces, named_faces: numbers } = connectivity;
        let mut boundary_groups: Vec<_> = group_names.into_iter().map(|name| (name, Vec::new())).collect();
        for (named, number) in named_faces.iter().zip(numbers) {
            let on_boundary = number.filter(|&face| faces[face as usize].second_cell.is_none());
            boundary_groups[named.group as usize].1.extend(on_boundary);
        }
        boundary_groups.retain(|(_, faces)| !faces.is_empty());
        for (_, faces) in &mut boundary_groups {
            faces.sort_unstable();
            faces.dedup();
        }
        let bounds = bounds(points.iter().copied());
        Self { points, cells, regions, warnings: Vec::new(), bounds, cell_faces, faces, boundary_groups }
    }

    /// 2 or 3.
    pub fn dimension(&self) -> usize {
        self.cells[0].kind.dimension()
    }

    /// The low and high corner of the bounding box.
    pub fn bounds(&self) -> [Point; 2] {
        self.bounds
    }

    /// The corners of the cells, in the file's order. Nodes that no cell uses are left out.
    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// The number of cells.
    pub fn cell_count(&self) -> usize {
        self.cells.len()
    }

    /// The number of faces (edges in two dimensions), interior and boundary.
    pub fn face_count(&self) -> usize {
        self.faces.len()
    }

    /// The corners of a cell, positively oriented and in VTK's order.
    pub fn cell_points(&self, cell: usize) -> &[u32] {
        self.cells[cell].corners()
    }

    /// The faces of a cell. In a simplex, face k is opposite point k. In a parallelogram they are p3p0,
    /// p1p2, p0p1 and p2p3: the low and high side along p1 − p0, then along p3 − p0.
    pub fn cell_faces(&self, cell: usize) -> &[u32] {
        &self.cell_faces[cell][..self.cells[cell].kind.corner_count()]
    }

    /// The shape of a cell.
    pub fn cell_kind(&self, cell: usize) -> CellKind {
        self.cells[cell].kind
    }

    /// The centroid of a cell.
    pub fn cell_centre(&self, cell: usize) -> Point {
        centre(&self.points, self.cell_points(cell))
    }

    /// The volume of a cell (its area in two dimensions).
    pub fn cell_volume(&self, cell: usize) -> f64 {
        self.cells[cell].signed_volume(&self.points)
    }

    /// The low and high corner of a cell's bounding box.
    pub fn cell_bounds(&self, cell: usize) -> [Point; 2] {
        self.cells[cell].bounds(&self.points)
    }

    /// The outward normal of the face in a slot of a cell, with the face's area as its length. It depends on that
    /// cell alone, even in its rounding.
    pub fn outward_area_vector(&self, cell: usize, slot: usize) -> Point {
        area_vector(&self.points, &self.cells[cell].face(slot)[..self.dimension()])
    }

    /// The regions that hold a cell, sorted. There may be none or several.
    pub fn cell_regions(&self, cell: usize) -> Vec<&str> {
        self.regions.of_cell(cell).map(|region| self.regions.names[region as usize].as_str()).collect()
    }

    /// The physical groups that hold cells, sorted. A group without a name goes by its number.
    pub fn region_names(&self) -> Vec<&str> {
        self.regions.names.iter().map(String::as_str).collect()
    }

    /// The two or three corners of a face.
    pub fn face_points(&self, face: usize) -> &[u32] {
        &self.faces[face].points[..self.dimension()]
    }

    /// The cells on the two sides of a face, the lower index first. A boundary face has no second.
    pub fn face_cells(&self, face: usize) -> (usize, Option<usize>) {
        let face = &self.faces[face];
        (face.first_cell as usize, face.second_cell.map(|cell| cell as usize))
    }

    /// The area of a face (its length in two dimensions).
    pub fn face_area(&self, face: usize) -> f64 {
        length(area_vector(&self.points, self.face_points(face)))
    }

    /// The centroid of a face.
    pub fn face_centre(&self, face: usize) -> Point {
        centre(&self.points, self.face_points(face))
    }

    /// The unit normal of a face, out of its first cell.
    pub fn face_normal(&self, face: usize) -> Point {
        let vector = area_vector(&self.points, self.face_points(face));
        let area = length(vector);
        vector.map(|component| component / area)
    }

    /// The physical groups that hold boundary faces, sorted by name, each with those faces in ascending
    /// order. A group without a name goes by its number. A face may be in several groups, or in none.
    pub fn boundary_groups(&self) -> &[(String, Vec<u32>)] {
        &self.boundary_groups
    }

    /// Messages for the user about what is valid in the file but probably unintended.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
