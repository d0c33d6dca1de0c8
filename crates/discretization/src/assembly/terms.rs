//! Contributions to a subdomain's matrix M and to its coupling B with the mortar.

use riverbed_solver::{LocalProblem, MortarId, MortarTerm};

use crate::roles;

/// Adds `scale` × (Σ aᵢxᵢ)² to the quadratic form xᵀMx, for `terms` (i, aᵢ). No unknown may appear in two terms.
#[inline(always)]
pub fn add_square(problem: &mut LocalProblem, terms: &[(u32, f64)], scale: f64) {
    for (position, &(i, a)) in terms.iter().enumerate() {
        for &(j, b) in &terms[..position] {
            problem.matrix.add(i, j, scale * a * b);
        }
        problem.matrix.add(i, i, scale * a * a);
    }
}

/// Adds a row of B: the unknown `trace` equals Σ weight × mortar unknown.
pub fn couple_to_mortar(problem: &mut LocalProblem, trace: u32, terms: &[(MortarId, f64)]) {
    problem.matrix.coupling.extend(terms.iter().map(|&(mortar, weight)| MortarTerm {
        trace,
        mortar,
        weight,
    }));
}

/// Makes the velocity on a face equal to a mortar unknown, which the subdomain on its other side has too.
pub fn share_velocity(problem: &mut LocalProblem, velocity: u32, mortar: MortarId) {
    problem.matrix.roles[velocity as usize] = roles::VELOCITY_TRACE;
    couple_to_mortar(problem, velocity, &[(mortar, 1.0)]);
}

/// Scales the weights of a row of B so that they have the given sum. A constant mortar is then reproduced, and
/// mass is conserved, even if the geometry has dropped slivers of the face.
pub fn scale_to_sum(terms: &mut [(MortarId, f64)], sum: f64) {
    let total: f64 = terms.iter().map(|term| term.1).sum();
    terms.iter_mut().for_each(|term| term.1 = term.1 / total * sum);
}
