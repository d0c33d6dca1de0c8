//! Finds a point at which two blocks overlap. Each rank tests its own slice of a mesh, and the point does not depend on
//! the number of ranks.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use riverbed_mesh::{Mesh, Submesh};
use riverbed_parallel::Communicator;

use crate::body::Body;
use crate::box_index::BoxIndex;
use crate::grid::Grid;
use crate::mesh_body::MeshBody;
use crate::space::Point;

/// The overlap of two meshes is tested with at most this many points of each.
const OVERLAP_SAMPLES: usize = 64;

/// The intersection of two boxes, if it is thicker than the `tolerance` along every axis.
pub(crate) fn common_box(a: [Point; 2], b: [Point; 2], tolerance: Point) -> Option<[Point; 2]> {
    let low = [0, 1, 2].map(|axis| a[0][axis].max(b[0][axis]));
    let high = [0, 1, 2].map(|axis| a[1][axis].min(b[1][axis]));
    (0..3).all(|axis| high[axis] - low[axis] > tolerance[axis]).then_some([low, high])
}

/// A point inside both bodies. The search is exact for two grids. For a mesh it tries vertices and cell centres, and is
/// collective.
pub(crate) fn common_point(comm: &Communicator, a: &Body, b: &Body, tolerance: Point) -> Option<Point> {
    let common = common_box(a.bounds(), b.bounds(), tolerance)?;
    let boxes_of = |grid: &Grid| -> Vec<[Point; 2]> {
        let boxes = grid.boxes_in(grid.locate(common[0]), grid.locate(common[1]).map(|cell| cell + 1));
        boxes.map(|(cells, _)| cells.map(|cell| grid.corner(cell))).collect()
    };
    let region = |boxes: Vec<[Point; 2]>| Region::new(boxes, a.dimension(), tolerance);
    match (a, b) {
        (Body::Grid(a), Body::Grid(b)) => {
            let other = region(boxes_of(b));
            let [low, high] = boxes_of(a)
                .into_iter()
                .find_map(|own| other.near(own).find_map(|other| common_box(own, other, tolerance)))?;
            Some([0, 1, 2].map(|axis| 0.5 * (low[axis] + high[axis])))
        }
        (Body::Grid(grid), Body::Mesh(mesh)) | (Body::Mesh(mesh), Body::Grid(grid)) => {
            let region = region(boxes_of(grid));
            region.samples(comm, region.cells_of(mesh).as_ref()).first().copied()
        }
        (Body::Mesh(a), Body::Mesh(b)) => {
            let region = region(vec![common]);
            let (a, b) = (region.cells_of(a), region.cells_of(b));
            [(&a, &b), (&b, &a)].into_iter().find_map(|(own, other)| {
                let points = region.samples(comm, own.as_ref());
                let first_inside = other.as_ref().map(Submesh::mesh).and_then(|other| {
                    points.iter().position(|&point| {
                        (0..other.cell_count())
                            .any(|cell| Body::mesh_cell_contains(other, cell, point, -tolerance[0]))
                    })
                });
                comm.union(first_inside).first().map(|&index| points[index])
            })
        }
    }
}

/// A union of boxes.
struct Region {
    boxes: Vec<[Point; 2]>,
    index: BoxIndex,
    dimension: usize,
    tolerance: Point,
}

impl Region {
    fn new(boxes: Vec<[Point; 2]>, dimension: usize, tolerance: Point) -> Self {
        Self { index: BoxIndex::new(boxes.iter().copied()), boxes, dimension, tolerance }
    }

    /// Its boxes that overlap or touch another.
    fn near(&self, bounds: [Point; 2]) -> impl Iterator<Item = [Point; 2]> {
        self.index.meeting(bounds).into_iter().map(|position| self.boxes[position])
    }

    /// Whether a box, which may be a point, reaches into one of its own by more than the tolerance.
    fn is_reached_by(&self, [from, to]: [Point; 2]) -> bool {
        self.near([from, to]).any(|[low, high]| {
            let mut margins = self.tolerance.into_iter().enumerate().take(self.dimension);
            margins.all(|(axis, margin)| low[axis] + margin < to[axis] && from[axis] < high[axis] - margin)
        })
    }

    /// This rank's refined cells of a mesh whose parents reach into it.
    fn cells_of(&self, mesh: &MeshBody) -> Option<Submesh> {
        mesh.slice()?.own_cells(|bounds| self.is_reached_by(bounds)).map(Submesh::into_fine)
    }

    /// A sample of the vertices and centres of all ranks' `cells` that lie inside it. It is collective.
    fn samples(&self, comm: &Communicator, cells: Option<&Submesh>) -> Vec<Point> {
        let points = cells.into_iter().flat_map(|cells| vertices_and_centres(cells.mesh()));
        sample(comm, points.filter(|&point| self.is_reached_by([point; 2])))
    }
}

fn vertices_and_centres(mesh: &Mesh) -> impl Iterator<Item = Point> {
    mesh.points().iter().copied().chain((0..mesh.cell_count()).map(|cell| mesh.cell_centre(cell)))
}

/// On every rank, those of all ranks' points that have the lowest hashes, which is a uniform sample. It is collective.
fn sample(comm: &Communicator, points: impl Iterator<Item = Point>) -> Vec<Point> {
    let hasher = BuildHasherDefault::<DefaultHasher>::new();
    let mut own: Vec<_> =
        points.map(|point| point.map(f64::to_bits)).map(|bits| (hasher.hash_one(bits), bits)).collect();
    own.sort_unstable();
    own.dedup();
    own.truncate(OVERLAP_SAMPLES);
    comm.union(own).into_iter().take(OVERLAP_SAMPLES).map(|(_, bits)| bits.map(f64::from_bits)).collect()
}
