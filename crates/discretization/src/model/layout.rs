//! The case's blocks as whole shapes, whatever their materials, and where they touch.

use riverbed_case::{Case, Condition};
use riverbed_geometry::{
    BlockId, Body, BoxIndex, Contacts, Interface, MeshBody, Patch, Period, PlanarBoundary, find_contacts,
    flat_box, gather_facing_cells,
};
use riverbed_parallel::Communicator;

use super::bodies::{build_bodies, join_periodic_sides};
use super::definition::{Covers, SIDE_SLOTS, place, place_of_cells, side_slot};
use crate::error::{Coordinates, ModelError, ModelWarning};
use crate::mortar::NEGLIGIBLE_FRACTION;

/// Its lists and its ids are by the case's blocks.
pub(super) struct Layout {
    pub dimension: usize,
    pub bodies: Vec<Body>,
    pub planar: Vec<Vec<PlanarBoundary>>,
    pub period: Period,
    pub interfaces: Vec<Interface>,
    pub warnings: Vec<ModelWarning>,
}

impl Layout {
    /// Fails if a mesh has the wrong dimension, or if blocks overlap. It is collective.
    pub fn new(comm: &Communicator, case: &Case, meshes: Vec<MeshBody>) -> Result<Self, Vec<ModelError>> {
        let (mut bodies, mut warnings) = build_bodies(case, meshes);
        let dimension = case.dimension.unwrap_or_else(|| bodies[0].dimension());
        fail_if_any(wrong_dimensions(case, &bodies, dimension))?;
        let ignored = case.first_use_of_z.iter().filter(|_| dimension == 2);
        warnings.extend(ignored.map(|key| ModelWarning::NoThirdAxis { place: case.place(key) }));
        let period = join_periodic_sides(case, &mut bodies);
        gather_facing_cells(comm, &mut bodies, &period);
        let planar: Vec<_> = bodies.iter().map(Body::planar_boundaries).collect();
        let Contacts { interfaces, overlaps, gaps } = find_contacts(comm, &bodies, &planar, &period);

        let describe = |[a, b]: [BlockId; 2]| (place_of_cells(case, b.0), case.blocks[a].name.clone());
        warnings.extend(gaps.into_iter().map(|(blocks, width)| {
            let (place, other) = describe(blocks);
            ModelWarning::Gap { place, other, width }
        }));
        let overlaps = overlaps.into_iter().map(|(blocks, point)| {
            let (place, other) = describe(blocks);
            let has_grid = blocks.iter().any(|&block| bodies[block].as_grid().is_some());
            let remedy =
                if has_grid { "move one, or make room in a grid with \"exclude\"" } else { "move one" };
            ModelError::BlocksOverlap { place, other, point: Coordinates::new(point, dimension), remedy }
        });
        fail_if_any(overlaps.collect())?;
        Ok(Self { dimension, bodies, planar, period, interfaces, warnings })
    }

    /// Each patch from both of its sides: the block, its end of the patch, and the block across it.
    fn patch_sides(&self) -> impl Iterator<Item = (BlockId, &Patch, usize, BlockId)> {
        self.interfaces.iter().flat_map(|Interface { blocks, patches }| {
            patches.iter().flat_map(|patch| [0, 1].map(|end| (blocks[end], patch, end, blocks[1 - end])))
        })
    }

    /// The side slot of one of a block's planar boundaries.
    pub fn slot(&self, block: BlockId, &PlanarBoundary { side, position, .. }: &PlanarBoundary) -> usize {
        side_slot(self.bodies[block].is_on_bounding_box(side, position).then_some(side))
    }

    /// Per block.
    pub fn covers(&self, case: &Case) -> Vec<Covers> {
        let mut lists = vec![Vec::new(); self.bodies.len()];
        for (block, patch, end, other) in
            self.patch_sides().filter(|own| case.blocks[own.3].material_map.is_some())
        {
            let bounds = flat_box(patch.normal_axis(), patch.boundaries[end].position, patch.bounds, 0.0);
            let boundary = PlanarBoundary { bounds: patch.bounds, ..patch.boundaries[1 - end].clone() };
            lists[block].push((bounds, (other.0, boundary)));
        }
        let covers = |list: Vec<(_, _)>| {
            let (boxes, boundaries): (Vec<_>, _) = list.into_iter().unzip();
            Covers { boundaries, index: BoxIndex::new(boxes.into_iter()) }
        };
        lists.into_iter().map(covers).collect()
    }

    /// Per grid and side slot, how it meets its surroundings.
    pub fn sides(&self) -> Vec<[SideAreas; SIDE_SLOTS]> {
        let mut sides = vec![[SideAreas::default(); SIDE_SLOTS]; self.bodies.len()];
        for block in BlockId::range(sides.len()) {
            for boundary @ PlanarBoundary { bounds: [low, high], .. } in &self.planar[block] {
                sides[block][self.slot(block, boundary)].total += (high[0] - low[0]) * (high[1] - low[1]);
            }
        }
        for (block, patch, end, _) in self.patch_sides() {
            sides[block][self.slot(block, &patch.boundaries[end])].covered += patch.area;
        }
        sides
    }
}

/// The area of a grid's faces in one side slot, and the part of it that other blocks cover.
#[derive(Clone, Copy, Default)]
pub(super) struct SideAreas {
    total: f64,
    covered: f64,
}

impl SideAreas {
    pub fn is_exposed(self) -> bool {
        self.total - self.covered > NEGLIGIBLE_FRACTION * self.total
    }

    /// Whether fluid can pass, given the block's conditions on that side.
    pub fn is_open<'a>(self, mut conditions: impl Iterator<Item = &'a Condition>) -> bool {
        self.covered > 0.0 || conditions.any(|condition| !matches!(condition, Condition::Symmetry))
    }
}

fn wrong_dimensions(case: &Case, bodies: &[Body], dimension: usize) -> Vec<ModelError> {
    let wrong = bodies.iter().map(Body::dimension).enumerate().filter(|&(_, own)| own != dimension);
    let error = |(block, mesh)| ModelError::WrongDimension {
        place: place(case, block, "mesh"),
        mesh,
        case: dimension,
    };
    let flat = dimension == 2 && case.periodic[2];
    wrong
        .map(error)
        .chain(flat.then(|| ModelError::PeriodicDepth { place: case.place("periodic") }))
        .collect()
}

pub(super) fn fail_if_any(errors: Vec<ModelError>) -> Result<(), Vec<ModelError>> {
    if errors.is_empty() { Ok(()) } else { Err(errors) }
}
