//! The [wells](crate::wells) of a porous subdomain. Each perforation adds the energy (Σ wⱼλⱼ − p_w)² / R, and an unknown for
//! p_w. That is a Dirichlet value, or the trace of one mortar unknown whose balance of fluxes prescribes the well's rate.

use riverbed_case::{Well, WellControl};
use riverbed_solver::{LocalProblem, LocalSolution};

use super::scheme::Darcy;
use crate::assembly::{add_square, couple_to_mortar};
use crate::cells::PerFace;
use crate::error::DataError;
use crate::roles;

impl Darcy<'_> {
    pub(super) fn add_wells(self, problem: &mut LocalProblem) -> Result<(), DataError> {
        let Self { context, cells, .. } = self;
        if context.perforations.is_empty() {
            return Ok(());
        }
        let mut elements = self.elements()?;
        for (&(cell, perforation), unknown) in context.perforations.iter().zip(self.first_well_unknown()..) {
            let Well { control, ends, .. } = context.model.case.wells[perforation.well];
            if let WellControl::Pressure(pressure) = control {
                problem.add_unknowns(roles::DIRICHLET_PRESSURE, 1);
                problem.load.dirichlet[unknown as usize] = pressure - context.model.hydrostatic(ends[0]);
            } else {
                let rate = context.prescribed_rate(perforation);
                problem.add_unknowns(roles::PRESSURE_TRACE, 1);
                couple_to_mortar(problem, unknown, &[(context.model.well_pressure(perforation.well), 1.0)]);
                problem.load.rhs[unknown as usize] = rate;
                problem.load.prescribed_flow += rate.abs();
            }
            debug_assert_eq!(problem.matrix.roles.len(), unknown as usize + 1);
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

    /// Per perforation, its rate q and its piezometric p_w.
    pub fn well_flows(self, solution: &LocalSolution) -> impl Iterator<Item = [f64; 2]> {
        self.context.perforations.iter().zip(self.first_well_unknown()..).map(
            move |(&(_, perforation), unknown)| {
                let leaving = solution.outflow(unknown).expect("p_w is no interior unknown");
                [self.context.prescribed_rate(perforation) - leaving, solution.value(unknown).rounded()]
            },
        )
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
            self.context.perforations.iter().zip(self.well_flows(solution))
        {
            let element = elements.get(cell);
            pressures[cell] += rate * element.source_resistance();
            let weights = element.point_weights(perforation.offset);
            outflows[cell].iter_mut().zip(weights).for_each(|(outflow, weight)| *outflow += rate * weight);
        }
        Ok(())
    }

    fn first_well_unknown(self) -> u32 {
        self.face_unknowns() + self.cell_centred.map_or(0, |_| self.cells.count() as u32)
    }
}
