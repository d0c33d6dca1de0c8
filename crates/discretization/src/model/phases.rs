//! From the case's blocks to those of the model: a block with materials is divided into its phases, and its interfaces into
//! theirs.

use riverbed_case::{Block, BoundaryPart, Case, Material};
use riverbed_geometry::{
    BlockId, Body, Interface, Phase, PlanarBoundary, Side, find_patches, for_each_common_faces,
};

use super::composition::{Composition, phase_of};
use super::definition::{SIDE_SLOTS, place, side_slot};
use super::layout::{Layout, SideAreas};
use crate::error::{AxisNames, Coordinates, ModelError, ModelWarning};
use crate::mortar::Part;
use crate::wells::Bore;

/// The model's blocks.
#[derive(Default)]
pub(super) struct Phases {
    pub parts: Vec<Part>,
    pub bodies: Vec<Body>,
    pub planar: Vec<Vec<PlanarBoundary>>,
    pub interfaces: Vec<Interface>,
    /// Per block of the case.
    pub compositions: Vec<Option<Box<Composition>>>,
    pub warnings: Vec<ModelWarning>,
    pub errors: Vec<ModelError>,
}

impl Phases {
    pub fn new(case: &Case, layout: Layout) -> Self {
        let (mut phases, mut firsts, sides) = (Self::default(), vec![0], layout.sides());
        for block in BlockId::range(case.blocks.len()) {
            let composition = phases.compose(case, &layout, block, &sides[block]);
            match &composition {
                Some(composition) => phases.add_phases(block.0, &case.blocks[block], composition),
                None => {
                    let phase = phase_of(&case.blocks[block].materials[0]).expect("a solid block has a map");
                    phases.parts.push(Part { block: block.0, phase, materials: vec![0] });
                    phases.bodies.push(layout.bodies[block].clone());
                    phases.planar.push(layout.planar[block].clone());
                }
            }
            phases.compositions.push(composition);
            firsts.push(phases.parts.len());
        }
        for Interface { blocks: pair, patches } in layout.interfaces {
            let [own, others] = pair.map(|block| (firsts[block.0]..firsts[block.0 + 1]).map(BlockId));
            if pair.iter().all(|&block| phases.compositions[block].is_none()) {
                phases
                    .interfaces
                    .push(Interface { blocks: pair.map(|block| BlockId(firsts[block.0])), patches });
                continue;
            }
            for blocks in own.flat_map(|a| others.clone().map(move |b| [a, b])) {
                let bounded = blocks.map(|block| (&phases.bodies[block], &phases.planar[block][..]));
                let (patches, _) = find_patches(bounded, &layout.period);
                phases.interfaces.extend((!patches.is_empty()).then_some(Interface { blocks, patches }));
            }
        }
        phases.interfaces.sort_by_key(|interface| interface.blocks);
        phases
    }

    /// The composition of a block, if it has materials. This also checks its conditions, and warns of what is wrong with its pores.
    fn compose(
        &mut self,
        case: &Case,
        layout: &Layout,
        block: BlockId,
        sides: &[SideAreas; SIDE_SLOTS],
    ) -> Option<Box<Composition>> {
        let (data, Body::Grid(grid)) = (&case.blocks[block], &layout.bodies[block]) else { return None };
        let map = data.material_map.as_ref()?;
        let mut is_open = sides.map(|side| side.is_open(std::iter::empty()));
        for side in Side::all(grid.dimension).map(Some).chain([None]) {
            let (name, slot) = (side.map_or("other", Side::name), side_slot(side));
            let mut conditions =
                data.boundary.iter().filter(|part| part.side == name).flat_map(BoundaryPart::conditions);
            is_open[slot] = sides[slot].is_open(conditions.clone());
            // A side that happens to be all solid is no mistake of the condition.
            if conditions.next().is_some() && !sides[slot].is_exposed() {
                let is_periodic = side.is_some_and(|side| {
                    let position = layout.bodies[block].bounds()[usize::from(side.high)][side.axis];
                    layout.period.is_on_side(side, position, grid.tolerance(side.axis))
                });
                self.errors.push(ModelError::unused_condition(
                    place(case, block.0, &format!("boundary.{name}")),
                    is_periodic,
                ));
            }
        }
        let slots = layout.planar[block].iter().map(|boundary| layout.slot(block, boundary));
        let openings: Vec<_> = slots.map(|slot| is_open[slot].then_some(slot)).collect();
        let bores = case.wells.iter().zip(SIDE_SLOTS..).flat_map(|(well, number)| {
            Bore::with_copies(well, &layout.period, layout.dimension)
                .into_iter()
                .map(move |bore| (bore, number))
        });
        let wells = Vec::from_iter(
            bores.flat_map(|(bore, number)| bore.openings_in(grid).map(move |(cell, _)| (cell, number))),
        );
        let composition = Composition::new(data, map, grid.clone(), &openings, &wells);
        // A field may close cells in a block that lists no materials.
        let lists_materials = !case.resolved["blocks"][block.0]["materials"].is_null();
        let key = if lists_materials { "materials" } else { data.materials[0].permeability_key };
        self.warnings.extend(pore_warnings(place(case, block.0, key), data, &composition, is_open));
        Some(Box::new(composition))
    }

