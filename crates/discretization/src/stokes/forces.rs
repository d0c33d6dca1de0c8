//! The forces that free flow exerts on the solid and porous materials beside it.
//!
//! They are the reactions of the discrete momentum balance: the derivatives of the energy with respect to the velocities that
//! the material holds. So they sum exactly to the forces that drive the flow.
//!
//! | Velocity | Force on it |
//! |---|---|
//! | Normal, on a solid's face | (p − 2μ ∂ₙuₙ) n × area, the body force on the half cell, and the shear on that half cell's sides |
//! | Tangential, on a half face | τ a, with the [signed area](super::tangential) a |

use riverbed_geometry::{CellIndex, Point, Side};
use riverbed_solver::{LocalSolution, MortarId};

use super::edge::{BoundaryEdge, Edge};
use super::recover::value;
use super::scheme::Stokes;
use super::tangential::{HalfFace, is_high};
use crate::assembly::{NeighbourCell, Outside};
use crate::cells::ABSENT;
use crate::error::DataError;
use crate::model::MaterialId;
use crate::vector::on_axis;

/// Takes a part of the force on a material.
type Sink<'a> = &'a mut dyn FnMut(MaterialId, Point);

impl Stokes<'_> {
    /// Passes on the subdomain's terms. `pressures` are those of its cells, with their hydrostatic part.
    pub fn forces(self, solution: &LocalSolution, pressures: &[f64], add: Sink<'_>) -> Result<(), DataError> {
        for side in Side::all(self.cells.grid.dimension) {
            self.normal_forces(solution, pressures, side, add)?;
        }
        self.for_each_boundary_edge(|edge| {
            edge.boundary.into_iter().for_each(|boundary| self.shear_forces(solution, edge, boundary, add))
        })
    }

    fn own_material(self, material: u16) -> MaterialId {
        MaterialId { block: self.context.model.case_block(self.context.block), material }
    }

    /// The terms of the cells, for the faces on one of their sides.
    fn normal_forces(
        self,
        solution: &LocalSolution,
        pressures: &[f64],
        side: Side,
        add: Sink<'_>,
    ) -> Result<(), DataError> {
        let (Self { context, cells, .. }, forces) = (self, self.half_cell_forces(side)?);
        for face in context.boundary.iter().filter(|face| face.slot == side.number()) {
            let (solid, fraction) = match &face.outside {
                &Outside::Solid(material) => (Some(self.own_material(material)), 1.0),
                Outside::Exterior(exterior) => (exterior.solid, exterior.uncovered()),
                _ => continue,
            };
            let (cell, (_, area)) = (face.cell, self.outward(face.cell, face.slot));
            let [low, high] = cells.faces_along(cell, side.axis).map(|face| value(solution, face));
            let stress =
                pressures[cell] - 2.0 * context.viscosity() * (high - low) / cells.size(cell)[side.axis];
            let body = 0.5 * cells.volume(cell) * (forces[cell] + context.model.case.weight[side.axis]);
            solid
                .into_iter()
                .for_each(|solid| add(solid, on_axis(side.axis, fraction * (area * stress + body))));
        }
        Ok(())
    }

    /// The terms of an edge, for this subdomain's quadrants.
    fn shear_forces(self, solution: &LocalSolution, edge: &Edge<'_>, boundary: &BoundaryEdge, add: Sink<'_>) {
        let stress = self.shear_stress(solution, edge, boundary);
        for (q, c) in (0..4).filter(|&q| edge.cells[q] != ABSENT).flat_map(|q| [(q, 0), (q, 1)]) {
            if boundary.in_block[q ^ (1 << (1 - c))] {
                continue;
            }
            // The half face is tangential to component c, and holds the other component's normal velocity if it is solid.
            let index = boundary.quadrants[q];
            let [along, across] = [c, 1 - c]
                .map(|c| (f64::from(is_high(q, 1 - c)) - 0.5) * self.cells.area(index, edge.axes[1 - c]));
            self.for_each_behind(
                edge,
                (q, index),
                boundary.quadrants[q ^ (1 << (1 - c))],
                c,
                |material, fraction, is_solid| {
                    add(
                        material,
                        on_axis(
                            edge.axes[c],
                            fraction * stress * along * boundary.tangential[c].load_factor(),
                        ),
                    );
                    if is_solid {
                        add(material, on_axis(edge.axes[1 - c], -fraction * stress * across));
                    }
                },
            );
        }
    }

    /// Visits the solid and the porous materials behind a half face: each with its fraction, and whether it is solid. `beyond` is
    /// the index of the cell across the face.
    fn for_each_behind(
        self,
        edge: &Edge<'_>,
        quadrant: (usize, CellIndex),
        beyond: CellIndex,
        c: usize,
        mut visit: impl FnMut(MaterialId, f64, bool),
    ) {
        let model = self.context.model;
        if let Some((material, phase)) = self.cells.grid.material(beyond) {
            return visit(self.own_material(material), 1.0, phase.is_none());
        }
        let exterior = HalfFace::new(self.context, self.cells, edge.axes, quadrant, c).exterior;
        exterior.solid.into_iter().for_each(|solid| visit(solid, exterior.uncovered(), true));
        for contact in
            exterior.contacts.iter().filter(|contact| !model.is_free(model.neighbour(contact.patch)))
        {
            for (cell, overlap) in NeighbourCell::across(model, contact.patch, &contact.polygon) {
                let fraction = contact.fraction * overlap.area() / contact.polygon.area();
                cell.material().into_iter().for_each(|material| visit(material, fraction, false));
            }
        }
    }

    /// τ on an edge of the subdomain boundary.
    fn shear_stress(self, solution: &LocalSolution, edge: &Edge<'_>, boundary: &BoundaryEdge) -> f64 {
        let group = self.context.model.internal_group(self.context.block);
        let shared =
            boundary.shared.and_then(|number| solution.mortar_value(MortarId::multiplier(group, number)));
        boundary.prescribed_stress().or(shared).unwrap_or_else(|| {
            let (constant, compliance) = boundary.stress_law(edge.volume, self.context.viscosity());
            (self.own_parts(edge, solution).iter().sum::<f64>() + constant) / compliance
        })
    }
}
