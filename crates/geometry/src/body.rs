//! The cells of a block, as a grid or a mesh, and the geometric queries that apply to both.

use std::sync::Arc;

use riverbed_mesh::{Mesh, Submesh};

use crate::grid::Grid;
use crate::mesh_body::MeshBody;
use crate::outline::FaceRange;
use crate::planar::{PlanarBoundary, PlanarFace};
use crate::polygon::{Polygon, Rectangle};
use crate::space::{Point, Side, coordinate_tolerance, plane_axes};
use crate::tiling::{Facets, Tiling};

/// The cells of a block.
#[derive(Clone, Debug)]
pub enum Body {
    /// A tensor-product grid.
    Grid(Grid),
    /// An unstructured mesh.
    Mesh(MeshBody),
}

impl Body {
    /// Whether a division into subdomains that was made for `other` applies to this body too.
    pub fn has_same_cells(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Grid(grid), Self::Grid(other)) => grid == other,
            (Self::Mesh(mesh), Self::Mesh(other)) => mesh.digest == other.digest,
            _ => false,
        }
    }

    /// `None` for a mesh.
    pub fn as_grid(&self) -> Option<&Grid> {
        if let Self::Grid(grid) = self { Some(grid) } else { None }
    }

    /// 2 or 3.
    pub fn dimension(&self) -> usize {
        match self {
            Self::Grid(grid) => grid.dimension,
            Self::Mesh(mesh) => mesh.dimension,
        }
    }

    /// The low and the high corner of the bounding box.
    pub fn bounds(&self) -> [Point; 2] {
        match self {
            Self::Grid(grid) => [grid.corner([0; 3]), grid.corner(grid.counts())],
            Self::Mesh(mesh) => {
                let [low, high] = mesh.bounds;
                if mesh.dimension == 2 {
                    [[low[0], low[1], 0.0], [high[0], high[1], 1.0]]
                } else {
                    [low, high]
                }
            }
        }
    }

    /// The bounding box's length along each axis. In 2D that along z is 1.
    pub fn extents(&self) -> Point {
        let [low, high] = self.bounds();
        [0, 1, 2].map(|axis| high[axis] - low[axis])
    }

    /// The greatest of the [extents](Self::extents) along the axes of its dimension.
    pub fn length(&self) -> f64 {
        self.extents()[..self.dimension()].iter().copied().fold(0.0, f64::max)
    }

    /// The named boundaries of a mesh, each with the boundary ids of its faces in increasing order. A grid has none.
    pub fn named_boundaries(&self) -> &[(String, Vec<u32>)] {
        match self {
            Self::Grid(_) => &[],
            Self::Mesh(mesh) => &mesh.named_boundaries,
        }
    }

    /// The number of connected components.
    pub fn component_count(&self) -> usize {
        match self {
            Self::Grid(grid) => grid.component_count(),
            Self::Mesh(mesh) => mesh.components.len(),
        }
    }

    /// A point inside a connected component: the centre of a grid's largest box of cells, or of a mesh's first cell.
    pub fn point_in(&self, component: u32) -> Point {
        match self {
            Self::Grid(grid) => {
                let boxes = grid.boxes_in([0; 3], grid.counts()).filter(|own| own.1 == component);
                let largest =
                    boxes.map(|own| own.0).max_by(|&a, &b| grid.volume(a).total_cmp(&grid.volume(b)));
                let [low, high] = largest.expect("a component has cells").map(|cell| grid.corner(cell));
                [0, 1, 2].map(|axis| 0.5 * (low[axis] + high[axis]))
            }
            Self::Mesh(mesh) => mesh.components[component as usize].point,
        }
    }

    /// The [split](crate::Split) in which every subdomain is one cell.
    pub fn finest_split(&self) -> [usize; 3] {
        match self {
            Self::Grid(grid) => grid.counts(),
            Self::Mesh(mesh) => [mesh.cell_count, 1, 1],
        }
    }

    /// The numbers of cells and of faces.
    pub fn cells_and_faces(&self) -> (usize, usize) {
        match self {
            Self::Mesh(mesh) => (mesh.cell_count, mesh.face_count),
            Self::Grid(grid) => grid.cells_and_faces(),
        }
    }

    /// The distance along an axis below which two coordinates count as equal.
    pub fn tolerance(&self, axis: usize) -> f64 {
        match self {
            Self::Grid(grid) => grid.tolerance(axis),
            // Mesh generators place points less accurately than they print them.
            Self::Mesh(..) => coordinate_tolerance(self.bounds().map(|corner| corner[axis]), 1e-10),
        }
    }

    /// The parts of its boundary that are normal to an axis. Of a mesh, only those that
    /// [face other blocks](crate::gather_facing_cells) are known.
    pub fn planar_boundaries(&self) -> Vec<PlanarBoundary> {
        match self {
            Self::Grid(grid) => grid.planar_boundaries(),
            Self::Mesh(mesh) => self.mesh_boundaries(mesh),
        }
    }

    /// The trace of its grid or mesh on one of its planar boundaries: the faces there. A grid's faces are
    /// clipped to the rectangle, and lines within rounding of its edges are dropped. A mesh's faces are
    /// returned whole.
    pub fn trace(&self, boundary: &PlanarBoundary, [low, high]: Rectangle) -> Tiling {
        match (self, &boundary.facets) {
            (Self::Grid(grid), _) => Tiling::Tensor([0, 1].map(|k| {
                let axis = plane_axes(boundary.side.axis)[k];
                let (lines, tolerance) = (
                    &grid.lines[axis],
                    self.tolerance(axis).max(1e-9 * (high[k] - low[k]) / grid.widths[axis].len() as f64),
                );
                let inner = lines.partition_point(|&line| line <= low[k] + tolerance)
                    ..lines.partition_point(|&line| line < high[k] - tolerance);
                [&[low[k]], lines.get(inner).unwrap_or_default(), &[high[k]]].concat()
            })),
            (Self::Mesh(..), facets) => {
                Tiling::Facets(facets.clone().expect("a mesh's planar boundary has facets"))
            }
        }
    }

    /// A face of some of this body's cells in the coordinates of its plane; `None` if it is not normal to an axis.
    pub fn planar_face(&self, mesh: &Mesh, face: usize) -> Option<PlanarFace> {
        let normal = mesh.face_normal(face);
        let axis = (0..3).find(|&axis| normal[axis].abs() > 0.9)?;
        let points: Vec<Point> =
            mesh.face_points(face).iter().map(|&point| mesh.points()[point as usize]).collect();
        let project = |point: Point| plane_axes(axis).map(|k| point[k]);
        let polygon = match points[..] {
            _ if points.iter().any(|point| (point[axis] - points[0][axis]).abs() > self.tolerance(axis)) => {
                return None;
            }
            [a, b, c] => Polygon::triangle([a, b, c].map(project)),
            _ => {
                let [a, b] = [points[0], points[1]].map(|point| project(point)[0]);
                Polygon::rectangle([[a.min(b), 0.0], [a.max(b), 1.0]])
            }
        };
        Some(PlanarFace { side: Side { axis, high: normal[axis] > 0.0 }, position: points[0][axis], polygon })
    }

    /// Whether a plane is the side of the bounding box that has its normal.
    pub fn is_on_bounding_box(&self, side: Side, position: f64) -> bool {
        (self.bounds()[usize::from(side.high)][side.axis] - position).abs() <= self.tolerance(side.axis)
    }

    /// Whether such a plane has faces of it. For a mesh that is assumed.
    pub fn reaches(&self, side: Side, position: f64) -> bool {
        let on_side = |grid: &Grid, range: &FaceRange| {
            range.side == side && grid.wrap(side.neighbour(range.cells[0])).is_none()
        };
        self.is_on_bounding_box(side, position)
            && self.as_grid().is_none_or(|grid| grid.boundary().iter().any(|range| on_side(grid, range)))
    }

    /// Groups a mesh's planar boundary faces by normal, connected component and plane.
    fn mesh_boundaries(&self, mesh: &MeshBody) -> Vec<PlanarBoundary> {
        struct Face {
            number: usize,
            component: u32,
            planar: PlanarFace,
        }
        let describe = |(cells, face): (&Submesh, usize)| {
            Some(Face {
                number: cells.face_number(face) as usize,
                component: cells.component(cells.mesh().face_cells(face).0),
                planar: self.planar_face(cells.mesh(), face)?,
            })
        };
        let key = |face: &Face| (face.planar.side, face.component);
        let [start, end] = [0, 1].map(|corner| move |face: &Face| face.planar.polygon.bounds()[corner][0]);
        let coplanar = |a: &Face, b: &Face| {
            key(a) == key(b) && b.planar.position - a.planar.position <= self.tolerance(a.planar.side.axis)
        };

        let mut faces: Vec<Face> = mesh.boundary_faces().filter_map(describe).collect();
        faces.sort_by(|a, b| key(a).cmp(&key(b)).then(a.planar.position.total_cmp(&b.planar.position)));
        let mut boundaries = Vec::new();
        for plane in faces.chunk_by_mut(coplanar) {
            plane.sort_by(|a, b| start(a).total_cmp(&start(b)));
            // In 2D a gap between two edges starts a new boundary, so that each one fills its bounds.
            for run in plane.chunk_by(|a, b| mesh.dimension == 3 || end(a) == start(b)) {
                let Face { component, planar: PlanarFace { side, position, .. }, .. } = run[0];
                let (numbers, polygons) =
                    run.iter().map(|face| (face.number, face.planar.polygon.clone())).unzip();
                let facets = Arc::new(Facets::new(numbers, polygons));
                let bounds = facets.bounds();
                boundaries.push(PlanarBoundary { side, position, bounds, component, facets: Some(facets) });
            }
        }
        boundaries
    }

    /// Whether a point lies in a mesh's cell, whose faces are moved outwards by `margin`. The margin may be
    /// negative.
    pub fn mesh_cell_contains(mesh: &Mesh, cell: usize, point: Point, margin: f64) -> bool {
        mesh.cell_faces(cell).iter().all(|&face| {
            let (centre, normal) = (mesh.face_centre(face as usize), mesh.face_normal(face as usize));
            let sign = if mesh.face_cells(face as usize).0 == cell { 1.0 } else { -1.0 };
            sign * (0..mesh.dimension()).map(|axis| (point[axis] - centre[axis]) * normal[axis]).sum::<f64>()
                <= margin
        })
    }
}
