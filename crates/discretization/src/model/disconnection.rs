//! The warning for a domain that falls apart.

use riverbed_geometry::Body;
use riverbed_linalg::DisjointSets;

use super::definition::{BlockComponent, Model, place_of_cells};
use crate::error::{Coordinates, ModelWarning};

impl Model {
    /// It places one of the parts, and prefers one without a pressure condition, as that is the likelier mistake.
    pub(super) fn disconnection(&self) -> Option<ModelWarning> {
        let parts = self.separate_parts();
        let placed =
            (0..parts.len()).find(|&part| self.components[self.domain_component(parts[part])].closed);
        let placed = placed.unwrap_or(1);
        let (own, other) = (*parts.get(placed)?, *parts.get(usize::from(placed == 0))?);
        Some(ModelWarning::Disconnected {
            place: place_of_cells(&self.case, self.case_block(own.block)),
            point: Coordinates::new(self.bodies[own.block].point_in(own.component), self.dimension),
            other: match other.block == own.block {
                true => "the rest of this block".to_owned(),
                false => format!("block {:?}", self.name(other.block)),
            },
            components: parts.len(),
        })
    }

    /// A member of each connected component of the domain. Isolated pores are normal, so components that lie within blocks
    /// with materials do not count. Those that only a condition on an inner line divides count as one.
    fn separate_parts(&self) -> Vec<BlockComponent> {
        let (mut sets, mut members) = (DisjointSets::new(self.components.len()), Vec::new());
        for block in self.block_ids().filter(|&block| !self.has_materials(block)) {
            let in_domain = &self.boundaries[block].domain_components;
            members.extend((0..in_domain.len() as u32).map(|component| BlockComponent { block, component }));
            if let Body::Mesh(mesh) = &self.bodies[block] {
                let mut firsts = vec![None; in_domain.len()];
                for (component, &own) in mesh.components.iter().zip(in_domain) {
                    let first = *firsts[component.before_opening as usize].get_or_insert(own);
                    sets.join(first as u32, own as u32);
                }
            }
        }
        let mut is_listed = vec![false; self.components.len()];
        members.retain(|&member| {
            let set = sets.root(self.domain_component(member) as u32);
            !std::mem::replace(&mut is_listed[set as usize], true)
        });
        members
    }
}
