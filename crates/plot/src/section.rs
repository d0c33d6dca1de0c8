//! The solution in a plane, as convex polygons: the cells of a two-dimensional run, or the intersections of a
//! plane with the cells of a three-dimensional one.

use std::ops::Range;

use riverbed_output::{BlockPiece, MaterialMap, Point, StoredBlock, VtkCellType};

use crate::scale::number;
use crate::solids::solid_runs;

pub const AXIS_NAMES: [&str; 3] = ["x", "y", "z"];

const TETRAHEDRON_EDGES: [[usize; 2]; 6] = [[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]];
const HEXAHEDRON_EDGES: [[usize; 2]; 12] =
    [[0, 1], [1, 2], [2, 3], [3, 0], [4, 5], [5, 6], [6, 7], [7, 4], [0, 4], [1, 5], [2, 6], [3, 7]];

/// A plane normal to an axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Plane {
    /// The axis normal to the plane: 0, 1 or 2.
    pub axis: usize,
    /// The plane's coordinate on that axis.
    pub position: f64,
    /// The coordinate at which cells are intersected. It is slightly offset from `position`, so that a plane
    /// that coincides with cell faces shows exactly one layer of cells.
    level: f64,
}

impl Plane {
    /// The plane at `position`, in a domain that spans `low` to `high` along the axis.
    pub(crate) fn new(axis: usize, position: f64, [low, high]: [f64; 2]) -> Self {
        let offset = 1e-9 * (high - low) + 8.0 * f64::EPSILON * position.abs();
        Self { axis, position, level: (position + offset).min(high - offset) }
    }

    /// The suffix of a title, such as " at z = 0.5". It is empty without a plane.
    pub(crate) fn caption(plane: Option<Self>) -> String {
        plane.map_or(String::new(), |plane| {
            format!(" at {} = {}", AXIS_NAMES[plane.axis], number(plane.position))
        })
    }

    /// If the plane intersects a convex cell, appends the corners of the intersection to `corners`, in
    /// anticlockwise order and in the coordinates `axes`.
    fn cut(&self, shape: VtkCellType, cell: &[Point], axes: [usize; 2], corners: &mut Vec<[f64; 2]>) {
        let edges = match shape {
            VtkCellType::Tetrahedron => &TETRAHEDRON_EDGES[..],
            VtkCellType::Hexahedron => &HEXAHEDRON_EDGES,
            _ => &[],
        };
        let start = corners.len();
        for edge in edges {
            let [from, to] = edge.map(|corner| cell[corner]);
            let (from_height, to_height) = (from[self.axis] - self.level, to[self.axis] - self.level);
            if (from_height > 0.0) != (to_height > 0.0) {
                let along = from_height / (from_height - to_height);
                corners.push(axes.map(|axis| from[axis] + along * (to[axis] - from[axis])));
            }
        }
        let polygon = &mut corners[start..];
        let [x, y] = centre(polygon);
        let angle = |corner: &[f64; 2]| (corner[1] - y).atan2(corner[0] - x);
        polygon.sort_by(|a, b| angle(a).total_cmp(&angle(b)));
    }
}

/// What fills a cell. Darcy and Brinkman cells are both porous.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Medium {
    Free,
    Porous,
    Solid,
}

/// One cell of a section, or a run of solid cells: its polygon and its values. In a solid, the pressure and
/// the speed are NaN.
pub struct SectionCell {
    /// The range of [`Section::corners`] that holds its polygon.
    pub corners: Range<usize>,
    pub block: usize,
    pub medium: Medium,
    /// The position in the block's list of materials, if it has one.
    pub material: Option<u16>,
    pub subdomain: u32,
    pub pressure: f64,
    pub speed: f64,
    /// The components of the velocity in the plane.
    pub velocity: [f64; 2],
    /// The geometric mean of the principal permeabilities; `None` unless the cell is porous.
    pub permeability: Option<f64>,
}

