//! What lies outside a face on a block's boundary. Other blocks may cover any part of it, and a boundary
//! condition applies to the rest.

use std::ops::Range;

use riverbed_case::{CUT_OUT, Condition};
use riverbed_geometry::{BlockId, PlanarBoundary, PlanarFace, Polygon, Side, cells_in, flat_box};

use super::composition::{Composition, MaterialId};
use super::definition::{Model, side_slot};
use crate::cells::BlockFace;
use crate::mortar::{Contact, NEGLIGIBLE_FRACTION, uncovered_fraction};

/// What lies outside a face on a block's boundary, or outside a part of one.
#[derive(Debug)]
pub struct Exterior<'a> {
    /// The side of the block's bounding box that the face lies on, if any.
    pub side: Option<Side>,
    /// In a mesh, the number that stands for the face's physical names.
    pub boundary_id: Option<u32>,
    /// The condition on the part that no block covers, with its position in the block's `boundary`. `None` means a wall: no slip
    /// in free flow, and no flow in a porous medium.
    pub condition: Option<(usize, &'a Condition)>,
    /// The solid of another block that makes that part a wall, if any.
    pub solid: Option<MaterialId>,
    /// The parts that other blocks cover.
    pub contacts: Vec<Contact>,
}

impl Exterior<'_> {
    /// The fraction of the face that no block covers.
    pub fn uncovered(&self) -> f64 {
        uncovered_fraction(&self.contacts)
    }
}

/// Whether a fraction of a face is all that its contacts leave.
pub(super) fn is_all(fraction: f64, contacts: &[Contact]) -> bool {
    uncovered_fraction(contacts) - fraction <= NEGLIGIBLE_FRACTION
}

