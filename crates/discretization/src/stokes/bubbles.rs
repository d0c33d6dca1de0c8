//! The pressure gradient g in a cell that has a [split face](crate::assembly::SplitFace).
//!
//! The cell's own momentum balance gives g: along each axis, |E| g is the body force on the cell plus the force
//! of the shear stresses on its edges. That needs no pressure of a neighbouring cell, and so does not depend on
//! how the block is divided.
//!
//! To keep the matrix symmetric, this balance is the equation of an extra velocity m, a *bubble*, which is
//! uniform inside the cell and zero on its faces. Physically it carries water along the cell to where it leaves
//! the face, away from the face's centre. Each bubble adds two unknowns: m, and then g times the cell's width.

use std::ops::Range;

use riverbed_geometry::{Point, Side};
use riverbed_solver::LocalProblem;

use super::edge::{self, Edge};
use super::interface::conductances;
use super::tangential::is_high;
use crate::assembly::{SplitFace, add_square};
use crate::cells::{ABSENT, GridCells};
use crate::roles;
use crate::vector::on_axis;

/// A subdomain's bubbles. A cell has one along each axis on which the subfaces of one of its faces lie apart.
pub struct Bubbles {
    /// The cell and the axis of each, sorted.
    locations: Vec<(usize, usize)>,
    /// The first unknown.
    first: u32,
}

/// The axes along which a face needs the gradient.
fn varying_axes(face: &SplitFace) -> impl Iterator<Item = usize> {
    (0..3).filter(|&axis| face.varies_along(axis))
}

impl Bubbles {
    /// Their unknowns follow the subdomain's `own_unknowns` and those of its split faces.
    pub fn new(own_unknowns: u32, split_faces: &[SplitFace]) -> Self {
        let mut locations: Vec<(usize, usize)> =
            split_faces.iter().flat_map(|face| varying_axes(face).map(|axis| (face.cell, axis))).collect();
        locations.sort_unstable();
        locations.dedup();
        Self { locations, first: split_faces.last().map_or(own_unknowns, |face| face.unknowns.end) }
    }

    pub(super) fn unknowns(&self) -> Range<u32> {
        self.first..self.first + 2 * self.locations.len() as u32
    }

    /// The cells that have a bubble along an axis, each with the unknown m.
    pub(super) fn along(&self, axis: usize) -> impl Iterator<Item = (usize, u32)> {
        let all = self.locations.iter().zip(self.unknowns().step_by(2));
        all.filter_map(move |(&(cell, own_axis), velocity)| (own_axis == axis).then_some((cell, velocity)))
    }

    /// The unknown m of a cell along an axis, if it has one.
    #[inline]
    pub(super) fn velocity(&self, cell: usize, axis: usize) -> Option<u32> {
        Some(self.first + 2 * self.locations.binary_search(&(cell, axis)).ok()? as u32)
    }

    /// The terms of g for a split face, each an unknown and the vector that multiplies it.
    pub(super) fn gradient(&self, cells: &GridCells<'_>, face: &SplitFace) -> Vec<(u32, Point)> {
        let size = cells.size(face.cell);
        let term =
            |axis: usize| Some((self.velocity(face.cell, axis)? + 1, on_axis(axis, size[axis].recip())));
        varying_axes(face).filter_map(term).collect()
    }

    /// The bubbles' terms in an edge's Γ, each with its component. A bubble has the coefficient that its
    /// quadrant gives to the parallel velocity of a face.
    pub(super) fn shear_terms(
        &self,
        cells: &GridCells<'_>,
        edge: &Edge<'_>,
    ) -> impl Iterator<Item = (usize, (u32, f64))> {
        // Most subdomains have no bubbles, and this is called for every edge when errors are measured.
        let quadrants = if self.locations.is_empty() { 0..0 } else { 0..4 };
        quadrants.filter(|&q| edge.cells[q] != ABSENT).flat_map(|q| [(q, 0), (q, 1)]).filter_map(|(q, c)| {
            let cell = edge.cells[q] as usize;
            let velocity = self.velocity(cell, edge.axes[c])?;
            let area = cells.area(cells.index(cell), edge.axes[1 - c]);
            Some((c, (velocity, (f64::from(is_high(q, 1 - c)) - 0.5) * area)))
        })
    }

    /// Adds the unknowns and their entries, except those from edges on the subdomain boundary.
    pub(super) fn assemble(
        &self,
        cells: &GridCells<'_>,
        split_faces: &[SplitFace],
        viscosity: f64,
        problem: &mut LocalProblem,
    ) {
        for &(cell, axis) in &self.locations {
            let [velocity, gradient] =
                [roles::VELOCITY, roles::AUXILIARY].map(|role| problem.add_unknowns(role, 1));
            problem.matrix.add(gradient, velocity, -cells.area(cells.index(cell), axis));
        }
        // m rises from 0 and falls again within the cell, so it has a stiffness of its own. In deep fluid this
        // formula gives that of the normal strain, 8μ|E| / width². In a thin film it gives the film's friction.
        for face in split_faces {
            let (side, size) = (Side::from_number(face.slot), cells.size(face.cell));
            let conductances = conductances(cells, face.cell, side, viscosity);
            for axis in varying_axes(face) {
                let velocity = self.velocity(face.cell, axis).expect("each varying axis has a bubble");
                let stiffness = 4.0 * cells.volume(face.cell) * size[side.axis]
                    / (conductances[axis] * size[axis].powi(2));
                problem.matrix.add(velocity, velocity, -stiffness);
            }
        }
        // The terms of μΓ²/|V| that involve a bubble: those with other bubbles, and those with the faces.
        let indices: Vec<_> = self.locations.iter().map(|&(cell, _)| cells.index(cell)).collect();
        edge::for_each_interior_of(cells, &indices, |edge| {
            let own: Vec<_> = self.shear_terms(cells, edge).map(|(_, term)| term).collect();
            let scale = -viscosity / edge.volume;
            add_square(problem, &own, scale);
            for &(velocity, a) in &own {
                edge.terms
                    .as_flattened()
                    .iter()
                    .for_each(|&(face, b)| problem.matrix.add(velocity, face, scale * a * b));
            }
        });
    }
}
