//! Matches the names in a block's `boundary` to the sides of its bounding box and to the faces of its mesh, and
//! checks the names that only a mesh can confirm.

use std::collections::{BTreeMap, BTreeSet};

use riverbed_case::BoundaryPart;
use riverbed_geometry::{BlockId, Body, Side};
use riverbed_parallel::Communicator;

use super::definition::{BlockComponent, Model, OTHER_SIDE, place};
use super::exposure::Exposure;
use crate::error::{Coordinates, ModelError, ModelWarning};

/// A `where` draws a warning if the area of its faces differs from its own by more than this fraction.
const TOLERATED_AREA_ERROR: f64 = 0.1;

impl Model {
    /// Records where each condition of a block of the case applies, and returns what is wrong with them. It is collective.
    pub(super) fn assign_conditions(&mut self, comm: &Communicator, case_block: usize) -> Vec<ModelError> {
        let (mut errors, mut found) = (Vec::new(), Exposure::default());
        for block in self.parts_of(case_block) {
            errors.extend(self.resolve_boundary_names(block));
            errors.extend(self.unknown_regions(block));
            let mut exposure = self.exposure(comm, block);
            self.boundaries[block].exposed = std::mem::take(&mut exposure.parts);
            found = found.merge(exposure);
        }
        errors.extend(found.undefined.into_iter().map(|(part, point)| ModelError::UndefinedRegion {
            place: self.place_of_condition(case_block, part) + ".where",
            point: Coordinates::new(point, self.dimension),
        }));
        // A misspelt name could make other conditions look unused.
        if errors.is_empty() {
            errors = self.unused_conditions(case_block, &found.regions);
        }
        self.warn_of_unresolved_regions(case_block, &found.regions);
        self.share_pressures(case_block);
        errors
    }

    fn resolve_boundary_names(&mut self, block: BlockId) -> Vec<ModelError> {
        let (case_block, named) = (self.case_block(block), self.bodies[block].named_boundaries());
        let (all, mut errors, mut parts) = (&self.case.blocks[case_block].boundary, Vec::new(), 0..0);
        for of_side in all.chunk_by(|a, b| a.side == b.side) {
            let (name, boundary) = (&of_side[0].side, &mut self.boundaries[block]);
            parts = parts.end..parts.end + of_side.len();
            let place = |key: &str| place(&self.case, case_block, &format!("boundary.{key}"));
            if let Some((_, ids)) = named.iter().find(|(known, _)| known == name) {
                let replaced =
                    ids.iter().filter_map(|&id| boundary.named_conditions.insert(id, parts.clone()));
                if let Some(other) = replaced.map(|other| other.start).min() {
                    errors.push(ModelError::ConflictingConditions {
                        place: place(name),
                        other: all[other].side.clone(),
                    });
                }
            } else if let Some(side) = Side::all(self.dimension).find(|side| side.name() == name) {
                boundary.side_conditions[side.number()] = parts.clone();
            } else if name == "other" {
                boundary.side_conditions[OTHER_SIDE] = parts.clone();
            } else {
                errors.push(ModelError::UnknownBoundary {
                    place: place(name),
                    names: named.iter().map(|(known, _)| known.clone()).collect(),
                    sides: Side::all(self.dimension).map(Side::name).chain(["other"]).collect(),
                });
            }
            let taken = of_side
                .iter()
                .filter(|part| named.iter().any(|(known, _)| part.name.as_ref() == Some(known)));
            errors.extend(taken.map(|part| ModelError::ConditionNameTaken { place: place(&part.key) }));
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
            place: self.place(block, &format!("{}.regions.{name}", self.material(block, 0).permeability_key)),
            names: mesh.region_names.clone(),
        };
        let is_unknown = |name: &&str| !mesh.region_names.iter().any(|known| known == name);
        permeability.region_names().into_iter().filter(is_unknown).map(error).collect()
    }

    /// The components that have faces with a condition, and the area of those in the first of these blocks.
    fn faces_of(&self, case_block: usize, part: usize) -> (BTreeSet<BlockComponent>, f64) {
        let (mut members, mut total) = (BTreeSet::new(), 0.0);
        for block in self.parts_of(case_block) {
            for (exposed, area) in
                self.boundaries[block].exposed.iter().filter(|own| own.0.condition == Some(part))
            {
                members.insert(BlockComponent { block, component: exposed.component });
                total += if members.first().is_some_and(|first: &BlockComponent| first.block == block) {
                    *area
                } else {
                    0.0
                };
            }
        }
        (members, total)
    }

    /// An error for each condition that applies to no face. `regions` are those of the block's [`Exposure`].
    fn unused_conditions(&self, case_block: usize, regions: &BTreeMap<usize, [f64; 2]>) -> Vec<ModelError> {
        let error = |(index, part): (usize, &BoundaryPart)| {
            // A side that happens to be all solid is no mistake of the condition.
            let may_be_unused = self.composition(case_block).is_some()
                && part.region.is_none()
                && part.flow_rate().is_none_or(|rate| rate == 0.0);
            if may_be_unused || !self.faces_of(case_block, index).0.is_empty() {
                return None;
            }
            let place = self.place_of_condition(case_block, index);
            Some(match regions.get(&index) {
                Some(&[0.0, _]) => ModelError::EmptyRegion { place },
                _ => ModelError::unused_condition(place, self.is_periodic(case_block, &part.side)),
            })
        };
        self.case.blocks[case_block].boundary.iter().enumerate().filter_map(error).collect()
    }

    /// Whether the side of a block that has this name lies on a periodic side of the domain.
    fn is_periodic(&self, case_block: usize, name: &str) -> bool {
        let lies_there = |body: &Body, side: Side| {
            self.period.is_on_side(
                side,
                body.bounds()[usize::from(side.high)][side.axis],
                body.tolerance(side.axis),
            )
        };
        let mut sides = Side::all(self.dimension).filter(|side| side.name() == name);
        sides.any(|side| self.parts_of(case_block).any(|block| lies_there(&self.bodies[block], side)))
    }

    /// A condition holds on whole faces. The total of a flow rate does not depend on their area, but all other results do.
    fn warn_of_unresolved_regions(&mut self, case_block: usize, regions: &BTreeMap<usize, [f64; 2]>) {
        for (&part, &[faces, region]) in regions {
            let has_flow_rate = self.case.blocks[case_block].boundary[part].flow_rate().is_some();
            if (faces - region).abs() > TOLERATED_AREA_ERROR * region && !has_flow_rate {
                let place = self.place_of_condition(case_block, part);
                self.warnings.push(ModelWarning::UnresolvedRegion { place, faces, region });
            }
        }
    }

    /// Gives each condition with a flow rate its unknown pressure.
    fn share_pressures(&mut self, case_block: usize) {
        for part in 0..self.case.blocks[case_block].boundary.len() {
            if self.case.blocks[case_block].boundary[part].flow_rate().is_some() {
                let (members, area) = self.faces_of(case_block, part);
                let shared = self.shared_pressure(members, area, self.case.wells.len() + part);
                self.flow_rates.extend(shared.map(|shared| ([case_block, part], shared)));
            }
        }
    }

    fn place_of_condition(&self, case_block: usize, part: usize) -> String {
        place(
            &self.case,
            case_block,
            &format!("boundary.{}", self.case.blocks[case_block].boundary[part].key),
        )
    }
}
