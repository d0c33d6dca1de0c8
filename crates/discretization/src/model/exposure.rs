//! The parts of a block's boundary on which a condition or a wall acts.

use std::collections::BTreeMap;

use riverbed_case::Condition;
use riverbed_geometry::{BlockId, Body, FaceRange, Point, Polygon, cells_in, plane_axes};
use riverbed_parallel::Communicator;
use serde::{Deserialize, Serialize};

use super::definition::{ExposedPart, Model, side_slot};
use super::exterior::is_all;
use crate::cells::BlockFace;
use crate::mortar::{NEGLIGIBLE_FRACTION, uncovered_fraction};
use crate::quadrature::GAUSS_POINTS;

/// What a pass over a block's boundary finds. Conditions are known by their positions in its `boundary`.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Exposure {
    /// Each with its area, which is known only if the block [is visited face by face](Model::varies_by_face).
    pub parts: BTreeMap<ExposedPart, f64>,
    /// Per condition with a `where`: the area of the faces at whose centre that is true, and the area on which it is true.
    pub regions: BTreeMap<usize, [f64; 2]>,
    /// Per condition whose `where` is NaN at a face's centre, the least such point.
    pub undefined: BTreeMap<usize, Point>,
}

impl Exposure {
    pub fn merge(mut self, other: Self) -> Self {
        other.parts.into_iter().for_each(|(part, area)| *self.parts.entry(part).or_default() += area);
        other.regions.into_iter().for_each(|(part, areas)| self.add_region(part, areas));
        other.undefined.into_iter().for_each(|(part, point)| self.add_undefined(part, point));
        self
    }

    fn add_region(&mut self, part: usize, areas: [f64; 2]) {
        let sums = self.regions.entry(part).or_default();
        *sums = [sums[0] + areas[0], sums[1] + areas[1]];
    }

    fn add_undefined(&mut self, part: usize, point: Point) {
        let least = self.undefined.entry(part).or_insert(point);
        *least = if point < *least { point } else { *least };
    }
}

impl Model {
    /// Each rank looks at all of a grid, and at its own faces of a mesh. It is collective.
    pub(super) fn exposure(&self, comm: &Communicator, block: BlockId) -> Exposure {
        let (body, mut exposure) = (&self.bodies[block], Exposure::default());
        match body {
            Body::Grid(grid) if self.varies_by_face(block) => {
                for &FaceRange { side, cells: [low, high], component } in grid.boundary() {
                    for index in cells_in(low, high) {
                        self.add_face(
                            block,
                            &BlockFace::of_grid(grid, component, index, side, None),
                            &mut exposure,
                        );
                    }
                }
            }
            Body::Grid(grid) => {
                for &FaceRange { side, cells, component } in grid.boundary() {
                    let all = Polygon::rectangle(
                        cells.map(|cell| plane_axes(side.axis).map(|axis| grid.lines[axis][cell[axis]])),
                    );
                    self.add_face(
                        block,
                        &BlockFace::of_grid(grid, component, cells[0], side, Some(all)),
                        &mut exposure,
                    );
                }
            }
            Body::Mesh(mesh) => {
                for cells in mesh.own_boundary_cells().iter() {
                    for face in cells.exterior_faces().map(|face| BlockFace::of_mesh(body, cells, face)) {
                        self.add_face(block, &face, &mut exposure);
                    }
                }
                return comm.all_gather(exposure).into_iter().fold(Exposure::default(), Exposure::merge);
            }
        }
        exposure
    }

    /// Whether faces on one side may differ in their kind of condition, or their area is needed.
    fn varies_by_face(&self, block: BlockId) -> bool {
        self.data(block).boundary.iter().any(|part| {
            let is_leaking = matches!(part.porous, Some(Condition::Leakage { .. }));
            part.region.is_some() || part.flow_rate().is_some() || is_leaking
        })
    }

    fn add_face(&self, block: BlockId, face: &BlockFace, exposure: &mut Exposure) {
        let contacts = self.contacts(block, face);
        let (solid, area) = (
            self.solid_fraction(block, face, &contacts),
            face.whole.face_area() * uncovered_fraction(&contacts),
        );
        let (component, normal_axis) = (face.component, face.planar.as_ref().map(|planar| planar.side.axis));
        let wall = ExposedPart {
            component,
            normal_axis,
            condition: None,
            slot: side_slot(face.side),
            has_pressure: false,
        };
        if solid > NEGLIGIBLE_FRACTION {
            exposure.parts.entry(wall).or_default();
        }
        if is_all(solid, &contacts) {
            return;
        }
        let found = self.condition_on(block, face);
        let has_pressure = found.is_some_and(|(_, condition)| match condition {
            Condition::Pressure(_) | Condition::ParallelFlow(_) | Condition::Traction(_) => true,
            Condition::Leakage { conductance, .. } => {
                face.whole.estimate(GAUSS_POINTS, conductance).mean != 0.0
            }
            _ => false,
        });
        *exposure
            .parts
            .entry(ExposedPart { condition: found.map(|own| own.0), has_pressure, ..wall })
            .or_default() += area;

        for part in self.candidates(block, face).filter(|&part| self.condition(block, part).is_some()) {
            let Some(region) = &self.data(block).boundary[part].region else { continue };
            let (value, truth) = (region.at(face.whole.centre()), |value: f64| f64::from(value != 0.0));
            if value.is_nan() {
                exposure.add_undefined(part, face.whole.centre());
            }
            let fraction = face
                .whole
                .adapted_rule(region)
                .map_or(truth(value), |rule| rule.mean_of(|point| truth(region.at(point))));
            exposure.add_region(part, [area * truth(value), area * fraction]);
        }
    }
}
