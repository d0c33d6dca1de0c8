//! The pressures that several faces or cells of a porous subdomain share: those of the [wells](crate::wells) and of the flow rates.
//!
//! Each is one unknown of the subdomain, so that its conductance is not found by cancellation among its faces. It is a Dirichlet value,
//! or the trace of a mortar unknown whose balance of fluxes prescribes the rate. The wells' come first.
//!
//! Each perforation adds the energy (Σ wⱼλⱼ − p_w)² / R.

use riverbed_case::{Condition, Well, WellControl};
use riverbed_solver::{LocalProblem, LocalSolution};

use super::scheme::Darcy;
use crate::assembly::{add_square, couple_to_mortar};
use crate::cells::PerFace;
use crate::error::DataError;
use crate::roles;

/// Some numbers, each with its position among the distinct ones.
fn positions(numbers: impl Iterator<Item = usize> + Clone) -> (Vec<usize>, Vec<u32>) {
    let mut distinct = Vec::from_iter(numbers.clone());
    distinct.sort_unstable();
    distinct.dedup();
    let positions = numbers.map(|number| distinct.partition_point(|&other| other < number) as u32).collect();
    (distinct, positions)
}

impl Darcy<'_> {
    pub(super) fn add_wells(self, problem: &mut LocalProblem) -> Result<(), DataError> {
        let (Self { context, cells, .. }, (wells, unknowns)) = (self, self.well_unknowns());
        if wells.is_empty() {
            return Ok(());
        }
        for well in wells {
            let Well { control, ends, .. } = context.model.case.wells[well];
            if let WellControl::Pressure(pressure) = control {
                let unknown = problem.add_unknowns(roles::DIRICHLET_PRESSURE, 1);
                problem.load.dirichlet[unknown as usize] = pressure - context.model.hydrostatic(ends[0]);
            } else {
                let trace = problem.add_unknowns(roles::PRESSURE_TRACE, 1);
                couple_to_mortar(problem, trace, &[(context.model.well_pressure(well), 1.0)]);
            }
        }
        let mut elements = self.elements()?;
        for (&(cell, perforation), unknown) in context.perforations.iter().zip(unknowns) {
            let rate = context.prescribed_rate(perforation);
            problem.load.add_exactly(unknown, rate);
            problem.load.prescribed_flow += rate.abs();
            let weights =
                cells.faces(cell).iter().copied().zip(elements.get(cell).point_weights(perforation.offset));
            add_square(
                problem,
                &Vec::from_iter(weights.chain([(unknown, -1.0)])),
                perforation.resistance.recip(),
            );
        }
        Ok(())
    }

    /// Replaces the pressures of the faces of each flow rate by one unknown. This must come last in the assembly.
    pub(super) fn merge_flow_rate_faces(self, problem: &mut LocalProblem) {
        let (parts, merged) = self.flow_rate_unknowns();
        for part in parts {
            let trace = problem.add_unknowns(roles::PRESSURE_TRACE, 1);
            couple_to_mortar(
                problem,
                trace,
                &[(self.context.model.flow_rate(self.context.block, part).0, 1.0)],
            );
        }
        problem.merge_potentials(&merged);
    }

    /// Gives those faces their pressures again.
    pub fn restore_flow_rate_faces(self, solution: &mut LocalSolution) {
        solution.restore_merged(self.flow_rate_unknowns().1);
    }

    /// Per perforation, its rate q and its piezometric p_w.
    pub fn well_flows(self, solution: &LocalSolution) -> Result<Vec<[f64; 2]>, DataError> {
        if self.context.perforations.is_empty() {
            return Ok(Vec::new());
        }
        let mut elements = self.elements()?;
        let flows = self.context.perforations.iter().zip(self.well_unknowns().1).map(
            |(&(cell, perforation), unknown)| {
                let (pressure, weights) =
                    (solution.value(unknown), elements.get(cell).point_weights(perforation.offset));
                let drops = self
                    .cells
                    .faces(cell)
                    .iter()
                    .zip(weights)
                    .map(|(&face, weight)| weight * (pressure - solution.value(face)).high);
                [drops.sum::<f64>() / perforation.resistance, pressure.rounded()]
            },
        );
        Ok(flows.collect())
    }

    /// Adds the wells' terms to the cells' pressures and outflows, which have been found as if there were none.
    pub(super) fn recover_wells(
        self,
        solution: &LocalSolution,
        pressures: &mut [f64],
        outflows: &mut [PerFace],
    ) -> Result<(), DataError> {
        if self.context.perforations.is_empty() {
            return Ok(());
        }
        let mut elements = self.elements()?;
        for (&(cell, perforation), [rate, _]) in
            self.context.perforations.iter().zip(self.well_flows(solution)?)
        {
            let element = elements.get(cell);
            pressures[cell] += rate * element.source_resistance();
            let weights = element.point_weights(perforation.offset);
            outflows[cell].iter_mut().zip(weights).for_each(|(outflow, weight)| *outflow += rate * weight);
        }
        Ok(())
    }

    /// The subdomain's wells, and per perforation the unknown p_w.
    fn well_unknowns(self) -> (Vec<usize>, Vec<u32>) {
        let (wells, positions) = positions(self.context.perforations.iter().map(|own| own.1.well));
        (wells, positions.into_iter().map(|position| self.first_shared_unknown() + position).collect())
    }

    /// The subdomain's flow rates, by their positions in the block's `boundary`. Also each face that one has to itself, with the
    /// unknown that replaces its pressure.
    fn flow_rate_unknowns(self) -> (Vec<usize>, Vec<(u32, u32)>) {
        let faces = Vec::from_iter(self.context.exterior_faces().filter_map(|(face, exterior)| {
            match exterior.condition {
                Some((part, Condition::FlowRate(_))) if exterior.contacts.is_empty() => {
                    Some((self.cells.faces(face.cell)[face.slot], part))
                }
                _ => None,
            }
        }));
        let (parts, positions) = positions(faces.iter().map(|own| own.1));
        let first = self.first_shared_unknown() + self.well_unknowns().0.len() as u32;
        (
            parts,
            faces.into_iter().zip(positions).map(|((face, _), position)| (face, first + position)).collect(),
        )
    }

    fn first_shared_unknown(self) -> u32 {
        self.face_unknowns() + self.cell_centred.map_or(0, |_| self.cells.count() as u32)
    }
}