    /// Adds a block for each phase that has cells, and an interface between those that touch.
    fn add_phases(&mut self, block: usize, data: &Block, composition: &Composition) {
        let Composition { grid, clusters, cells, .. } = composition;
        let mut ids = [None; 3];
        for phase in Phase::ALL.into_iter().filter(|&phase| clusters.count(phase) > 0) {
            let physics = if phase == Phase::Enclosed { Phase::Free } else { phase };
            let materials = (0..)
                .zip(&data.materials)
                .zip(cells)
                .filter(|&((_, own), &cells)| cells > 0 && phase_of(own) == Some(physics));
            ids[phase as usize] = Some(BlockId(self.parts.len()));
            self.parts.push(Part {
                block,
                phase,
                materials: materials.map(|((number, _), _)| number).collect(),
            });
            let body = Body::Grid(grid.of_phase(clusters, phase));
            self.planar.push(body.planar_boundaries());
            self.bodies.push(body);
        }
        let Some(porous) = ids[Phase::Porous as usize] else { return };
        let mut touches = [false; 3];
        for_each_common_faces(clusters.map(), grid.periodic, |faces| {
            if let [Some(a), Some(b)] = faces.runs.map(|run| clusters.of_run(run)) {
                touches[a.phase.min(b.phase) as usize] |= a.phase != b.phase;
            }
        });
        let free = ids.into_iter().zip(touches).filter_map(|(id, touches)| id.filter(|_| touches));
        self.interfaces.extend(free.map(|free| Interface { blocks: [free, porous], patches: Vec::new() }));
    }
}

/// `is_open` tells for each side slot whether fluid can pass.
fn pore_warnings(
    place: String,
    data: &Block,
    composition: &Composition,
    is_open: [bool; SIDE_SLOTS],
) -> Vec<ModelWarning> {
    let Composition { grid, pore_space, .. } = composition;
    let is_driven = |axis: usize| match grid.periodic[axis] {
        true => data.materials.iter().any(|Material { force, .. }| force[axis].as_constant() != Some(0.0)),
        false => is_open[2 * axis] && is_open[2 * axis + 1],
    };
    let axes: Vec<usize> =
        (0..grid.dimension).filter(|&axis| is_driven(axis) && !pore_space.percolates[axis]).collect();
    let lacks_path = is_open.iter().filter(|&&is_open| is_open).count() > 1 && !pore_space.has_path;
    let is_blocked = data.materials.len() > 1 && (lacks_path || !axes.is_empty());
    let blocked =
        is_blocked.then(|| ModelWarning::NothingPercolates { place: place.clone(), axes: AxisNames(axes) });
    let corners = pore_space.corner_contacts.map(|found| ModelWarning::CornerContacts {
        place,
        count: found.count,
        point: Coordinates::new(found.place, grid.dimension),
    });
    blocked.into_iter().chain(corners).collect()
}
