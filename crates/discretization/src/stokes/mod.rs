//! Stokes flow, −div(2με(u) − pI) = f and div u = s, with the MAC scheme.
//!
//! The scheme is assembled from its energy, which makes it symmetric on graded grids:
//!
//! ```text
//! Σ cells 2μ |E| Σ (∂ᵢuᵢ)²  +  Σ edges μ |V| (∂ⱼuᵢ + ∂ᵢuⱼ)²  +  Σ interface β u_τ².
//! ```
//!
//! An edge is a vertex in 2D, and V is its dual cell. The unknowns are the faces' velocities along their
//! axes, the cells' pressures, and then what the edges and the rim add. The problem's matrix is minus
//! the usual saddle matrix, so that stresses on the traces drive flux as they do in Darcy flow.

mod edge;
mod gradient;
mod rigid;
mod tangential;

use riverbed_decomposition::{LocalProblem, LocalSolution, Role};
use riverbed_linalg::ordering::{self, OUTSIDE, dissect_lattice, pair_pressures};
use riverbed_mesh::Side;

pub use self::gradient::{shared_terms, square_gradient_errors};
use crate::boundary::{Closure, tie};
use crate::cells::{Cells, PerFace, Window};
use crate::quadrature::{ORDER, cube};
use crate::subdomain::Site;

fn sides(axis: usize) -> [Side; 2] {
    [false, true].map(|high| Side { axis, high })
}

/// The data, and the matrix's entries on the rim.
pub fn outline(site: &Site<'_>, window: &Window<'_>) -> Result<LocalProblem, String> {
    let (viscosity, mut problem) = (site.model.case.viscosity, LocalProblem::default());
    problem.interior = window.geometry().with(&[viscosity]);
    problem.extend(Role::Velocity, window.face_count());
    let first_pressure = problem.extend(Role::Pressure, window.count());
    problem.load[first_pressure as usize..].copy_from_slice(&site.sources(window, ORDER)?);
    if site.pinned {
        (problem.roles[first_pressure as usize], problem.datum) = (Role::GivenPressure, Some(0.0));
    }

    add_force(site, window, &mut problem)?;
    edge::visit_rim(site, window, |edge| edge.assemble(&mut problem, viscosity))?;

    for rim in window.rim() {
        let side = Side::from_number(rim.slot);
        let face = window.face(rim.cell, side);
        let area = side.sign() * window.volume(rim.cell) / window.grid.size(window.cell(rim.cell))[side.axis];
        match site.close(rim, || window.shape(rim.cell), &mut problem.datum)? {
            Closure::Outflow(outflow) => {
                (problem.roles[face as usize], problem.given[face as usize]) =
                    (Role::GivenVelocity, outflow / area)
            }
            Closure::Pressure(pressure) => problem.load[face as usize] += pressure * area,
            Closure::Mortar { terms, offset, outflow } => {
                let trace = problem.extend(Role::Trace, 1);
                (problem.given[trace as usize], problem.load[trace as usize]) = (offset, -outflow);
                problem.add(trace, face, -area);
                tie(&mut problem, trace, &terms);
            }
        }
    }
    rigid::hold(window, viscosity, &mut problem);
    Ok(problem)
}

/// Adds the entries of the cells, and of the edges within the subdomain.
pub fn fill(window: &Window<'_>, problem: &mut LocalProblem) {
    let (dimension, viscosity) = (window.grid.dimension, window.model.case.viscosity);
    problem.reserve(window.count() * 3 * dimension * dimension);
    for (cell, pressure) in (0..window.count()).zip(window.face_count() as u32..) {
        let (size, volume) = (window.grid.size(window.cell(cell)), window.volume(cell));
        for axis in 0..dimension {
            let [low, high] = sides(axis).map(|side| window.face(cell, side));
            let area = volume / size[axis];
            let stiffness = 2.0 * viscosity * area / size[axis];
            problem.add(low, low, -stiffness);
            problem.add(high, high, -stiffness);
            problem.add(high, low, stiffness);
            problem.add(pressure, low, -area);
            problem.add(pressure, high, area);
        }
    }
    edge::visit_inner(window, |edge| edge.assemble(problem, viscosity));
}

/// Integrates the force over each face's control volume, which is half of each cell beside it.
fn add_force(site: &Site<'_>, window: &Window<'_>, problem: &mut LocalProblem) -> Result<(), String> {
    let (dimension, force) = (window.grid.dimension, &site.model.case.blocks[site.block].force);
    for side in Side::all(dimension).filter(|side| force[side.axis].as_constant() != Some(0.0)) {
        let half = cube(dimension, ORDER).map(|(mut shares, weight)| {
            shares[side.axis] = 0.5 * (shares[side.axis] + f64::from(side.high));
            (shares, weight)
        });
        for (cell, mean) in window.weighted(&force[side.axis], half).into_iter().enumerate() {
            let mean = site.model.finite(mean, site.block, "force", || window.shape(cell).span.centre())?;
            problem.load[window.face(cell, side) as usize] -= 0.5 * window.volume(cell) * mean;
        }
    }
    Ok(())
}

/// Nested dissection along the diagonals, where one line of faces separates and fill is least, with
/// each pressure paired to a velocity.
pub fn elimination_order(window: &Window<'_>, problem: &LocalProblem) -> Vec<u32> {
    let (dimension, faces) = (window.grid.dimension, window.face_count());
    let free = |unknown: &u32| problem.roles[*unknown as usize].is_free();
    let site = |(unknown, [x, y, z]): (u32, [i32; 3])| ordering::Site {
        unknown,
        heights: [x + y + z, x - y + z, x + y - z, x - y - z].map(|height| height.div_euclid(2)),
    };
    let sites = (0..).zip(window.face_places()).filter(|(face, _)| free(face)).map(site).collect();
    let mut velocities: Vec<u32> =
        ((faces + window.count()) as u32..problem.roles.len() as u32).filter(free).collect();
    velocities.extend(dissect_lattice(sites, 1 << (dimension - 1), 1));

    let mut ends = vec![[OUTSIDE; 2]; problem.roles.len()];
    for (cell, pressure) in (0..window.count()).zip(faces as u32..).filter(|(_, pressure)| free(pressure)) {
        Side::all(dimension)
            .for_each(|side| ends[window.face(cell, side) as usize][usize::from(side.high)] = pressure);
    }
    pair_pressures(&velocities, &ends)
}

/// An unknown's value.
fn value(solution: &LocalSolution, unknown: u32) -> f64 {
    solution.values[unknown as usize] + solution.corrections.get(unknown as usize).unwrap_or(&0.0)
}

/// Each cell's pressure, counted from the solution's level, and its outflows.
pub fn recover(window: &Window<'_>, solution: &LocalSolution) -> (Vec<f64>, Vec<PerFace>) {
    let in_cell = |cell: usize| {
        let (size, volume, mut outflows) =
            (window.grid.size(window.cell(cell)), window.volume(cell), [0.0; 6]);
        for side in Side::all(window.grid.dimension) {
            outflows[side.number()] =
                side.sign() * volume / size[side.axis] * value(solution, window.face(cell, side));
        }
        (value(solution, (window.face_count() + cell) as u32), outflows)
    };
    (0..window.count()).map(in_cell).unzip()
}
