//! Finds where the boundary of a mesh touches itself.
//!
//! Cells that touch without sharing a face each have a boundary face there, so a node of one, or else the centre of one of
//! its faces, lies on a face of the other. Those *probes* are divided among the ranks in oblique slabs, and each face goes
//! to the ranks whose slabs it meets. An R-tree then gives the probes near each face. The pairs that are found do not
//! depend on the slabs.

use riverbed_parallel::Communicator;
use rstar::primitives::GeomWithData;
use rstar::{AABB, Envelope, RTree, SelectionFunction};

use super::cells::OwnCells;
use super::faces::{NONE, SLOTS};
use super::touch::{BoundaryFace, Probe};
use crate::numbering::LocalIndices;
use crate::point::{Point, difference, dot};

/// A direction that the planes of a mesh are unlikely to be normal to. Its components are positive.
const ACROSS_SLABS: Point = [1.0, 0.618, 0.382];

/// About how many probes for each rank decide the slabs.
const SAMPLES_PER_RANK: usize = 64;

/// The probes in this rank's slab, and the faces that meet it.
pub(super) struct Search {
    /// By increasing number.
    pub faces: Vec<BoundaryFace>,
    probes: Vec<Probe>,
    tree: RTree<GeomWithData<Point, u32>>,
}

impl Search {
    /// It is collective.
    pub fn new(comm: &Communicator, cells: &OwnCells, twins: &[[u32; SLOTS]]) -> Self {
        let faces = || cells.boundary(twins).map(|(cell, slot)| BoundaryFace::new(cells, cell, slot));
        let nodes = LocalIndices::of(cells.boundary(twins).flat_map(|(cell, slot)| cells.face(cell, slot)));
        let at_node = |&index: &u32| Probe {
            point: cells.points[index as usize],
            normal: [0.0; 3],
            node: cells.nodes[index as usize],
        };
        // Two segments cannot overlap unless one holds an end of the other.
        let triangles = faces().filter(|face| face.corners().len() == 3);
        let centres = triangles.map(|face| Probe { point: face.centre(), normal: face.normal(), node: NONE });
        let probes = Vec::from_iter(nodes.numbers.iter().map(at_node).chain(centres));

        let limits = slab_limits(comm, &probes);
        let rank_of = |point: Point| limits.partition_point(|&limit| limit < dot(point, ACROSS_SLABS));
        let mut probes = comm.route(probes.into_iter().map(|probe| (rank_of(probe.point), probe)));
        let bits =
            |probe: &Probe| [probe.point, probe.normal].map(|vector| vector.map(|x| (x + 0.0).to_bits()));
        probes.sort_unstable_by_key(|probe| (bits(probe), probe.node));
        probes.dedup_by_key(|probe| bits(probe));
        let faces = comm.route(faces().flat_map(|face| {
            let [low, high] = face.reach().map(rank_of);
            (low..=high).map(move |rank| (rank, face))
        }));
        let entries = probes.iter().zip(0..).map(|(probe, index)| GeomWithData::new(probe.point, index));
        Self { faces, tree: RTree::bulk_load(entries.collect()), probes }
    }

    /// The probes of this slab that may lie on a face, in no particular order.
    pub fn near(&self, face: &BoundaryFace) -> impl Iterator<Item = &Probe> {
        let [low, high] = face.reach();
        let near = Near { reach: AABB::from_corners(low, high), face: *face, normal: face.normal() };
        self.tree.locate_with_selection_function(near).map(|entry| &self.probes[entry.data as usize])
    }
}

/// Selects the points in the box around a face that are near its plane. The box alone is large if the face is long and
/// oblique.
struct Near {
    reach: AABB<Point>,
    face: BoundaryFace,
    normal: Point,
}

impl SelectionFunction<GeomWithData<Point, u32>> for Near {
    fn should_unpack_parent(&self, envelope: &AABB<Point>) -> bool {
        let offset = |sign: f64| {
            let corner = |axis: usize| {
                if sign * self.normal[axis] > 0.0 { envelope.upper() } else { envelope.lower() }
            };
            dot(difference([0, 1, 2].map(|axis| corner(axis)[axis]), self.face.corners()[0]), self.normal)
        };
        self.reach.intersects(envelope)
            && offset(-1.0) <= self.face.margin()
            && offset(1.0) >= -self.face.margin()
    }

    fn should_unpack_leaf(&self, leaf: &GeomWithData<Point, u32>) -> bool {
        self.should_unpack_parent(&AABB::from_point(*leaf.geom()))
    }
}

/// The heights along [`ACROSS_SLABS`] that divide all ranks' probes evenly among them.
fn slab_limits(comm: &Communicator, probes: &[Probe]) -> Vec<f64> {
    let stride = 1 + comm.total(probes.len() as f64) as usize / (SAMPLES_PER_RANK * comm.size());
    let own = Vec::from_iter(probes.iter().step_by(stride).map(|probe| dot(probe.point, ACROSS_SLABS)));
    let mut heights = comm.all_gather(own).concat();
    heights.sort_unstable_by(f64::total_cmp);
    (1..comm.size()).filter_map(|rank| heights.get(rank * heights.len() / comm.size()).copied()).collect()
}
