//! The shear energy of the [edges](super::edge).
//!
//! An edge's energy μΓ²/(2|V|) is the maximum over the shear stress τ of τΓ − |V|τ²/(2μ). That form is linear
//! in Γ, and so is a sum over the subdomains that share the edge. On an internal interface τ is therefore kept
//! as their common mortar unknown, and dividing a block leaves the discrete solution unchanged. Elsewhere τ is
//! eliminated, unless a traction prescribes it.

use std::collections::BTreeMap;

use riverbed_linalg::FixingUnknown;
use riverbed_solver::{LocalProblem, MortarId};

use super::edge::{self, BoundaryEdge, Edge};
use super::scheme::Stokes;
use super::tangential::is_high;
use crate::assembly::{add_square, couple_to_mortar};
use crate::cells::ABSENT;
use crate::roles;

/// Where several mortars, or a mortar and a traction, set the stress of one edge, their equations may be
/// linearly dependent. A friction of this fraction of the edge's stiffness keeps the coarse problem
/// nonsingular.
const REGULARISATION: f64 = 1e-10;

impl Stokes<'_> {
    /// Adds μΓ²/|V| for each interior edge. The bubbles add their own terms of Γ².
    pub(super) fn add_interior_shear(self, problem: &mut LocalProblem) {
        let viscosity = self.context.viscosity();
        edge::for_each_interior(self.cells, |edge| {
            add_square(problem, edge.terms.as_flattened(), -viscosity / edge.volume)
        });
    }

    /// Adds the unknowns and the energy of an edge on the subdomain boundary.
    pub(super) fn add_boundary_shear(self, edge: &Edge<'_>, problem: &mut LocalProblem) {
        let Some(boundary) = edge.boundary else { return };
        let viscosity = self.context.viscosity();
        // The terms of Γ in this subdomain's unknowns. Most edges have only those of up to four faces.
        let mut terms: Vec<(u32, f64)> = Vec::with_capacity(4);
        terms.extend(edge.terms.as_flattened().iter().filter(|term| term.0 != ABSENT));
        self.bubbles.shear_terms(self.cells, edge).for_each(|(_, term)| terms.push(term));
        boundary.mortar_velocities().for_each(|(_, velocity, part)| terms.push((velocity, -part.area)));
        add_mortar_velocities(edge, boundary, viscosity, problem);

        let (constant, compliance) = boundary.stress_law(edge.volume, viscosity);
        // The part of τ that does not depend on the unknowns, and so goes into the load.
        let known_stress = match (boundary.prescribed_stress(), boundary.shared) {
            (Some(stress), _) => stress,
            (None, None) => {
                add_square(problem, &terms, -compliance.recip());
                constant / compliance
            }
            (None, Some(number)) => {
                // The row of τ is Cτ − Γ′ = γ. Each subdomain adds its own terms of Γ′, and its fraction of C
                // and γ.
                let trace = problem.add_unknowns(roles::SHEAR_TRACE, 1);
                let group = self.context.model.internal_group(self.context.block);
                couple_to_mortar(problem, trace, &[(MortarId::multiplier(group, number), 1.0)]);
                terms
                    .iter()
                    .for_each(|&(unknown, coefficient)| problem.matrix.add(trace, unknown, -coefficient));
                problem.matrix.add(trace, trace, boundary.fraction * compliance);
                problem.load.rhs[trace as usize] += boundary.fraction * constant;
                0.0
            }
        };
        terms.iter().for_each(|&(unknown, coefficient)| {
            problem.load.rhs[unknown as usize] += known_stress * coefficient
        });
    }
}

/// A term C (τₑ − τ̄)² of the energy, where τₑ is a mortar's shear stress and τ̄ its mean over an edge's half faces.
pub(super) struct ShearPenalty {
    /// The row of B that gives τₑ − τ̄.
    terms: Vec<(MortarId, f64)>,
    /// C, which is the stress's share of the edge's compliance |V|/μ.
    compliance: f64,
}

impl ShearPenalty {
    /// An edge sees only the mean of the shear stresses on the overlaps, so it penalises their variation. Every function of that
    /// mortar then has energy, and a uniform stress is still passed on exactly.
    pub fn of_edge(edge: &Edge<'_>, viscosity: f64) -> Vec<Self> {
        let parts = edge.boundary.iter().flat_map(|boundary| boundary.mortar_velocities());
        let mut penalties = Vec::new();
        for (_, _, part) in parts.filter(|(_, _, part)| part.on_overlaps) {
            let mut weights = BTreeMap::<MortarId, f64>::new();
            part.terms.iter().for_each(|&(id, weight)| *weights.entry(id).or_default() += weight);
            for (&own, &share) in weights.iter().filter(|_| weights.len() > 1) {
                let terms =
                    weights.iter().map(|(&id, &weight)| (id, f64::from(id == own) - weight)).collect();
                penalties.push(Self { terms, compliance: share * edge.volume / viscosity });
            }
        }
        penalties
    }

    pub fn assemble(&self, problem: &mut LocalProblem) {
        let trace = problem.add_unknowns(roles::SHEAR_TRACE, 1);
        couple_to_mortar(problem, trace, &self.terms);
        problem.matrix.add(trace, trace, self.compliance);
    }
}

/// Adds each tangential velocity ū on an interface with another Stokes block, and the mortar's shear stress on
/// it. The row of ū equates that stress with the edge's τ.
fn add_mortar_velocities(
    edge: &Edge<'_>,
    boundary: &BoundaryEdge,
    viscosity: f64,
    problem: &mut LocalProblem,
) {
    let is_prescribed = boundary.prescribed_stress().is_some();
    let may_be_dependent = is_prescribed || boundary.mortar_velocities().count() > 1;
    for (c, velocity, part) in boundary.mortar_velocities() {
        problem.add_unknowns(roles::VELOCITY, 1);
        let trace = problem.add_unknowns(roles::SHEAR_TRACE, 1);
        debug_assert_eq!(trace, velocity + 1);
        problem.matrix.add(trace, velocity, -part.area);
        couple_to_mortar(problem, trace, &part.terms);
        let stiffness = viscosity * part.area * part.area / edge.volume;
        if let Some(q) = boundary.owned_quadrant.filter(|_| is_prescribed && !part.owns_mortar_grid) {
            // A free ū would force the mortar to equal the prescribed stress. Only one block may impose that,
            // since the other's traction may differ. So in this block ū is coupled viscously to the velocity of
            // the nearest face.
            let (nearest, _) = edge.terms[c][usize::from(is_high(q, 1 - c))];
            add_square(problem, &[(velocity, 1.0), (nearest, -1.0)], -stiffness);
        } else if may_be_dependent || boundary.shared.is_some() {
            if may_be_dependent {
                problem.matrix.add(velocity, velocity, -REGULARISATION * stiffness);
            }
            // ū may have no stiffness of its own within the subdomain, and is then a null vector of the
            // interior block.
            problem.matrix.fixing.push(FixingUnknown { unknown: velocity, stiffness: -stiffness });
        }
    }
}
