//! The mortar unknowns z that act on flux densities, with the rows G u + C z = h.
//!
//! Left in the Schur complement, they would be Lagrange multipliers on a surface, for which no diagonal approximation holds as
//! the grid is refined. So they are eliminated instead, with a diagonal Ĉ in place of C:
//!
//! ```text
//! A ← A + GᵀĈ⁻¹G,      z = Ĉ⁻¹(h − G u).
//! ```
//!
//! For a multiplier with a diagonal entry of its own that is exact, and joins the subdomains as if they were one. For others Ĉ is
//! [regularised](REGULARISATION). A potential among them is a part of the Schur complement too, and this step corrects the value
//! that it got there.

use riverbed_linalg::{SparseMatrix, compress_rows, outer_slices};

use super::condensation::REGULARISATION;
use super::reduced::{Kind, ReducedSystem};
use crate::monolithic::MonolithicSystem;

/// A fixing unknown gets its shift if its own stiffness is below this fraction of it.
const NEGLIGIBLE_STIFFNESS: f64 = 1e-6;
/// A potential that acts on more flux densities is left to the Schur complement, since its term in A would be a large dense block.
const MAX_ENTRIES: f64 = 256.0;

/// Rows and vectors are indexed by the place in the mortar's part of the rank's vector.
pub(super) struct Constraints {
    /// This rank's part of G, with columns by place.
    pub matrix: SparseMatrix,
    /// Ĉ⁻¹. It is 0 for the mortar unknowns that are not constraints.
    pub inverse: Vec<f64>,
    /// Additions to the diagonal of A, by place, for the flux densities that have no stiffness and only act as multipliers.
    pub shifts: Vec<(u32, f64)>,
}

impl Constraints {
    /// `stiffness` is the diagonal of A, by place. It gains the terms of the constraints that are eliminated exactly, and the shifts.
    pub fn new(reduced: &ReducedSystem<'_>, stiffness: &mut [f64]) -> Self {
        let MonolithicSystem { comm, layout, interior, .. } = reduced.system;
        let (first, end) = (*interior as u32, reduced.system.length() as u32);
        let is_candidate = |place: u32| (first..end).contains(&place) && !reduced.is_flux(place);
        let (mut entries, mut diagonal) = (Vec::new(), vec![0.0; layout.length]);
        reduced.for_each_in_rows(|i, j, value| match (reduced.kind(i), reduced.kind(j)) {
            _ if !is_candidate(i) => {}
            (_, Kind::Flux(_)) => entries.push((i - first, j, value)),
            (Kind::Potential, Kind::Potential) if i != j => diagonal[(i - first) as usize] -= value,
            (Kind::Multiplier, _) if i == j => diagonal[(i - first) as usize] += value,
            _ => {}
        });
        let matrix = compress_rows((layout.length, end as usize), |sink| {
            entries.iter().for_each(|&(row, place, value)| sink(row, place, value))
        });
        layout.halo.sum(comm, &mut diagonal);

        let is_exact =
            |row: usize| reduced.kind(first + row as u32) == Kind::Multiplier && diagonal[row] > 0.0;
        reduced.system.clear_ghosts(stiffness);
        for (row, (places, values)) in outer_slices(&matrix).enumerate().filter(|(row, _)| is_exact(*row)) {
            places
                .iter()
                .zip(values)
                .for_each(|(&place, value)| stiffness[place as usize] += value * value / diagonal[row]);
        }
        reduced.system.sum_over_ranks(stiffness);
        let lacks_stiffness =
            |&(place, shift): &(u32, f64)| stiffness[place as usize] < NEGLIGIBLE_STIFFNESS * shift;
        let shifts: Vec<(u32, f64)> = reduced.system.fixing().filter(lacks_stiffness).collect();
        shifts.iter().for_each(|&(place, shift)| stiffness[place as usize] += shift);

        let schur_term = |(&place, value): (&u32, &f64)| match stiffness[place as usize] {
            stiffness if stiffness > 0.0 => value * value / stiffness,
            _ => 0.0,
        };
        let mut schur: Vec<f64> = outer_slices(&matrix)
            .map(|(places, values)| places.iter().zip(values).map(schur_term).sum())
            .collect();
        let mut counts: Vec<f64> = outer_slices(&matrix).map(|(places, _)| places.len() as f64).collect();
        [&mut schur, &mut counts].into_iter().for_each(|sums| layout.halo.sum(comm, sums));
        let inverse = |row: usize| match schur[row] {
            _ if is_exact(row) => diagonal[row].recip(),
            _ if counts[row] > MAX_ENTRIES && reduced.kind(first + row as u32) == Kind::Potential => 0.0,
            schur if schur > 0.0 => diagonal[row].max(REGULARISATION * schur).recip(),
            _ => 0.0,
        };
        Self { inverse: (0..layout.length).map(inverse).collect(), matrix, shifts }
    }

    /// Returns y = Ĉ⁻¹h, and subtracts Gᵀy from r. On entry r is a sum over the ranks, and on return its owners have it.
    pub fn eliminate(&self, system: &MonolithicSystem, r: &mut [f64]) -> Vec<f64> {
        system.sum_over_ranks(r);
        let y: Vec<f64> =
            r[system.interior..].iter().zip(&self.inverse).map(|(h, inverse)| h * inverse).collect();
        system.clear_ghosts(r);
        for ((places, values), y) in outer_slices(&self.matrix).zip(&y) {
            places.iter().zip(values).for_each(|(&place, value)| r[place as usize] -= value * y);
        }
        system.sum_over_ranks(r);
        y
    }

    /// Adds y − Ĉ⁻¹G u to the constraints in z, which has the flux densities u.
    pub fn substitute(&self, system: &MonolithicSystem, y: &[f64], z: &mut [f64]) {
        let product = |(places, values): (&[u32], &[f64])| {
            places.iter().zip(values).map(|(&place, value)| value * z[place as usize]).sum()
        };
        let mut products: Vec<f64> = outer_slices(&self.matrix).map(product).collect();
        system.layout.halo.sum(&system.comm, &mut products);
        for (row, z) in z[system.interior..].iter_mut().enumerate() {
            *z += y[row] - self.inverse[row] * products[row];
        }
    }
}
