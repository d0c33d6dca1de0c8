//! Darcy flow, μK⁻¹u + ∇p = f and div u = s, with hybridised RT0.
//!
//! Each cell's velocity and pressure follow from the pressures on its faces, which are the unknowns.
//! Their equations say that what leaves one cell enters the next, and are positive definite.

mod element;

use riverbed_case::{Physics, Tensor};
use riverbed_decomposition::{LocalProblem, LocalSolution, Role};

use self::element::{Drive, Element};
use crate::boundary::{Closure, tie};
use crate::cells::{Cells, PerFace};
use crate::quadrature::ORDER;
use crate::subdomain::Site;
use crate::vector::{along, difference, dot};

/// A subdomain's data, cell by cell.
struct Medium<'a> {
    site: &'a Site<'a>,
    cells: &'a dyn Cells,
    permeabilities: Vec<Tensor>,
    sources: Vec<f64>,
    /// The force, where it is the same everywhere.
    uniform_force: Option<[f64; 3]>,
    /// The last element that was made, with its cell and edges. The next cell is often the same.
    last: Option<(usize, [[f64; 3]; 3], Element)>,
}

impl<'a> Medium<'a> {
    fn new(site: &'a Site<'a>, cells: &'a dyn Cells) -> Result<Self, String> {
        let [x, y, z] =
            site.model.case.blocks[site.block].force.each_ref().map(|component| component.as_constant());
        let uniform_force = x.zip(y).zip(z).map(|((x, y), z)| [x, y, z]);
        Ok(Self {
            site,
            cells,
            permeabilities: cells.permeabilities()?,
            sources: site.sources(cells, ORDER)?,
            uniform_force,
            last: None,
        })
    }

    fn element(&mut self, cell: usize) -> Result<(&Element, Drive), String> {
        let (model, shape) = (self.site.model, self.cells.shape(cell));
        let block = &model.case.blocks[self.site.block];
        let mut drive = Drive {
            source: self.sources[cell],
            force: self.uniform_force.unwrap_or_default(),
            moments: [0.0; 3],
        };
        if self.uniform_force.is_none() {
            for (point, weight) in shape.span.rule(ORDER) {
                let force = block.force.each_ref().map(|component| component.at(point));
                model.finite(force.iter().sum(), self.site.block, "force", || point)?;
                drive.force = along(drive.force, weight, force);
                for mode in 0..shape.modes() {
                    drive.moments[mode] += weight
                        * shape.volume
                        * dot(force, shape.mode(mode, difference(point, shape.span.centre())));
                }
            }
        }
        let (lumped, k) =
            (matches!(block.physics, Physics::Darcy { lumped: true, .. }), &self.permeabilities[cell]);
        self.last.take_if(|(other, edges, _)| {
            *edges != shape.span.edges
                || self.permeabilities[*other] != *k
                || self.cells.faces(*other).len() != shape.faces()
        });
        let (.., element) = self.last.get_or_insert_with(|| {
            (cell, shape.span.edges, Element::new(&shape, k, model.case.viscosity, lumped))
        });
        Ok((element, drive))
    }

    /// The pressure that a cell is held at.
    fn held(&self, cell: usize) -> Option<f64> {
        (self.site.pinned && cell == 0).then_some(0.0)
    }
}

pub fn assemble(site: &Site<'_>, cells: &dyn Cells) -> Result<LocalProblem, String> {
    let mut medium = Medium::new(site, cells)?;
    let faces = cells.faces(0).len();
    let mut problem =
        LocalProblem::with_capacity(cells.face_count() + cells.count() * faces * (faces - 1) / 2);
    problem.diffusive = true;
    problem.extend(Role::Pressure, cells.face_count() + usize::from(site.pinned));

    for cell in 0..cells.count() {
        let (held, faces, (element, drive)) = (medium.held(cell), cells.faces(cell), medium.element(cell)?);
        let mut couple = |i: u32, j: u32, value: f64| {
            problem.add(i, j, value);
            problem.add(i, i, -value);
            problem.add(j, j, -value);
        };
        element.couplings(held.is_some(), |i, j, value| couple(faces[i], faces[j], value));
        if held.is_some() {
            faces
                .iter()
                .zip(element.leaks())
                .for_each(|(&face, leak)| couple(face, cells.face_count() as u32, -leak));
            (problem.roles[cells.face_count()], problem.datum) = (Role::GivenPressure, held);
        }
        let (_, outflows) = element.respond(&[0.0; 6], &drive, held);
        faces.iter().zip(outflows).for_each(|(&face, outflow)| problem.load[face as usize] += outflow);
    }

    for rim in cells.rim() {
        let face = cells.faces(rim.cell)[rim.slot];
        let (role, given, outflow) = match site.close(rim, || cells.shape(rim.cell), &mut problem.datum)? {
            Closure::Outflow(outflow) => (Role::Pressure, 0.0, outflow),
            Closure::Pressure(pressure) => (Role::GivenPressure, pressure, 0.0),
            Closure::Mortar { terms, offset, outflow } => {
                tie(&mut problem, face, &terms);
                (Role::Trace, offset, outflow)
            }
        };
        (problem.roles[face as usize], problem.given[face as usize]) = (role, given);
        problem.load[face as usize] -= outflow;
    }
    Ok(problem)
}

/// Each cell's pressure, counted from the solution's level, and its outflows.
pub fn recover(
    site: &Site<'_>,
    cells: &dyn Cells,
    solution: &LocalSolution,
) -> Result<(Vec<f64>, Vec<PerFace>), String> {
    let mut medium = Medium::new(site, cells)?;
    let (mut all_pressures, mut all_outflows) =
        (Vec::with_capacity(cells.count()), Vec::with_capacity(cells.count()));
    for cell in 0..cells.count() {
        let (held, faces, (element, drive)) = (medium.held(cell), cells.faces(cell), medium.element(cell)?);
        // The corrections survive once the first face's pressure is taken out.
        let level = solution.values[faces[0] as usize];
        let mut pressures = [0.0; 6];
        for (pressure, &face) in pressures.iter_mut().zip(faces) {
            *pressure = (solution.values[face as usize] - level)
                + solution.corrections.get(face as usize).unwrap_or(&0.0);
        }
        let (pressure, outflows) = element.respond(&pressures, &drive, held.map(|held| held - level));
        all_pressures.push(level + pressure);
        all_outflows.push(outflows);
    }
    Ok((all_pressures, all_outflows))
}
