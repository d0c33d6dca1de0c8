//! Darcy flow, μK⁻¹u + ∇p = f and div u = s, with hybridised RT0.
//!
//! Each cell's velocity and pressure follow from the pressures on its faces, which are the unknowns.
//! Their equations say that what leaves one cell enters the next, and are positive definite.

mod element;

use riverbed_case::{Physics, Tensor};
use riverbed_decomposition::{Key, LocalProblem, LocalSolution, Role};

use self::element::{Drive, Element};
use crate::boundary::{Closure, tie};
use crate::cells::{Cells, PerFace};
use crate::quadrature::ORDER;
use crate::subdomain::Site;
use crate::vector::{along, difference, dot};

/// A subdomain's elements, cell by cell.
struct Medium<'a> {
    site: &'a Site<'a>,
    cells: &'a dyn Cells,
    permeabilities: Vec<Tensor>,
    lumped: bool,
    /// The last element that was made, with its cell. The next cell is often the same.
    last: Option<(usize, Element)>,
}

impl<'a> Medium<'a> {
    fn new(site: &'a Site<'a>, cells: &'a dyn Cells) -> Result<Self, String> {
        let lumped =
            matches!(site.model.case.blocks[site.block].physics, Physics::Darcy { lumped: true, .. });
        Ok(Self { site, cells, permeabilities: cells.permeabilities()?, lumped, last: None })
    }

    /// A digest of all that the elements and their numbering depend on.
    fn key(&self) -> Key {
        let settings = [self.site.model.case.viscosity, self.lumped.into(), self.site.pinned.into()];
        self.cells.geometry().with(&settings).with(&self.permeabilities)
    }

    fn element(&mut self, cell: usize) -> &Element {
        let (k, viscosity) = (&self.permeabilities[cell], self.site.model.case.viscosity);
        self.last.take_if(|(other, _)| {
            self.permeabilities[*other] != *k || !self.cells.are_congruent([*other, cell])
        });
        let new = || (cell, Element::new(&self.cells.shape(cell), k, viscosity, self.lumped));
        &self.last.get_or_insert_with(new).1
    }
}

/// The pressure that a cell is held at.
fn held(site: &Site<'_>, cell: usize) -> Option<f64> {
    (site.pinned && cell == 0).then_some(0.0)
}

/// Visits each cell with what drives its flow.
fn visit_drives(
    site: &Site<'_>,
    cells: &dyn Cells,
    mut visitor: impl FnMut(usize, &Drive),
) -> Result<(), String> {
    let force = &site.model.case.blocks[site.block].force;
    let [x, y, z] = force.each_ref().map(|component| component.as_constant());
    let uniform = x.zip(y).zip(z).map(|((x, y), z)| [x, y, z]);
    for (cell, source) in site.sources(cells, ORDER)?.into_iter().enumerate() {
        let mut drive = Drive { source, force: uniform.unwrap_or_default(), moments: [0.0; 3] };
        if uniform.is_none() {
            let shape = cells.shape(cell);
            for (point, weight) in shape.span.rule(ORDER) {
                let force = force.each_ref().map(|component| component.at(point));
                site.model.finite(force.iter().sum(), site.block, "force", || point)?;
                drive.force = along(drive.force, weight, force);
                for mode in 0..shape.modes() {
                    let mode_there = shape.mode(mode, difference(point, shape.span.centre()));
                    drive.moments[mode] += weight * shape.volume * dot(force, mode_there);
                }
            }
        }
        visitor(cell, &drive);
    }
    Ok(())
}

/// All but the matrix's entries.
pub fn outline(site: &Site<'_>, cells: &dyn Cells) -> Result<LocalProblem, String> {
    let (mut medium, mut problem) = (Medium::new(site, cells)?, LocalProblem::default());
    (problem.interior, problem.diffusive) = (medium.key(), true);
    problem.extend(Role::Pressure, cells.face_count());
    if site.pinned {
        problem.extend(Role::GivenPressure, 1);
        problem.datum = held(site, 0);
    }
    visit_drives(site, cells, |cell, drive| {
        if *drive != Drive::default() {
            let (_, outflows) = medium.element(cell).respond(&[0.0; 6], drive, held(site, cell));
            cells
                .faces(cell)
                .iter()
                .zip(outflows)
                .for_each(|(&face, outflow)| problem.load[face as usize] += outflow);
        }
    })?;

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

/// Adds the matrix's entries.
pub fn fill(site: &Site<'_>, cells: &dyn Cells, problem: &mut LocalProblem) -> Result<(), String> {
    let (mut medium, faces) = (Medium::new(site, cells)?, cells.faces(0).len());
    problem.reserve(cells.count() * faces * (faces - 1) / 2 + faces);
    let mut couple = |i: u32, j: u32, value: f64| {
        problem.add(i, j, value);
        problem.add(i, i, -value);
        problem.add(j, j, -value);
    };
    for cell in 0..cells.count() {
        let (is_held, faces, element) = (held(site, cell).is_some(), cells.faces(cell), medium.element(cell));
        element.couplings(is_held, |i, j, value| couple(faces[i], faces[j], value));
        if is_held {
            let leaks = faces.iter().zip(element.leaks());
            leaks.for_each(|(&face, leak)| couple(face, cells.face_count() as u32, -leak));
        }
    }
    Ok(())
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
    visit_drives(site, cells, |cell, drive| {
        let faces = cells.faces(cell);
        // The corrections survive once the first face's pressure is taken out.
        let level = solution.values[faces[0] as usize];
        let mut pressures = [0.0; 6];
        for (pressure, &face) in pressures.iter_mut().zip(faces) {
            *pressure = (solution.values[face as usize] - level)
                + solution.corrections.get(face as usize).unwrap_or(&0.0);
        }
        let (pressure, outflows) =
            medium.element(cell).respond(&pressures, drive, held(site, cell).map(|held| held - level));
        all_pressures.push(level + pressure);
        all_outflows.push(outflows);
    })?;
    Ok((all_pressures, all_outflows))
}