impl SectionCell {
    pub fn is_solid(&self) -> bool {
        self.medium == Medium::Solid
    }

    /// The part of the domain within which the velocity is of one kind: a block's free flow, or its porous media.
    pub fn region(&self) -> (usize, Medium) {
        (self.block, self.medium)
    }
}

/// All cells in one plane.
pub struct Section {
    pub plane: Option<Plane>,
    /// The axes that run to the right and upward.
    pub axes: [usize; 2],
    /// For each of those, the range that the cells cover.
    pub ranges: [[f64; 2]; 2],
    pub corners: Vec<[f64; 2]>,
    pub cells: Vec<SectionCell>,
    pub block_names: Vec<String>,
    /// Whether any cell's permeability depends on direction.
    pub anisotropic: bool,
}

impl Section {
    /// The section of the blocks by `plane`, or all their cells if there is no plane. `None` if the cells
    /// cover no area.
    pub fn new(blocks: &[StoredBlock], plane: Option<Plane>) -> Option<Self> {
        let mut section = Self {
            plane,
            axes: [[1, 2], [0, 2], [0, 1]][plane.map_or(2, |plane| plane.axis)],
            ranges: [[f64::INFINITY, f64::NEG_INFINITY]; 2],
            corners: Vec::new(),
            cells: Vec::new(),
            block_names: blocks.iter().map(|block| block.name.clone()).collect(),
            anisotropic: false,
        };
        for (number, block) in blocks.iter().enumerate() {
            block.pieces.iter().for_each(|piece| section.add(number, piece));
            if let Some(map) = &block.materials {
                section.add_solids(number, map);
            }
        }
        for corner in &section.corners {
            for ([low, high], &coordinate) in section.ranges.iter_mut().zip(corner) {
                (*low, *high) = (low.min(coordinate), high.max(coordinate));
            }
        }
        section.ranges.iter().all(|[low, high]| low < high && (high - low).is_finite()).then_some(section)
    }

    pub fn has(&self, medium: Medium) -> bool {
        self.cells.iter().any(|cell| cell.medium == medium)
    }

    pub fn has_materials(&self) -> bool {
        self.cells.iter().any(|cell| cell.material.is_some())
    }

    fn add_solids(&mut self, block: usize, map: &MaterialMap) {
        for run in solid_runs(map, self.axes, self.plane.map(|plane| plane.level)) {
            let start = self.corners.len();
            self.corners.extend(run.corners);
            self.cells.push(SectionCell {
                corners: start..self.corners.len(),
                block,
                medium: Medium::Solid,
                material: Some(run.material),
                subdomain: 0,
                pressure: f64::NAN,
                speed: f64::NAN,
                velocity: [0.0; 2],
                permeability: None,
            });
        }
    }

    fn add(&mut self, block: usize, piece: &BlockPiece) {
        let dimension = if self.plane.is_some() { 3 } else { 2 };
        let mut points = piece.cells.connectivity.iter().map(|&point| piece.cells.points[point as usize]);
        let mut cell_points = Vec::new();
        for (cell, &shape) in piece.cells.shapes.iter().enumerate() {
            cell_points.clear();
            cell_points.extend(points.by_ref().take(shape.corners()));
            let start = self.corners.len();
            match self.plane {
                Some(plane) => plane.cut(shape, &cell_points, self.axes, &mut self.corners),
                None => self.corners.extend(cell_points.iter().map(|&[x, y, _]| [x, y])),
            }
            if self.corners.len() == start {
                continue;
            }
            let velocity = piece.velocity[cell];
            // In a block that also has porous cells, a cell of free flow has K = 0.
            let tensor = piece.permeability.get(cell).filter(|&&tensor| tensor != [[0.0; 3]; 3]);
            self.anisotropic |= tensor.is_some_and(|tensor| !is_isotropic(tensor, dimension));
            self.cells.push(SectionCell {
                corners: start..self.corners.len(),
                block,
                medium: if tensor.is_some() { Medium::Porous } else { Medium::Free },
                material: piece.material.get(cell).copied(),
                subdomain: piece.subdomain[cell],
                pressure: piece.pressure[cell],
                speed: velocity[0].hypot(velocity[1]).hypot(velocity[2]),
                velocity: self.axes.map(|axis| velocity[axis]),
                permeability: tensor.map(|tensor| geometric_mean(tensor, dimension)),
            });
        }
    }
}

