//! Finds where blocks touch, overlap or almost touch, from their geometry alone. Two blocks touch where planar
//! boundaries of theirs lie in the same plane, have opposite normals, and overlap with a positive area. The two ends of a
//! periodic axis count as one plane.

use riverbed_parallel::Communicator;

use crate::body::Body;
use crate::box_index::BoxIndex;
use crate::ids::BlockId;
use crate::overlap::common_point;
use crate::period::Period;
use crate::planar::{PlanarBoundary, flat_box};
use crate::polygon::{Polygon, Rectangle};
use crate::space::{Point, Side, plane_axes};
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
    /// The blocks, in increasing order. They are the same for a mesh that touches itself across a period.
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

/// Finds the contacts of the blocks, given their [planar boundaries](Body::planar_boundaries). Only those pairs are compared
/// whose bounding boxes, padded by the width of a suspicious gap, intersect. It is collective.
pub fn find_contacts(
    comm: &Communicator,
    bodies: &[Body],
    boundaries: &[Vec<PlanarBoundary>],
    period: &Period,
) -> Contacts {
    let (index, mut contacts) = (BoxIndex::new(bodies.iter().map(padded_box)), Contacts::default());
    for a in BlockId::range(bodies.len()) {
        let own = padded_box(&bodies[a]);
        let mut near = index.meeting(own);
        near.retain(|&b| b != a.0);
        // A block on a periodic side also meets those on the opposite side, and may be one of them.
        for side in Side::all(3).filter(|side| period.axes[side.axis]) {
            if (own[0][side.axis]..=own[1][side.axis]).contains(&period.end(side)) {
                let mut opposite = own;
                opposite.iter_mut().for_each(|corner| corner[side.axis] = period.end(side.opposite()));
                near.extend(index.meeting(opposite));
            }
        }
        near.sort_unstable();
        near.dedup();
        for b in near.into_iter().map(BlockId).filter(|&b| b >= a) {
            contacts.compare(
                comm,
                [a, b],
                [a, b].map(|block| (&bodies[block], &boundaries[block][..])),
                period,
            );
        }
    }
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

/// A block's cells, and their planar boundaries.
pub type Bounded<'a> = (&'a Body, &'a [PlanarBoundary]);

impl Contacts {
    /// Records whether two blocks overlap, touch or almost touch.
    fn compare(
        &mut self,
        comm: &Communicator,
        blocks: [BlockId; 2],
        pair: [Bounded<'_>; 2],
        period: &Period,
    ) {
        let [(a, _), (b, _)] = pair;
        let is_same = blocks[0] == blocks[1];
        if !is_same && let Some(point) = common_point(comm, a, b, common_tolerance(a, b)) {
            return self.overlaps.push((blocks, point));
        }
        let (mut patches, gap) = find_patches(pair, period);
        // A block that is compared with itself finds each patch from both of its sides.
        patches.retain(|patch| !is_same || patch.boundaries[0].side.high);
        self.gaps.extend(gap.filter(|_| !is_same).map(|gap| (blocks, gap)));
        self.interfaces.extend((!patches.is_empty()).then_some(Interface { blocks, patches }));
    }
}

fn common_tolerance(a: &Body, b: &Body) -> Point {
    [0, 1, 2].map(|axis| a.tolerance(axis).max(b.tolerance(axis)))
}

/// The patches on which two blocks touch, sorted by the first's boundary and then by the second's; and the width of a
/// suspicious gap, if they have one.
pub fn find_patches(
    [(a, firsts), (b, seconds)]: [Bounded<'_>; 2],
    period: &Period,
) -> (Vec<Patch>, Option<f64>) {
    let (tolerance, mut patches, mut gap) = (common_tolerance(a, b), Vec::new(), None);
    let index =
        BoxIndex::new(seconds.iter().map(|own| flat_box(own.side.axis, own.position, own.bounds, 0.0)));
    for first in firsts {
        let axis = first.side.axis;
        let widest_gap = SUSPICIOUS_GAP * a.extents()[axis].min(b.extents()[axis]);
        let position = period.across(first.side, first.position, tolerance[axis]);
        let near = index.meeting(flat_box(axis, position, first.bounds, widest_gap + 2.0 * tolerance[axis]));
        for second in
            near.into_iter().map(|k| &seconds[k]).filter(|second| second.side == first.side.opposite())
        {
            let distance = (second.position - position).abs();
            if distance <= tolerance[axis] {
                patches.extend(Patch::between(first, second, tolerance));
            } else if distance < widest_gap && Patch::between(first, second, tolerance).is_some() {
                gap = Some(distance);
            }
        }
    }
    (patches, gap)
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
