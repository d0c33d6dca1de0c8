//! Finds a point at which two blocks overlap. Each rank tests its own slice of a mesh, and the point does not depend on
//! the number of ranks.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use riverbed_mesh::{Mesh, Submesh};
use riverbed_parallel::Communicator;

use crate::body::Body;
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
    let reaches_into = |[from, to]: [Point; 2], boxes: &[[Point; 2]]| {
        boxes.iter().any(|[low, high]| {
            (0..a.dimension()).all(|axis| {
                low[axis] + tolerance[axis] < to[axis] && from[axis] < high[axis] - tolerance[axis]
            })
        })
    };
    // This rank's refined cells of a mesh whose parents reach into one of these boxes.
    let near = |mesh: &MeshBody, boxes: &[[Point; 2]]| {
        mesh.slice()?.own_cells(|bounds| reaches_into(bounds, boxes)).map(Submesh::into_fine)
    };
    let samples = |cells: &Option<Submesh>, boxes: &[[Point; 2]]| {
        let points = cells.iter().flat_map(|cells| vertices_and_centres(cells.mesh()));
        sample(comm, points.filter(|&point| reaches_into([point; 2], boxes)))
    };
    match (a, b) {
        (Body::Grid(a), Body::Grid(b)) => {
            let others = boxes_of(b);
            let [low, high] = boxes_of(a)
                .into_iter()
                .find_map(|own| others.iter().find_map(|&other| common_box(own, other, tolerance)))?;
            Some([0, 1, 2].map(|axis| 0.5 * (low[axis] + high[axis])))
        }
        (Body::Grid(grid), Body::Mesh(mesh)) | (Body::Mesh(mesh), Body::Grid(grid)) => {
            let boxes = boxes_of(grid);
            samples(&near(mesh, &boxes), &boxes).first().copied()
        }
        (Body::Mesh(a), Body::Mesh(b)) => {
            let (a, b) = (near(a, &[common]), near(b, &[common]));
            [(&a, &b), (&b, &a)].into_iter().find_map(|(own, other)| {
                let points = samples(own, &[common]);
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