/// The low and the high corner of the bounding box of all blocks, solids included.
pub fn bounds(blocks: &[StoredBlock]) -> [Point; 2] {
    let points = blocks.iter().flat_map(|block| &block.pieces).flat_map(|piece| &piece.cells.points);
    let grids = blocks.iter().filter_map(|block| block.materials.as_ref()).map(MaterialMap::grid);
    let grid_corners = grids.flat_map(|grid| {
        let lines = grid.lines.each_ref();
        [lines.map(|lines| lines[0]), lines.map(|lines| lines[lines.len() - 1])]
    });
    points.copied().chain(grid_corners).fold(
        [[f64::INFINITY; 3], [f64::NEG_INFINITY; 3]],
        |[low, high], point| {
            [
                [0, 1, 2].map(|axis| low[axis].min(point[axis])),
                [0, 1, 2].map(|axis| high[axis].max(point[axis])),
            ]
        },
    )
}

fn centre(polygon: &[[f64; 2]]) -> [f64; 2] {
    [0, 1].map(|axis| polygon.iter().map(|corner| corner[axis]).sum::<f64>() / polygon.len() as f64)
}

fn is_isotropic(k: &[[f64; 3]; 3], dimension: usize) -> bool {
    (0..dimension).all(|i| (0..dimension).all(|j| k[i][j] == if i == j { k[0][0] } else { 0.0 }))
}

/// The geometric mean of the eigenvalues of K in d dimensions: (det K)^(1/d).
fn geometric_mean(k: &[[f64; 3]; 3], dimension: usize) -> f64 {
    let minor = |i: usize, j: usize| k[0][i] * k[1][j] - k[0][j] * k[1][i];
    if dimension == 2 {
        minor(0, 1).sqrt()
    } else {
        (k[2][0] * minor(1, 2) - k[2][1] * minor(0, 2) + k[2][2] * minor(0, 1)).cbrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cut_area(shape: VtkCellType, cell: &[Point], height: f64) -> f64 {
        let mut corners = Vec::new();
        Plane::new(2, height, [0.0, 1.0]).cut(shape, cell, [0, 1], &mut corners);
        let edges = corners.iter().zip(corners.iter().cycle().skip(1));
        edges.map(|(a, b)| 0.5 * (a[0] * b[1] - a[1] * b[0])).sum()
    }

    #[test]
    fn a_plane_cuts_a_box_in_its_face_even_at_its_ends() {
        let face = |z| [[0., 0., z], [2., 0., z], [2., 3., z], [0., 3., z]];
        for height in [0.0, 0.3, 1.0] {
            assert_eq!(cut_area(VtkCellType::Hexahedron, &[face(0.), face(1.)].concat(), height), 6.0);
        }
    }

    #[test]
    fn a_plane_cuts_a_tetrahedron_in_an_ordered_quadrilateral() {
        let cell = [[0., 0., 0.], [1., 1., 0.], [1., 0., 1.], [0., 1., 1.]];
        assert!((cut_area(VtkCellType::Tetrahedron, &cell, 0.5) - 0.5).abs() < 1e-12);
    }

    #[test]
    fn the_mean_permeability_ignores_rotation_and_the_unused_axis() {
        let tensor = [[5., 3., 0.], [3., 5., 0.], [0., 0., 32.]];
        assert_eq!(geometric_mean(&tensor, 2), 4.0);
        assert_eq!(geometric_mean(&tensor, 3), 8.0);
    }
}
