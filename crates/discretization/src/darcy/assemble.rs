//! The matrix and the load of a porous subdomain. Each face's row sets the sum of its cells' outflows to zero.

use riverbed_solver::{Condensed, LocalLoad, LocalMatrix, LocalProblem};

use super::cell_centred::CellCentred;
use super::interface::mean_gradient;
use super::scheme::{Darcy, Elements};
use crate::assembly::{BoundaryFace, NormalCondition, couple_to_mortar, share_velocity, with_split_faces};
use crate::cells::Cells;
use crate::element::CellLoad;
use crate::error::DataError;
use crate::roles;

impl Darcy<'_> {
    pub fn assemble(self) -> Result<LocalProblem, DataError> {
        let mut problem = LocalProblem::default();
        problem.add_unknowns(roles::PRESSURE, self.cells.face_count());
        problem.add_unknowns(roles::DIRICHLET_PRESSURE, self.context.pinned.into());
        for (face, _) in
            with_split_faces(&self.context.boundary, self.split_faces).filter(|(_, split)| split.is_none())
        {
            self.apply_condition(face, &mut problem)?;
        }
        self.add_split_faces(&mut problem);
        match self.cell_centred {
            Some(cells) => {
                let scheme = CellCentred::new(self, cells)?;
                scheme.assemble(&self.context.sources(cells)?, &mut problem);
                // The split faces' blocks have their cells' numbers, and these follow.
                let blocks = scheme.plain_faces(&problem).into_iter().zip(cells.count() as u32..);
                problem
                    .matrix
                    .hints
                    .condensed
                    .extend(blocks.map(|(unknown, block)| Condensed { unknown, block }));
            }
            None => {
                let mut elements = self.elements()?;
                self.add_loads(&mut elements, &mut problem.load)?;
                self.add_element_matrices(&mut elements, &mut problem.matrix);
            }
        }
        self.add_wells(&mut problem)?;
        self.merge_flow_rate_faces(&mut problem);
        Ok(problem)
    }

    /// Adds the outflows that each cell's force and source drive when all face pressures are 0.
    fn add_loads(self, elements: &mut Elements<'_>, load: &mut LocalLoad) -> Result<(), DataError> {
        self.for_each_load(|cell, cell_load| {
            if *cell_load == CellLoad::default() {
                return;
            }
            let (faces, pinned) = (self.cells.faces(cell), self.is_pinned(cell));
            let (_, outflows) = elements.get(cell).solve(&[0.0; 6], cell_load, pinned.then_some(0.0));
            load.prescribed_flow += cell_load.source.abs();
            if cell_load.force == [0.0; 3] || pinned {
                faces.iter().zip(outflows).for_each(|(&face, outflow)| load.rhs[face as usize] += outflow);
            } else {
                // These outflows may be far larger than the true flow, if less permeable cells block it. Their
                // rounding errors must not act as a source, so the first face takes exactly the source less the
                // other faces' outflows.
                load.add_exactly(faces[0], cell_load.source);
                for (&face, &outflow) in faces.iter().zip(&outflows).skip(1) {
                    load.add_exactly(face, outflow);
                    load.add_exactly(faces[0], -outflow);
                }
            }
        })
    }

    /// Applies a Neumann or a Dirichlet condition to a boundary face, or couples it to the mortar.
    fn apply_condition(self, face: &BoundaryFace<'_>, problem: &mut LocalProblem) -> Result<(), DataError> {
        let unknown = self.cells.faces(face.cell)[face.slot];
        let (role, pressure, outflow) = match self.context.normal_condition(self.cells, face)? {
            NormalCondition::SharedVelocity(id) => {
                share_velocity(problem, unknown, id);
                return Ok(());
            }
            NormalCondition::Outflow(outflow) => (roles::PRESSURE, 0.0, outflow),
            NormalCondition::FlowRate(_, outflow) => (roles::ELIMINATED_PRESSURE, 0.0, outflow),
            NormalCondition::Pressure(pressure) => (roles::DIRICHLET_PRESSURE, pressure, 0.0),
            NormalCondition::Mortar { terms, pressure, outflow } => {
                couple_to_mortar(problem, unknown, &terms);
                (roles::PRESSURE_TRACE, pressure, outflow)
            }
        };
        problem.matrix.roles[unknown as usize] = role;
        problem.load.dirichlet[unknown as usize] = pressure;
        problem.load.add_exactly(unknown, -outflow);
        problem.load.prescribed_flow += outflow.abs();
        Ok(())
    }

    fn add_split_faces(self, problem: &mut LocalProblem) {
        for face in self.split_faces {
            // Only the gradient's tangential part is used, and the face's own pressure adds nothing to that.
            let gradient: Vec<_> =
                mean_gradient(self.cells, face.cell).filter(|term| term.0 != face.pressure).collect();
            face.add_unknowns(problem);
            face.assemble(problem, &gradient);
            if self.context.is_compact() {
                face.condense(&mut problem.matrix);
            }
        }
    }

    /// A constant pressure drives no flow, so each diagonal entry is formed as minus the sum of the others in
    /// its row.
    fn add_element_matrices(self, elements: &mut Elements<'_>, matrix: &mut LocalMatrix) {
        let (cells, slots) = (self.cells, self.cells.faces(0).len());
        matrix.reserve(cells.count() * slots * (slots - 1) / 2 + slots);
        for cell in 0..cells.count() {
            let (pinned, faces, element) = (self.is_pinned(cell), cells.faces(cell), elements.get(cell));
            element.couplings(pinned, |i, j, value| matrix.link(faces[i], faces[j], -value));
            if pinned {
                let cell_pressure = cells.face_count() as u32;
                faces
                    .iter()
                    .zip(element.pressure_outflows())
                    .for_each(|(&face, outflow)| matrix.link(face, cell_pressure, outflow));
            }
        }
    }
}
