//! The L² error of the velocity's gradient, as the paper measures it: ∂ᵢuᵢ is constant in each cell, and ∂ⱼuᵢ
//! is bilinear between its values on the cell's [edges](super::edge).
//!
//! An edge on an internal interface has velocities in several subdomains. Their parts of Γ are therefore summed
//! over all subdomains first, and the error does not depend on the split.

use riverbed_case::Expression;
use riverbed_solver::{LocalSolution, MortarId};

use super::edge::{self, Edge};
use super::recover::value;
use super::scheme::Stokes;
use crate::cells::{ABSENT, Cells};
use crate::error::DataError;
use crate::quadrature::{ERROR_RULES, cube};

/// For one cell and one pair of axes i < j, the values [∂ⱼuᵢ, ∂ᵢuⱼ] on the cell's four edges. Edges are numbered as
/// quadrants are, so a cell that is quadrant q of an edge has it as its edge 3 − q.
type EdgeDerivatives = [[f64; 2]; 4];

/// The number of a pair of different axes: 0 for xy, 1 for xz and 2 for yz.
fn plane(i: usize, j: usize) -> usize {
    i + j - 1
}

impl Stokes<'_> {
    /// The subdomain's parts of |V| ∂ⱼuᵢ and |V| ∂ᵢuⱼ on each edge that it shares with others. The ids are only
    /// keys under which the parts are summed.
    pub fn shared_edge_terms(self, solution: &LocalSolution) -> Result<Vec<(MortarId, f64)>, DataError> {
        let (group, mut terms) = (self.context.model.internal_group(self.context.block), Vec::new());
        self.for_each_boundary_edge(|edge| {
            if let Some(number) = edge.boundary.and_then(|boundary| boundary.shared) {
                let keys = [MortarId::potential(group, number), MortarId::multiplier(group, number)];
                terms.extend(keys.into_iter().zip(self.own_parts(edge, solution)));
            }
        })?;
        Ok(terms)
    }

    /// The squared error by each of the [`ERROR_RULES`]. `sums` holds the totals of the
    /// [`Self::shared_edge_terms`].
    pub fn square_gradient_errors(
        self,
        solution: &LocalSolution,
        exact: &[Expression; 3],
        sums: &[f64],
    ) -> Result<[f64; 2], DataError> {
        let (cells, dimension) = (self.cells, self.cells.grid.dimension);
        let (on_edges, mut errors) = (self.edge_derivatives(solution, sums)?, [0.0; 2]);
        for (i, j) in (0..dimension).flat_map(|i| (0..dimension).map(move |j| (i, j))) {
            let derivative = exact[i].derivative(j);
            let terms = if i == j {
                let normal_strain = |cell: usize| {
                    let [low, high] = cells.faces_along(cell, i).map(|face| value(solution, face));
                    (high - low) / cells.size(cell)[i]
                };
                let strains: Vec<f64> = (0..cells.count()).map(normal_strain).collect();
                ERROR_RULES.map(|points| cells.square_error(&derivative, &strains, points))
            } else {
                let bilinear = |reference: [f64; 3]| {
                    let (s, t, component) = (reference[i.min(j)], reference[i.max(j)], usize::from(i > j));
                    on_edges[plane(i, j)].iter().map(move |edges| {
                        let [a, b, c, d] = [0, 1, 2, 3].map(|edge| edges[edge][component]);
                        (1.0 - t) * (a + s * (b - a)) + t * (c + s * (d - c))
                    })
                };
                ERROR_RULES
                    .map(|points| cells.square_distance(&derivative, cube(dimension, points), bilinear))
            };
            errors = [errors[0] + terms[0], errors[1] + terms[1]];
        }
        Ok(errors)
    }

    /// Per [`plane`] and cell.
    fn edge_derivatives(
        self,
        solution: &LocalSolution,
        sums: &[f64],
    ) -> Result<Vec<Vec<EdgeDerivatives>>, DataError> {
        let planes = if self.cells.grid.dimension == 2 { 1 } else { 3 };
        let mut on_edges = vec![vec![EdgeDerivatives::default(); self.cells.count()]; planes];
        let (mut sums, mut undetermined) = (sums.as_chunks::<2>().0.iter(), Vec::new());
        let mut record = |edge: &Edge<'_>| {
            let summed =
                edge.boundary.and_then(|boundary| boundary.shared).and_then(|_| sums.next().copied());
            let parts = summed.unwrap_or_else(|| self.own_parts(edge, solution));
            let (values, has_rotation) = derivatives(edge, parts, self.context.viscosity());
            let plane = plane(edge.axes[0], edge.axes[1]);
            for q in (0..4).filter(|&q| edge.cells[q] != ABSENT) {
                on_edges[plane][edge.cells[q] as usize][3 - q] = values;
                undetermined.extend((!has_rotation).then_some((plane, edge.cells[q] as usize, 3 - q)));
            }
        };
        edge::for_each_interior(self.cells, &mut record);
        self.for_each_boundary_edge(record)?;
        // Keep the sum of the two derivatives, and take their difference from the cell's opposite edge.
        for (plane, cell, edge) in undetermined {
            let edges = &mut on_edges[plane][cell];
            let ([a, b], [c, d]) = (edges[edge], edges[3 - edge]);
            edges[edge] = [0.5 * (a + b + c - d), 0.5 * (a + b - c + d)];
        }
        Ok(on_edges)
    }

    /// Per component, what the subdomain's unknowns add to an edge's Γ.
    #[inline]
    pub(super) fn own_parts(self, edge: &Edge<'_>, solution: &LocalSolution) -> [f64; 2] {
        let mut parts = edge.terms.map(|terms| {
            terms
                .iter()
                .filter(|term| term.0 != ABSENT)
                .map(|&(face, weight)| weight * value(solution, face))
                .sum()
        });
        self.bubbles
            .shear_terms(self.cells, edge)
            .for_each(|(c, (unknown, weight))| parts[c] += weight * value(solution, unknown));
        for (c, unknown, part) in edge.boundary.iter().flat_map(|boundary| boundary.mortar_velocities()) {
            parts[c] -= part.area * value(solution, unknown);
        }
        parts
    }
}

/// ∂ⱼuᵢ and ∂ᵢuⱼ on an edge, given all unknowns' `parts` of Γ, and whether their difference, the rotation, is
/// determined. It is not at a corner where tractions or mortars act on both sides, since those determine only
/// the shear rate.
#[inline]
fn derivatives(edge: &Edge<'_>, mut parts: [f64; 2], viscosity: f64) -> ([f64; 2], bool) {
    let Some(boundary) = edge.boundary else { return (parts.map(|part| part / edge.volume), true) };
    let (constant, compliance) = boundary.stress_law(edge.volume, viscosity);
    let stress = boundary.prescribed_stress().unwrap_or((parts[0] + parts[1] + constant) / compliance);
    // Add the terms −aū of the eliminated tangential velocities.
    for (part, tangential) in parts.iter_mut().zip(&boundary.tangential) {
        let (constant, compliance) = tangential.stress_law();
        *part += constant - compliance * stress;
    }
    // Under a traction ū is unknown, and its derivative follows from τ = μΓ/|V|.
    let has_traction =
        boundary.tangential.each_ref().map(|tangential| tangential.prescribed_stress().is_some());
    if let Some(c) = has_traction.iter().position(|&has| has) {
        parts[c] = stress * edge.volume / viscosity - parts[1 - c];
    }
    let has_rotation = (0..2).any(|c| !has_traction[c] && boundary.tangential[c].mortar_parts.is_empty());
    (parts.map(|part| part / edge.volume), has_rotation)
}
