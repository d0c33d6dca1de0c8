//! Selects the part of a mesh's boundary that every rank needs: the planes that face a plane of a neighbouring block.

use std::collections::HashMap;

use riverbed_parallel::Communicator;

use crate::body::Body;
use crate::contact::{SUSPICIOUS_GAP, padded_box};
use crate::overlap::common_box;
use crate::period::Period;
use crate::space::{Point, Side};

/// Per [side](Side::number), the positions of the planar boundaries that have its normal.
type Planes = [Vec<f64>; 6];

/// Gives every rank those cells of each mesh that may touch or almost touch another block. It is collective.
pub fn gather_facing_cells(comm: &Communicator, bodies: &mut [Body], period: &Period) {
    let boxes: Vec<[Point; 2]> = bodies.iter().map(padded_box).collect();
    let mut planes: HashMap<usize, Planes> = HashMap::new();
    for block in 0..bodies.len() {
        if matches!(bodies[block], Body::Grid(_)) {
            continue;
        }
        let is_near =
            |&other: &usize| other != block && common_box(boxes[block], boxes[other], [0.0; 3]).is_some();
        let neighbours: Vec<usize> = (0..bodies.len()).filter(is_near).collect();
        let mut around = Planes::default();
        for &other in &neighbours {
            let theirs = planes.entry(other).or_insert_with(|| planes_of(comm, &bodies[other]));
            around.iter_mut().zip(theirs).for_each(|(all, positions)| all.extend_from_slice(positions));
        }
        around.iter_mut().for_each(|positions| positions.sort_by(f64::total_cmp));

        // The test is of faces that are still to be refined. It must pass all that `find_contacts` could use, and may
        // pass more.
        let margins = [0, 1, 2].map(|axis| {
            let tolerances = neighbours.iter().chain([&block]).map(|&other| bodies[other].tolerance(axis));
            2.0 * SUSPICIOUS_GAP * bodies[block].extents()[axis] + 100.0 * tolerances.fold(0.0, f64::max)
        });
        let faces_a_plane = |centre: Point, normal: Point| {
            let axis = (1..3)
                .fold(0, |best, axis| if normal[axis].abs() > normal[best].abs() { axis } else { best });
            let side = Side { axis, high: normal[axis] > 0.0 };
            if period.is_on_side(side, centre[axis], margins[axis]) {
                return true;
            }
            let opposite = &around[side.opposite().number()];
            let next = opposite.partition_point(|&position| position < centre[axis] - margins[axis]);
            opposite.get(next).is_some_and(|&position| position <= centre[axis] + margins[axis])
        };
        if let Body::Mesh(mesh) = &mut bodies[block] {
            mesh.gather_boundary(comm, faces_a_plane);
        }
    }
}

/// The planes of a body. For a mesh it is collective, and gives each position only to within the body's tolerance.
fn planes_of(comm: &Communicator, body: &Body) -> Planes {
    let mut planes = Planes::default();
    match body {
        Body::Grid(grid) => {
            grid.planar_boundaries()
                .iter()
                .for_each(|plane| planes[plane.side.number()].push(plane.position));
        }
        Body::Mesh(mesh) => {
            let cells = mesh.own_boundary_cells();
            let faces = cells.iter().flat_map(|cells| {
                cells.exterior_faces().filter_map(|face| body.planar_face(cells.mesh(), face))
            });
            let rounded = faces.map(|face| {
                (
                    face.side.number(),
                    face.side.axis,
                    (face.position / body.tolerance(face.side.axis)).round() as i64,
                )
            });
            for (side, axis, steps) in comm.union(rounded) {
                planes[side].push(steps as f64 * body.tolerance(axis));
            }
        }
    }
    planes
}
