//! Adaptive primal constraints, from a generalised eigenproblem on each glob.
//!
//! Take two subdomains whose values on the glob differ by a jump v. After deluxe averaging, the jump has the energy vᵀA v,
//! with the parallel sum A = S₁ (S₁ + S₂)⁻¹ S₂ of their principal blocks. Before, it had at least vᵀX⁻¹v, where X is the sum
//! of the principal blocks of their inverses. So the eigenvalues of A X bound how much averaging can amplify the energy,
//! and with that the condition number of BDDC. Each eigenvector whose eigenvalue is above the threshold becomes a constraint.
//!
//! Only a few are, so they are found one at a time, by the power method with deflation.

use std::ops::Range;

use riverbed_linalg::{Factor, SymmetricMatrix, dot, max_norm};

use super::change_of_basis::ChangeOfBasis;
use super::deluxe::{DeluxeScaling, GlobBlocks, diagonal_of_sum, sum};

/// The power method stops when a step raises its estimate by less than this factor.
const SETTLED_GROWTH: f64 = 1.02;
/// The steps in which it may stop.
const POWER_STEPS: Range<usize> = 3..25;
/// A glob with more sharers is primal throughout. The bound for a pair grows with the square of their number, and so does the work.
const MAX_SHARERS: usize = 8;

/// The constraints of a glob, in the basis of its `scaling`. Each pair of sharers adds those that it still needs.
pub(super) fn choose_constraints(
    scaling: &DeluxeScaling,
    sharers: &[&GlobBlocks],
    threshold: f64,
) -> ChangeOfBasis {
    let DeluxeScaling { balancing, weights, .. } = scaling;
    let dual_unknowns = weights[0].size() - balancing.pivots().count();
    let diagonal = diagonal_of_sum(weights.iter());
    if sharers.len() > MAX_SHARERS {
        let dual = (0..diagonal.len()).filter(|&j| balancing.pivots().all(|pivot| pivot != j));
        return ChangeOfBasis::new(
            dual.map(|j| (0..diagonal.len()).map(|i| f64::from(i == j)).collect()).collect(),
            &diagonal,
        );
    }
    let mut chosen: Vec<Vec<f64>> = Vec::new();
    for (a, b) in (0..sharers.len()).flat_map(|b| (0..b).map(move |a| (a, b))) {
        let weights = [&weights[a], &weights[b]];
        let sum_of_pair = (sharers.len() > 2).then(|| Factor::of(&sum(weights)));
        let mut problem = Eigenproblem {
            weights,
            sum: sum_of_pair.as_ref().unwrap_or(&scaling.sum),
            compliance: sum([&sharers[a].inverse, &sharers[b].inverse]),
            balancing,
        };
        balancing
            .constraints()
            .chain(chosen.iter().cloned())
            .for_each(|constraint| problem.deflate(&constraint));
        while chosen.len() < dual_unknowns {
            let Some(constraint) = problem.dominant_eigenvector(chosen.len(), threshold) else { break };
            problem.deflate(&constraint);
            chosen.push(constraint);
        }
    }
    ChangeOfBasis::new(chosen, &diagonal)
}

/// A X c = θ c, for one pair of sharers.
struct Eigenproblem<'a> {
    /// S₁ and S₂.
    weights: [&'a SymmetricMatrix; 2],
    /// The factor of S₁ + S₂.
    sum: &'a Factor,
    /// X, restricted to the jumps that the constraints so far allow.
    compliance: SymmetricMatrix,
    balancing: &'a ChangeOfBasis,
}

impl Eigenproblem<'_> {
    /// Imposes cᵀv = 0 on the jumps: X ← X − X c cᵀX / cᵀX c.
    fn deflate(&mut self, constraint: &[f64]) {
        let jump = self.compliance.times(constraint);
        let energy = dot(constraint, &jump);
        if energy > 0.0 {
            self.compliance.add_outer(-1.0 / energy, &jump);
        }
    }

    /// A pseudo-random vector, so that it has no symmetry, scaled to give every unknown about the same energy. It depends on
    /// the `seed` alone, so equal globs get equal constraints.
    fn start_vector(&self, seed: usize) -> Vec<f64> {
        let size = self.compliance.size();
        let entry = |j: usize| {
            let noise = ((j + 1 + seed * size) as f64 * 12.9898).sin() * 43758.5453;
            (noise - noise.floor() - 0.4)
                * self.weights[0].get(j, j).min(self.weights[1].get(j, j)).abs().sqrt()
        };
        (0..size).map(entry).collect()
    }

    /// The eigenvector of the largest eigenvalue, if that is above the threshold.
    fn dominant_eigenvector(&self, seed: usize, threshold: f64) -> Option<Vec<f64>> {
        let (mut c, mut eigenvalue) = (self.start_vector(seed), 0.0);
        for step in 0..POWER_STEPS.end {
            // v = X c, on the unknowns that are not primal already
            self.balancing.pivots().for_each(|pivot| c[pivot] = 0.0);
            let mut jump = self.compliance.times(&c);
            self.balancing.pivots().for_each(|pivot| jump[pivot] = 0.0);
            let energy_before = dot(&c, &jump);
            // c = A v,  θ = vᵀA v / vᵀX⁻¹v
            c = self.weights[1].times(&jump);
            self.sum.solve(&mut [&mut c]);
            self.weights[0].multiply(&mut [&mut c]);
            let (previous, scale) = (eigenvalue, max_norm(&c).recip());
            eigenvalue = dot(&c, &jump) / energy_before;
            if !(energy_before > 0.0 && scale.is_finite()) {
                return None;
            }
            c.iter_mut().for_each(|value| *value *= scale);
            if step >= POWER_STEPS.start && eigenvalue < SETTLED_GROWTH * previous {
                break;
            }
        }
        (eigenvalue > threshold).then_some(c)
    }
}
