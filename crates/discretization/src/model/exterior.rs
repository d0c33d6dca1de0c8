//! What lies outside a face on a block's boundary. Other blocks may cover any part of it, and a boundary
//! condition applies to the rest.

use riverbed_case::Condition;
use riverbed_geometry::{BlockId, Body, PlanarBoundary, PlanarFace, Polygon, Side};
use riverbed_parallel::Communicator;

use super::definition::{ExposedPart, Model, side_slot};
use crate::cells::BlockFace;
use crate::mortar::{Contact, uncovered_fraction};

/// What lies outside a face on a block's boundary, or outside a part of one.
#[derive(Debug)]
pub struct Exterior<'a> {
    /// The side of the block's bounding box that the face lies on, if any.
    pub side: Option<Side>,
    /// In a mesh, the number that stands for the face's physical names.
    pub boundary_id: Option<u32>,
    /// The condition on the part that no block covers, with its name in the case. `None` means a wall: no slip
    /// in free flow, and no flow in a porous medium.
    pub condition: Option<&'a (String, Condition)>,
    /// The parts that other blocks cover.
    pub contacts: Vec<Contact>,
}

impl Exterior<'_> {
    /// The fraction of the face that no block covers.
    pub fn uncovered(&self) -> f64 {
        uncovered_fraction(&self.contacts)
    }
}

impl Model {
    pub(crate) fn exterior(&self, block: BlockId, face: &BlockFace) -> Exterior<'_> {
        let &BlockFace { side, boundary_id, .. } = face;
        let condition = self
            .condition_index(block, side, boundary_id)
            .map(|index| &self.case.blocks[block].boundary[index]);
        Exterior { side, boundary_id, condition, contacts: self.contacts(block, face) }
    }

    /// The position of a face's condition in the block's `boundary`. One that is given for a physical name of a
    /// mesh takes precedence over one for a side.
    fn condition_index(&self, block: BlockId, side: Option<Side>, boundary_id: Option<u32>) -> Option<usize> {
        let boundary = &self.boundaries[block];
        let by_name = boundary_id.and_then(|id| boundary.named_conditions.get(&id).copied());
        by_name.or(boundary.side_conditions[side_slot(side)])
    }

    /// The parts of a face that other blocks cover.
    fn contacts(&self, block: BlockId, face: &BlockFace) -> Vec<Contact> {
        let Some(PlanarFace { side, position, polygon }) = &face.planar else { return Vec::new() };
        let ([low, high], tolerance) = (polygon.bounds(), self.bodies[block].tolerance(side.axis));
        let mut contacts = Vec::new();
        for &patch_side in &self.boundaries[block].patches {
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

    /// The parts of a block's boundary on which a condition or a wall acts: rectangles of a grid, and faces of
    /// a mesh, of which each rank looks at its own and equal ones are listed once. It is collective.
    pub(super) fn exposed_parts(&self, comm: &Communicator, block: BlockId) -> Vec<ExposedPart> {
        let body = &self.bodies[block];
        let if_exposed = |face: BlockFace| {
            (uncovered_fraction(&self.contacts(block, &face)) > 0.0).then(|| ExposedPart {
                component: face.component,
                normal_axis: face.planar.as_ref().map(|planar| planar.side.axis),
                condition: self.condition_index(block, face.side, face.boundary_id),
            })
        };
        match body {
            Body::Grid(_) => {
                let as_face = |&PlanarBoundary { side, position, bounds, component, .. }: &PlanarBoundary| {
                    let planar = PlanarFace { side, position, polygon: Polygon::rectangle(bounds) };
                    let side = body.is_on_bounding_box(&planar).then_some(side);
                    BlockFace { component, side, boundary_id: None, planar: Some(planar) }
                };
                self.boundaries[block].planar.iter().map(as_face).filter_map(if_exposed).collect()
            }
            Body::Mesh(mesh) => {
                let cells = mesh.own_boundary_cells();
                let faces = cells.iter().flat_map(|cells| {
                    cells.exterior_faces().map(|face| BlockFace::of_mesh(body, cells, face))
                });
                comm.union(faces.filter_map(if_exposed))
            }
        }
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
            let condition = self
                .condition_index(block, Some(side), None)
                .map(|index| &self.case.blocks[block].boundary[index].1);
            matches!(condition, None | Some(Condition::Velocity(_) | Condition::Symmetry))
                && on_side.all(|&patch| self.mortar(patch).on_overlaps)
        };
        ![false, true].into_iter().any(|high| is_constrained(Side { axis: thinnest, high }))
    }
}
