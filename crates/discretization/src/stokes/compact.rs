//! The viscous term as a vector Laplacian, for the [compact formulation](crate::assembly::Formulation).
//!
//! The identity 2 ε(u):ε(u) = ∇u:∇u + (div u)² holds, up to boundary terms, for the MAC scheme on any graded grid. So
//! μ |E| (div u)² is subtracted from each cell's energy. Since div u is the known source, that only moves a force into the
//! load. The product of two different components then cancels between an interior edge and its four cells, which leaves a
//! seven-point stencil for each component. On a wall at rest it cancels too, or has a factor of 0. On other boundary edges both
//! terms are kept.

use riverbed_geometry::Side;
use riverbed_solver::{Condensed, FluxDensity, Hints, LocalProblem};

use super::edge::{self, Edge};
use super::scheme::Stokes;
use super::tangential::is_high;
use crate::assembly::add_square;
use crate::cells::{ABSENT, Cells};

impl Stokes<'_> {
    /// Adds the terms of the cells and of the interior edges, and the hints. The pressures' rows must have their sources.
    pub(super) fn add_compact_interior(self, problem: &mut LocalProblem) {
        let (cells, viscosity) = (self.cells, self.context.viscosity());
        // Per axis a cell has 3 entries off the diagonal, and 1 for each other axis.
        let dimension = cells.grid.dimension;
        problem.matrix.reserve(cells.count() * dimension * (dimension + 2));
        self.add_cells(viscosity, problem);
        edge::for_each_interior(cells, |edge| {
            edge.terms.iter().for_each(|component| add_square(problem, component, -viscosity / edge.volume))
        });
        self.add_source_force(problem);
        self.add_hints(problem);
    }

    /// Adds the terms of an edge on the subdomain boundary.
    pub(super) fn add_compact_boundary(self, edge: &Edge<'_>, problem: &mut LocalProblem) {
        let is_on_wall =
            edge.boundary.is_some_and(|boundary| boundary.shared.is_none() && boundary.is_on_wall());
        if !is_on_wall || self.bubbles.shear_terms(self.cells, edge).next().is_some() {
            self.add_boundary_shear(edge, problem);
            return self.add_boundary_terms(edge, problem);
        }
        let scale = -self.context.viscosity() / edge.volume;
        for component in &edge.terms {
            let present = usize::from(component[0].0 == ABSENT)..2 - usize::from(component[1].0 == ABSENT);
            add_square(problem, &component[present], scale);
        }
    }

    /// The force −∇(μ div u), which stands for the term that has been subtracted.
    fn add_source_force(self, problem: &mut LocalProblem) {
        for cell in 0..self.cells.count() {
            let source = problem.load.rhs[self.pressure(cell) as usize];
            let stress = self.context.viscosity() * source / self.cells.volume(cell);
            for slot in (0..2 * self.cells.grid.dimension).take_while(|_| source != 0.0) {
                let (velocity, area) = self.outward(cell, slot);
                problem.load.add_exactly(velocity, area * stress);
            }
        }
    }

    /// Adds the products of different components in −μ |E| (div u)², for the two faces that each cell has at a boundary edge,
    /// and the hints for the edge's own velocities.
    fn add_boundary_terms(self, edge: &Edge<'_>, problem: &mut LocalProblem) {
        for q in (0..4).filter(|&q| edge.cells[q] != ABSENT) {
            let cell = edge.cells[q] as usize;
            let [(u, a), (v, b)] = [0, 1]
                .map(|c| self.outward(cell, Side { axis: edge.axes[c], high: !is_high(q, c) }.number()));
            problem.matrix.add(u, v, self.context.viscosity() * a * b / self.cells.volume(cell));
        }
        for (c, unknown, _) in edge.boundary.iter().flat_map(|boundary| boundary.mortar_velocities()) {
            let component = edge.axes[c] as u8;
            problem.matrix.hints.flux_densities.push(FluxDensity { unknown, component, volume: 0.0 });
        }
    }

    /// The hints for the faces, the cells, the split faces and the bubbles.
    fn add_hints(self, problem: &mut LocalProblem) {
        let Self { context, cells, split_faces, bubbles } = self;
        split_faces.iter().for_each(|face| face.condense(&mut problem.matrix));
        let Hints { flux_densities, inverse_masses, condensed, .. } = &mut problem.matrix.hints;
        let first = flux_densities.len();
        flux_densities.extend((0..cells.face_count() as u32).map(|unknown| FluxDensity {
            unknown,
            component: 0,
            volume: 0.0,
        }));
        for cell in 0..cells.count() {
            inverse_masses.push((self.pressure(cell), context.viscosity() / cells.volume(cell)));
            for side in Side::all(cells.grid.dimension) {
                let face = &mut flux_densities[first + cells.face(cell, side) as usize];
                (face.component, face.volume) = (side.axis as u8, face.volume + 0.5 * cells.volume(cell));
            }
        }
        for axis in 0..cells.grid.dimension {
            for (cell, unknown) in bubbles.along(axis) {
                flux_densities.push(FluxDensity { unknown, component: axis as u8, volume: 0.0 });
                // The cell's pressure gradient follows its bubble.
                condensed.push(Condensed { unknown: unknown + 1, block: cell as u32 });
            }
        }
    }
}
