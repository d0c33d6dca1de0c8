//! Finds where blocks touch, overlap or almost touch, from their geometry alone. Two blocks touch where planar
//! boundaries of theirs lie in the same plane, have opposite normals, and overlap with a positive area.

use riverbed_linalg::ordering::longest_axis;
use riverbed_parallel::Communicator;

use crate::body::Body;
use crate::ids::BlockId;
use crate::overlap::{common_box, common_point};
use crate::planar::PlanarBoundary;
use crate::polygon::{Polygon, Rectangle};
use crate::space::{Point, plane_axes};
use crate::tiling::Tiling;

/// A gap below this fraction of the thinner block's thickness is reported, since the blocks were probably meant
/// to touch.
pub(crate) const SUSPICIOUS_GAP: f64 = 1e-3;

/// A planar part of an interface. Each patch has a mortar grid of its own.
#[derive(Clone, Debug)]
pub struct Patch {
    /// The planar boundaries that face each other, in the order of the interface's blocks.
    pub boundaries: [PlanarBoundary; 2],
    /// The intersection of their bounding rectangles.
    pub bounds: Rectangle,
    /// The area that they have in common.
    pub area: f64,
}

/// The common boundary of two blocks.
#[derive(Clone, Debug)]
pub struct Interface {
    /// The blocks, in increasing order.
    pub blocks: [BlockId; 2],
    /// Its planar parts.
    pub patches: Vec<Patch>,
}

/// All pairs of blocks that touch, overlap or almost touch.
#[derive(Debug, Default)]
pub struct Contacts {
    /// Sorted by their blocks, and indexed by [`InterfaceId`](crate::InterfaceId).
    pub interfaces: Vec<Interface>,
    /// Blocks that overlap, with a point in both.
    pub overlaps: Vec<([BlockId; 2], Point)>,
    /// Blocks that almost touch, with the width of the gap.
    pub gaps: Vec<([BlockId; 2], f64)>,
}

/// Finds the contacts of the blocks, given their [planar boundaries](Body::planar_boundaries). A sweep along
/// one axis limits the comparisons to pairs whose bounding boxes, padded by the width of a suspicious gap,
/// intersect. It is collective.
pub fn find_contacts(comm: &Communicator, bodies: &[Body], boundaries: &[Vec<PlanarBoundary>]) -> Contacts {
    let boxes: Vec<[Point; 2]> = bodies.iter().map(padded_box).collect();
    let axis = longest_axis(bodies.iter().map(|body| body.bounds()[0]));
    let mut order: Vec<BlockId> = BlockId::range(bodies.len()).collect();
    order.sort_by(|&a, &b| boxes[a][0][axis].total_cmp(&boxes[b][0][axis]));

    let mut contacts = Contacts::default();
    for (position, &a) in order.iter().enumerate() {
        let near = order[position + 1..].iter().take_while(|&&b| boxes[b][0][axis] <= boxes[a][1][axis]);
        for &b in near.filter(|&&b| common_box(boxes[a], boxes[b], [0.0; 3]).is_some()) {
            contacts.compare(comm, [a.min(b), a.max(b)], bodies, boundaries);
        }
    }
    contacts.interfaces.sort_by_key(|interface| interface.blocks);
    // A gap is intended if a third block fills it, as a fracture does between two blocks of rock.
    let touches = |a: BlockId, b: BlockId| {
        contacts.interfaces.binary_search_by_key(&[a.min(b), a.max(b)], |interface| interface.blocks).is_ok()
    };
    contacts.gaps.retain(|&([a, b], gap)| {
        let is_thin = |block: BlockId| {
            (0..bodies[block].dimension()).any(|axis| {
                bodies[block].extents()[axis]
                    <= gap + 2.0 * bodies[a].tolerance(axis).max(bodies[b].tolerance(axis))
            })
        };
        !BlockId::range(bodies.len()).any(|block| touches(a, block) && touches(b, block) && is_thin(block))
    });
    contacts
}

impl Contacts {
    /// Records whether two blocks overlap, touch or almost touch.
    fn compare(
        &mut self,
        comm: &Communicator,
        blocks: [BlockId; 2],
        bodies: &[Body],
        boundaries: &[Vec<PlanarBoundary>],
    ) {
        let [a, b] = blocks.map(|block| &bodies[block]);
        let tolerance = [0, 1, 2].map(|axis| a.tolerance(axis).max(b.tolerance(axis)));
        if let Some(point) = common_point(comm, a, b, tolerance) {
            return self.overlaps.push((blocks, point));
        }
        let (mut patches, mut gap) = (Vec::new(), None);
        for first in &boundaries[blocks[0]] {
            let axis = first.side.axis;
            let thickness = [a, b].map(|body| body.extents()[axis]);
            for second in boundaries[blocks[1]]
                .iter()
                .filter(|second| second.side.axis == axis && second.side != first.side)
            {
                let distance = (second.position - first.position).abs();
                if distance <= tolerance[axis] {
                    patches.extend(Patch::between(first, second, tolerance));
                } else if distance < SUSPICIOUS_GAP * thickness[0].min(thickness[1])
                    && Patch::between(first, second, tolerance).is_some()
                {
                    gap = Some((blocks, distance));
                }
            }
        }
        self.gaps.extend(gap);
        self.interfaces.extend((!patches.is_empty()).then_some(Interface { blocks, patches }));
    }
}

impl Patch {
    /// The axis that the patch is normal to.
    pub fn normal_axis(&self) -> usize {
        self.boundaries[0].side.axis
    }

    /// The patch that two parallel boundaries share when projected onto one plane, if it has a positive area.
    fn between(first: &PlanarBoundary, second: &PlanarBoundary, tolerance: Point) -> Option<Self> {
        let low = [0, 1].map(|k| first.bounds[0][k].max(second.bounds[0][k]));
        let high = [0, 1].map(|k| first.bounds[1][k].min(second.bounds[1][k]));
        if (0..2).any(|k| high[k] - low[k] <= tolerance[plane_axes(first.side.axis)[k]]) {
            return None;
        }
        let faces = match &first.facets {
            Some(facets) => {
                (0..facets.faces.len()).map(|tile| Tiling::Facets(facets.clone()).tile(tile)).collect()
            }
            None => vec![Polygon::rectangle(first.bounds)],
        };
        let area: f64 = faces.iter().flat_map(|face| second.clip(face)).map(|part| part.area()).sum();
        (area > 0.0).then(|| Self { boundaries: [first.clone(), second.clone()], bounds: [low, high], area })
    }
}

/// A body's bounding box, padded by the width of a suspicious gap.
pub(crate) fn padded_box(body: &Body) -> [Point; 2] {
    let [low, high] = body.bounds();
    let margin = [0, 1, 2].map(|axis| SUSPICIOUS_GAP * body.extents()[axis] + body.tolerance(axis));
    [[0, 1, 2].map(|axis| low[axis] - margin[axis]), [0, 1, 2].map(|axis| high[axis] + margin[axis])]
}
