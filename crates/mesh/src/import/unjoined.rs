//! Warnings about cells that touch but are not joined, so that no water crosses between them. Every rank gets the same.

use riverbed_parallel::Communicator;

use super::cells::OwnCells;
use super::faces::SLOTS;
use super::search::Search;
use super::touch::{BoundaryFace, Probe, Touch};
use crate::numbering::{LocalIndices, directory_rank};
use crate::point::{Point, describe};

const JOIN_SHAPES: &str = "In Gmsh, join touching shapes with BooleanFragments or Coherence";

/// Warns of coincident nodes. Shapes that were meshed separately have their own nodes where they touch. It is collective.
pub(super) fn unmerged_nodes(
    comm: &Communicator,
    own: &OwnCells,
    twins: &[[u32; SLOTS]],
    dimension: usize,
) -> Option<String> {
    let on_boundary =
        LocalIndices::of(own.boundary(twins).flat_map(|(cell, slot)| own.face(cell, slot))).numbers;
    // Adding zero turns -0 into 0.
    let bits = |point: Point| point.map(|x| (x + 0.0).to_bits());
    let nodes = on_boundary.into_iter().map(|index| (own.nodes[index as usize], own.points[index as usize]));
    let mut nodes = comm.route(nodes.map(|node| (directory_rank(bits(node.1), comm.size()), node)));
    nodes.sort_unstable_by_key(|&(number, point)| (bits(point), number));

    let repeats = nodes.windows(2).filter(|pair| pair[0].0 != pair[1].0 && pair[0].1 == pair[1].1);
    let first = repeats.map(|pair| pair[1]).min_by_key(|&(number, _)| number);
    let (_, point) = comm.all_gather(first).into_iter().flatten().min_by_key(|&(number, _)| number)?;
    Some(format!(
        "two nodes lie at {:?}, so the cells there are not joined and nothing flows between them. {JOIN_SHAPES}",
        &point[..dimension]
    ))
}

/// Warns of the first boundary face that another part of the boundary touches, and counts them. It is collective.
pub(super) fn touching_faces(
    comm: &Communicator,
    cells: &OwnCells,
    search: &Search,
    dimension: usize,
) -> Option<String> {
    let halves = cells.ranges.scaled(SLOTS);
    let is_touched = |face: &&BoundaryFace| search.near(face).any(|probe| face.touch(probe).is_some());
    let touched = search.faces.iter().filter(is_touched).map(|face| (halves.rank_of(face.half), face.half));
    let touched = LocalIndices::of(comm.route(touched).into_iter()).numbers;
    let count = comm.total(touched.len() as f64);
    let with_tag = |&half: &u32| (half, cells.element_tags[(half as usize - halves.own().start) / SLOTS]);
    let (half, tag) = comm.first(touched.first().map(with_tag))?;

    let face = search.faces.iter().find(|face| face.half == half);
    let touches = face.into_iter().flat_map(|face| {
        search.near(face).filter_map(|probe: &Probe| Some((face.touch(probe)?, probe.point)))
    });
    let earlier = |a: (Touch, Point), b: (Touch, Point)| if b < a { b } else { a };
    let (touch, point) = comm.all_gather(touches.reduce(earlier)).into_iter().flatten().reduce(earlier)?;
    let place = describe(point, dimension);
    let cause = match touch {
        Touch::HangingNode => {
            format!("a hanging node at {place} lies on a face of element {tag} but is not its corner")
        }
        Touch::OtherFace => format!(
            "the mesh does not conform at {place}, where element {tag} meets a face with other corners"
        ),
        Touch::NearCorner => {
            format!("two nodes lie at {place}, to within rounding, and only one is a corner of element {tag}")
        }
    };
    Some(format!(
        "{cause}, so the cells there are not joined and no water crosses between them; faces that are closed in this way: \
         {count}. {JOIN_SHAPES}, or make each part a block of its own, since the faces of two blocks need not match"
    ))
}
