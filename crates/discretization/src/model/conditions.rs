//! Matches the names in a block's `boundary` to the sides of its bounding box and to the faces of its mesh, and
//! checks the names that only a mesh can confirm.

use riverbed_geometry::{BlockId, Body, Side};
use riverbed_parallel::Communicator;

use super::definition::{Model, OTHER_SIDE};
use crate::error::ModelError;

impl Model {
    /// Records where each condition of a block applies, and returns what is wrong with its names. It is collective.
    pub(super) fn assign_conditions(&mut self, comm: &Communicator, block: BlockId) -> Vec<ModelError> {
        let mut errors = self.resolve_boundary_names(block);
        self.boundaries[block].exposed = self.exposed_parts(comm, block);
        errors.extend(self.unknown_regions(block));
        // A misspelt name could make other conditions look unused.
        if errors.is_empty() && !self.has_materials(block) { self.unused_conditions(block) } else { errors }
    }

    fn resolve_boundary_names(&mut self, block: BlockId) -> Vec<ModelError> {
        let (conditions, named) = (
            Vec::from_iter(self.conditions(block).iter().map(|own| own.0.clone())),
            self.bodies[block].named_boundaries(),
        );
        let mut errors = Vec::new();
        for (index, name) in conditions.iter().enumerate() {
            let boundary = &mut self.boundaries[block];
            if let Some((_, ids)) = named.iter().find(|(known, _)| known == name) {
                let replaced = ids.iter().filter_map(|&id| boundary.named_conditions.insert(id, index));
                if let Some(other) = replaced.min() {
                    let (place, other) = (self.place_of_condition(block, index), conditions[other].clone());
                    errors.push(ModelError::ConflictingConditions { place, other });
                }
            } else if let Some(side) = Side::all(self.dimension).find(|side| side.name() == name) {
                boundary.side_conditions[side.number()] = Some(index);
            } else if name == "other" {
                boundary.side_conditions[OTHER_SIDE] = Some(index);
            } else {
                errors.push(ModelError::UnknownBoundary {
                    place: self.place_of_condition(block, index),
                    names: named.iter().map(|(known, _)| known.clone()).collect(),
                    sides: Side::all(self.dimension).map(Side::name).chain(["other"]).collect(),
                });
            }
        }
        errors
    }

    /// An error for each region that has a permeability but is not in the block's mesh.
    fn unknown_regions(&self, block: BlockId) -> Vec<ModelError> {
        let (Body::Mesh(mesh), Some(permeability)) =
            (&self.bodies[block], self.permeabilities_of(block).next())
        else {
            return Vec::new();
        };
        let error = |name: &str| ModelError::UnknownRegion {
            place: self.place(block, &format!("permeability.regions.{name}")),
            names: mesh.region_names.clone(),
        };
        let is_unknown = |name: &&str| !mesh.region_names.iter().any(|known| known == name);
        permeability.region_names().into_iter().filter(is_unknown).map(error).collect()
    }

    /// An error for each condition that applies to no face.
    fn unused_conditions(&self, block: BlockId) -> Vec<ModelError> {
        let mut used = vec![false; self.conditions(block).len()];
        self.boundaries[block]
            .exposed
            .iter()
            .filter_map(|part| part.condition)
            .for_each(|index| used[index] = true);
        let unused = (0..used.len()).filter(|&index| !used[index]);
        let (body, conditions) = (&self.bodies[block], &self.boundaries[block].side_conditions);
        let is_periodic = |index: usize| {
            Side::all(self.dimension).filter(|side| conditions[side.number()] == Some(index)).any(|side| {
                self.period.is_on_side(
                    side,
                    body.bounds()[usize::from(side.high)][side.axis],
                    body.tolerance(side.axis),
                )
            })
        };
        unused
            .map(|index| {
                ModelError::unused_condition(self.place_of_condition(block, index), is_periodic(index))
            })
            .collect()
    }

    fn place_of_condition(&self, block: BlockId, index: usize) -> String {
        self.place(block, &format!("boundary.{}", self.conditions(block)[index].0))
    }
}
