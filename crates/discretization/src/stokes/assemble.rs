//! The matrix and the load of a subdomain of free flow.

use std::cell::LazyCell;
use std::collections::HashMap;

use riverbed_geometry::{Side, plane_axes};
use riverbed_solver::{LocalProblem, MortarId};

use super::interface::conductances;
use super::scheme::Stokes;
use super::shear::ShearPenalty;
use crate::assembly::{
    BoundaryFace, NormalCondition, Outside, add_square, couple_to_mortar, share_velocity, with_split_faces,
};
use crate::cells::Cells;
use crate::error::DataError;
use crate::quadrature::{GAUSS_POINTS, cube};
use crate::roles;

/// The penalty on jumps uses one conductance for both axes of a face. It is the lesser of the two, but at least
/// this fraction of the greater. Any smaller compliance would be negligible beside the response to stresses
/// that vary along the other axis.
const LEAST_CONDUCTANCE_RATIO: f64 = 1e-4;

impl Stokes<'_> {
    /// The steps add their unknowns in the order that the [parent module](super) lists.
    pub fn assemble(self) -> Result<LocalProblem, DataError> {
        let mut problem = LocalProblem::default();
        problem.add_unknowns(roles::VELOCITY, self.cells.face_count());
        self.add_pressures(&mut problem)?;
        self.add_split_faces(&mut problem);
        self.add_force(&mut problem)?;
        self.add_drag(&mut problem)?;
        let mut penalties = Vec::new();
        self.for_each_boundary_edge(|edge| {
            match self.context.is_compact() {
                true => self.add_compact_boundary(edge, &mut problem),
                false => self.add_boundary_shear(edge, &mut problem),
            }
            penalties.extend(ShearPenalty::of_edge(edge, self.context.viscosity()));
        })?;
        penalties.iter().for_each(|penalty| penalty.assemble(&mut problem));
        let mut flow_rates = HashMap::new();
        for (face, _) in
            with_split_faces(&self.context.boundary, self.split_faces).filter(|(_, split)| split.is_none())
        {
            self.apply_condition(face, &mut flow_rates, &mut problem)?;
        }
        self.add_jump_compliances(&mut problem);
        if self.context.is_compact() {
            self.add_compact_interior(&mut problem);
        } else {
            self.fix_rigid_body_modes(&mut problem.matrix);
            // Per axis a cell has 3 entries off the diagonal, and per pair of axes its edge has 6.
            let dimension = self.cells.grid.dimension;
            problem.matrix.reserve(self.cells.count() * 3 * dimension * dimension);
            self.add_cells(2.0 * self.context.viscosity(), &mut problem);
            self.add_interior_shear(&mut problem);
        }
        if self.cells.grid.has_materials() {
            problem.matrix.drop_eliminated();
        }
        Ok(problem)
    }

    /// Adds the cells' pressures. Their rows are the mass balances, with the sources as their loads.
    fn add_pressures(self, problem: &mut LocalProblem) -> Result<(), DataError> {
        let sources = self.context.sources(self.cells)?;
        let first = problem.add_unknowns(roles::PRESSURE, sources.len()) as usize;
        problem.load.rhs[first..].copy_from_slice(&sources);
        problem.load.prescribed_flow = sources.iter().map(|source| source.abs()).sum();
        if self.context.pinned {
            problem.matrix.roles[first] = roles::DIRICHLET_PRESSURE;
        }
        Ok(())
    }

    /// Adds the split faces, and the bubbles that give their cells' pressure gradients.
    fn add_split_faces(self, problem: &mut LocalProblem) {
        let Self { context, cells, split_faces, bubbles } = self;
        split_faces.iter().for_each(|face| face.add_unknowns(problem));
        bubbles.assemble(cells, split_faces, context.viscosity(), problem);
        for face in split_faces {
            let (velocity, area) = self.outward(face.cell, face.slot);
            problem.matrix.add(face.pressure, velocity, -area);
            face.assemble(problem, &bubbles.gradient(cells, face));
        }
    }

    /// The mean force along a side's axis in the half of each cell that is at that side.
    pub(super) fn half_cell_forces(self, side: Side) -> Result<Vec<f64>, DataError> {
        let half_cell = || {
            cube(self.cells.grid.dimension, GAUSS_POINTS).map(|(mut reference, weight)| {
                reference[side.axis] = 0.5 * (reference[side.axis] + f64::from(side.high));
                (reference, weight)
            })
        };
        self.context.finite_means(self.cells, ("force", |own| &own.force[side.axis]), |force| {
            self.cells.means_by(force, half_cell())
        })
    }

    /// Integrates the force over each face's control volume, which is half of each cell beside it.
    fn add_force(self, problem: &mut LocalProblem) -> Result<(), DataError> {
        let Self { context, cells, bubbles, .. } = self;
        for side in Side::all(cells.grid.dimension).filter(|side| context.has_force(side.axis)) {
            let means = self.half_cell_forces(side)?;
            for (cell, &mean) in means.iter().enumerate() {
                problem.load.rhs[cells.face(cell, side) as usize] -= 0.5 * cells.volume(cell) * mean;
            }
            // A bubble's control volume is its entire cell, so it gets both halves.
            for (cell, velocity) in bubbles.along(side.axis) {
                problem.load.rhs[velocity as usize] -= 0.5 * cells.volume(cell) * means[cell];
            }
        }
        Ok(())
    }

    /// Adds Brinkman's energy μ u·K⁻¹u by the trapezoidal rule, which gives each face that of its control volume.
    fn add_drag(self, problem: &mut LocalProblem) -> Result<(), DataError> {
        let Self { context, cells, bubbles, .. } = self;
        for (cell, k) in context.permeabilities(cells)?.iter().enumerate().filter(|(_, k)| k[0][0] > 0.0) {
            for side in Side::all(cells.grid.dimension) {
                let drag = 0.5 * cells.volume(cell) * context.viscosity() / k[side.axis][side.axis];
                let face = (cells.face(cell, side), 1.0);
                match bubbles.velocity(cell, side.axis) {
                    Some(bubble) => add_square(problem, &[face, (bubble, 1.0)], -drag),
                    None => add_square(problem, &[face], -drag),
                }
            }
        }
        Ok(())
    }

    /// Gives a boundary face a Dirichlet velocity, or adds an unknown for the normal stress on it, which is
    /// prescribed or coupled to the mortar. In the compact formulation, a velocity on an internal interface is shared instead.
    ///
    /// All faces of a flow rate have one trace, which `flow_rates` records. Its conductance is then not found by cancellation.
    fn apply_condition(
        self,
        face: &BoundaryFace<'_>,
        flow_rates: &mut HashMap<MortarId, u32>,
        problem: &mut LocalProblem,
    ) -> Result<(), DataError> {
        let (velocity, area) = self.outward(face.cell, face.slot);
        if let Outside::Solid(_) = face.outside {
            problem.matrix.roles[velocity as usize] = roles::ELIMINATED_VELOCITY;
            return Ok(());
        }
        let (stress, pressure) = match self.context.normal_condition(self.cells, face)? {
            NormalCondition::SharedVelocity(id) => {
                share_velocity(problem, velocity, id);
                return Ok(());
            }
            NormalCondition::Outflow(outflow) => {
                problem.matrix.roles[velocity as usize] = roles::DIRICHLET_VELOCITY;
                problem.load.dirichlet[velocity as usize] = outflow / area;
                problem.load.prescribed_flow += outflow.abs();
                return Ok(());
            }
            NormalCondition::Pressure(pressure) => {
                (problem.add_unknowns(roles::DIRICHLET_PRESSURE, 1), pressure)
            }
            NormalCondition::FlowRate(id, outflow) => {
                let trace = *flow_rates.entry(id).or_insert_with(|| {
                    let trace = problem.add_unknowns(roles::PRESSURE_TRACE, 1);
                    couple_to_mortar(problem, trace, &[(id, 1.0)]);
                    trace
                });
                problem.load.add_exactly(trace, -outflow);
                problem.load.prescribed_flow += outflow.abs();
                (trace, 0.0)
            }
            NormalCondition::Mortar { terms, pressure, outflow } => {
                let trace = problem.add_unknowns(roles::PRESSURE_TRACE, 1);
                problem.load.rhs[trace as usize] = -outflow;
                couple_to_mortar(problem, trace, &terms);
                (trace, pressure)
            }
        };
        problem.load.dirichlet[stress as usize] = pressure;
        problem.matrix.add(stress, velocity, -area);
        Ok(())
    }

    /// Adds this side's term |e| c σₑ in the equation of each stress σₑ that penalises a jump between Stokes
    /// blocks.
    fn add_jump_compliances(self, problem: &mut LocalProblem) {
        let Self { context, cells, .. } = self;
        for (face, exterior) in context.exterior_faces() {
            // Most faces have no such stress, and the block's depth costs a walk through its cells.
            let conductance = LazyCell::new(|| {
                let side = Side::from_number(face.slot);
                let conductances = conductances(cells, face.cell, side, context.viscosity());
                let [a, b] = plane_axes(side.axis).map(|axis| conductances[axis]);
                if cells.grid.dimension == 2 { a } else { a.min(b).max(LEAST_CONDUCTANCE_RATIO * a.max(b)) }
            });
            for contact in &exterior.contacts {
                for (id, area) in
                    context.model.mortar(contact.patch).jumps_on(contact.patch, &contact.polygon)
                {
                    let trace = problem.add_unknowns(roles::SHEAR_TRACE, 1);
                    couple_to_mortar(problem, trace, &[(id, 1.0)]);
                    problem.matrix.add(trace, trace, area * *conductance);
                }
            }
        }
    }

    /// Adds each cell's energy `modulus` × |E| Σ (∂ᵢuᵢ)², and its divergence.
    pub(super) fn add_cells(self, modulus: f64, problem: &mut LocalProblem) {
        let cells = self.cells;
        for cell in 0..cells.count() {
            let (size, pressure) = (cells.size(cell), self.pressure(cell));
            for axis in 0..cells.grid.dimension {
                let [low, high] = cells.faces_along(cell, axis);
                let area = cells.area(cells.index(cell), axis);
                let stiffness = modulus * area / size[axis];
                problem.matrix.add(low, low, -stiffness);
                problem.matrix.add(high, high, -stiffness);
                problem.matrix.add(high, low, stiffness);
                problem.matrix.add(pressure, low, -area);
                problem.matrix.add(pressure, high, area);
            }
        }
    }
}
