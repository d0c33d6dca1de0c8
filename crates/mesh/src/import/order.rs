//! What is lost when elements of higher order are reduced to their corners.

use riverbed_parallel::Communicator;
use serde::{Deserialize, Serialize};

use crate::gmsh::{EdgeNode, GmshContents};
use crate::numbering::LocalIndices;
use crate::point::{Point, bounds, cross, describe, difference, length, rounding_error};
use crate::slice::Remarks;

/// An edge is curved if a node lies further from its chord than this fraction of the chord's length.
const LEAST_CURVATURE: f64 = 1e-6;

/// A node of a curved edge. The greatest is the furthest from its chord.
#[derive(Clone, Copy, PartialEq, PartialOrd, Serialize, Deserialize)]
struct Bulge {
    distance: f64,
    point: Point,
    element: u64,
}

/// The reduction of a file's cells to first order.
pub(super) struct Reduction {
    order: usize,
    largest_bulge: Option<Bulge>,
}

impl Reduction {
    /// `None` if the elements of that dimension are all of first order. It is collective.
    pub fn of(comm: &Communicator, file: &GmshContents, dimension: usize) -> Option<Self> {
        let order = Some(file.order(dimension)).filter(|&order| order > 1)?;
        let nodes = file.edge_nodes(dimension).flat_map(|EdgeNode { ends: [a, b], node, .. }| [a, b, node]);
        let nodes = LocalIndices::of(nodes);
        let points = file.nodes.fetch(comm, nodes.numbers.clone());
        let bulge = |EdgeNode { element, ends: [a, b], node }| {
            let [start, end, point] = [a, b, node].map(|node| points[nodes.index(node) as usize]);
            let chord = difference(end, start);
            let distance = length(cross(chord, difference(point, start))) / length(chord);
            let noise = LEAST_CURVATURE * length(chord) + rounding_error(bounds([start, end]));
            (distance > noise).then_some(Bulge { distance, point, element: element.0 })
        };
        let larger = |a: Bulge, b: Bulge| if b > a { b } else { a };
        let own = file.edge_nodes(dimension).filter_map(bulge).reduce(larger);
        Some(Self { order, largest_bulge: comm.all_gather(own).into_iter().flatten().reduce(larger) })
    }

    /// `project` takes the file's coordinates to the mesh's.
    pub fn report(self, dimension: usize, project: impl Fn(Point) -> Point, remarks: &mut Remarks) {
        let reduced = format!("elements of order {} are reduced to their corners", self.order);
        match self.largest_bulge {
            None => remarks.notes.push(format!("{reduced}; all their edges are straight")),
            Some(Bulge { distance, point, element }) => remarks.warnings.push(format!(
                "{reduced}, which straightens curved edges by up to {distance:.2e}, at {} in element {element}. To \
                 follow a curve more closely, mesh it more finely",
                describe(project(point), dimension)
            )),
        }
    }
}