impl Model {
    pub(crate) fn exterior(&self, block: BlockId, face: &BlockFace) -> Exterior<'_> {
        let (&BlockFace { side, boundary_id, .. }, contacts) = (face, self.contacts(block, face));
        let solid = self.solid_behind(block, face, &contacts);
        let condition = self.condition_on(block, face).filter(|_| solid.is_none());
        Exterior { side, boundary_id, condition, solid, contacts }
    }

    /// The positions in the block's `boundary` of the conditions among which a face takes its own. Those for a physical name of
    /// a mesh take precedence over those for a side.
    pub(super) fn candidates(&self, block: BlockId, face: &BlockFace) -> Range<usize> {
        let boundary = &self.boundaries[block];
        let by_name = face.boundary_id.and_then(|id| boundary.named_conditions.get(&id));
        by_name.unwrap_or(&boundary.side_conditions[side_slot(face.side)]).clone()
    }

    /// The last of them that is for the face's physics, and whose `where` is true at its centre.
    pub(super) fn condition_on(&self, block: BlockId, face: &BlockFace) -> Option<(usize, &Condition)> {
        let holds = |&part: &usize| {
            self.data(block).boundary[part]
                .region
                .as_ref()
                .is_none_or(|region| region.at(face.whole.centre()) != 0.0)
        };
        self.candidates(block, face)
            .rev()
            .filter(holds)
            .find_map(|part| Some((part, self.condition(block, part)?)))
    }

    /// The parts of a face that other blocks cover with cells that are not solid.
    pub(super) fn contacts(&self, block: BlockId, face: &BlockFace) -> Vec<Contact> {
        let Some(planar @ PlanarFace { side, position, polygon }) = &face.planar else { return Vec::new() };
        let ([low, high], tolerance) = (polygon.bounds(), self.bodies[block].tolerance(side.axis));
        let (boundary, mut contacts) = (&self.boundaries[block], Vec::new());
        for patch_side in boundary
            .patch_index
            .meeting(planar.padded_box(2.0 * tolerance))
            .into_iter()
            .map(|k| boundary.patches[k])
        {
            let patch = self.patch(patch_side);
            let [own, other] = [patch_side.end, 1 - patch_side.end].map(|end| &patch.boundaries[end]);
            let coplanar = own.side == *side && (own.position - position).abs() <= tolerance;
            let bounds_overlap = (0..2).all(|k| low[k] < patch.bounds[1][k] && patch.bounds[0][k] < high[k]);
            if coplanar
                && bounds_overlap
                && own.component == face.component
                && let Some(on_patch) = polygon.intersection(&Polygon::rectangle(patch.bounds))
            {
                contacts.extend(other.clip(&on_patch).into_iter().map(|part| Contact {
                    patch: patch_side,
                    fraction: part.area() / polygon.area(),
                    polygon: part,
                }));
            }
        }
        contacts
    }

    /// The parts of a face that blocks with materials cover: each with that block's position in the case, and its boundary.
    fn covers(
        &self,
        block: BlockId,
        face: &PlanarFace,
    ) -> impl Iterator<Item = (usize, &PlanarBoundary, Polygon)> {
        let covers = &self.covers[self.case_block(block)];
        let near = covers.index.meeting(face.padded_box(2.0 * self.bodies[block].tolerance(face.side.axis)));
        let facing =
            near.into_iter().map(|k| &covers.boundaries[k]).filter(|own| own.1.side == face.side.opposite());
        facing.filter_map(|(other, boundary)| Some((*other, boundary, boundary.clip(&face.polygon).pop()?)))
    }

    /// The fraction of a face that meets the solids of other blocks.
    pub(super) fn solid_fraction(&self, block: BlockId, face: &BlockFace, contacts: &[Contact]) -> f64 {
        let Some(planar) = &face.planar else { return 0.0 };
        let covered: f64 =
            self.covers(block, planar).map(|(.., part)| part.area() / planar.polygon.area()).sum();
        let fluid = contacts.iter().filter(|contact| self.has_materials(self.neighbour(contact.patch)));
        covered - fluid.map(|contact| contact.fraction).sum::<f64>()
    }

    /// If a face meets solids wherever it has no contact, one of them.
    fn solid_behind(&self, block: BlockId, face: &BlockFace, contacts: &[Contact]) -> Option<MaterialId> {
        let solid = self.solid_fraction(block, face, contacts);
        let planar =
            face.planar.as_ref().filter(|_| solid > NEGLIGIBLE_FRACTION && is_all(solid, contacts))?;
        self.covers(block, planar).find_map(|(other, boundary, part)| {
            let (Composition { grid, clusters, .. }, side) = (self.composition(other)?, boundary.side);
            let inside = boundary.position - 2.0 * side.sign() * grid.tolerance(side.axis);
            let [centre, _] = flat_box(side.axis, inside, [part.centre(); 2], 0.0);
            let [low, high] =
                flat_box(side.axis, inside, part.bounds(), 0.0).map(|corner| grid.locate(corner));
            let cells = [grid.locate(centre)].into_iter().chain(cells_in(low, high.map(|k| k + 1)));
            let runs =
                cells.map(|cell| clusters.map().run_of(cell)).filter(|&run| clusters.of_run(run).is_none());
            let material =
                runs.map(|run| clusters.map().runs()[run].material).find(|&material| material != CUT_OUT)?;
            Some(MaterialId { block: other, material })
        })
    }

    /// Whether a block of free flow can bend like a beam. It can if neither of the two sides normal to its
    /// thinnest direction constrains the normal velocity, by a wall, a prescribed velocity, symmetry or the
    /// resistance of a porous medium.
    pub fn can_bend(&self, block: BlockId) -> bool {
        let extents = self.bodies[block].extents();
        let thinnest = (0..self.dimension).min_by(|&a, &b| extents[a].total_cmp(&extents[b])).unwrap_or(0);
        let is_constrained = |side: Side| {
            let patches = self.boundaries[block].patches.iter();
            let mut on_side = patches.filter(|&&patch| self.patch(patch).boundaries[patch.end].side == side);
            let parts = self.boundaries[block].side_conditions[side.number()].clone();
            let mut conditions = parts.filter_map(|part| self.condition(block, part));
            conditions.all(|condition| matches!(condition, Condition::Velocity(_) | Condition::Symmetry))
                && on_side
                    .all(|&patch| self.mortar(patch).on_overlaps && !self.is_free(self.neighbour(patch)))
        };
        ![false, true].into_iter().any(|high| is_constrained(Side { axis: thinnest, high }))
    }
}
