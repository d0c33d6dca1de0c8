//! The block triangular preconditioner of the [parent module](super).

use riverbed_hypre::Error;
use riverbed_linalg::{SparseMatrix, compress_rows, outer_slices};

use super::block::{Block, BlockNumbering, NO_ROW, Strategy, outer_product};
use super::condensation::Condensation;
use super::constraints::Constraints;
use super::reduced::{Kind, ReducedSystem};
use crate::monolithic::MonolithicSystem;
use crate::subdomain::Hints;

/// The V-cycles that find W. It need only be right within a factor of about 2.
const MOBILITY_CYCLES: usize = 2;

/// What the preconditioner has for the flux densities.
struct FluxPart {
    block: Block,
    /// This rank's entries in the potentials' columns, for the rows of the flux densities and of the constraints.
    coupling: SparseMatrix,
    constraints: Constraints,
}

pub(super) struct BlockPreconditioner {
    condensation: Condensation,
    /// `None` if no rank has an unknown of that kind.
    potentials: Option<Block>,
    fluxes: Option<FluxPart>,
    /// Γ, by place.
    inverse_masses: Vec<(u32, f64)>,
    is_definite: bool,
    work: Vec<f64>,
}

impl BlockPreconditioner {
    /// The `hints` are by place.
    pub fn new(system: &MonolithicSystem, hints: Hints) -> Result<Self, Error> {
        let reduced = ReducedSystem::new(system, &hints);
        let Hints { flux_densities, resistances, inverse_masses, .. } = hints;
        let [flux_strategy, potential_strategy] = strategies(&reduced, inverse_masses.len());
        let numbering = BlockNumbering::new(system, |place| reduced.is_flux(place));
        let (fluxes, mobilities) = if numbering.is_empty() {
            (None, Vec::new())
        } else {
            let volumes = summed(system, flux_densities.into_iter().map(|flux| (flux.unknown, flux.volume)));
            let (part, mut mobilities) = FluxPart::new(&reduced, numbering, &volumes, flux_strategy)?;
            let bounds = summed(system, resistances.into_iter()).into_iter().map(f64::recip);
            mobilities.iter_mut().zip(bounds).for_each(|(mobility, bound)| *mobility = mobility.min(bound));
            (Some(part), mobilities)
        };
        let potentials = potential_block(
            &reduced,
            fluxes.as_ref().map(|part| &part.coupling),
            mobilities,
            potential_strategy,
        )?;
        let is_definite = fluxes.is_none() && !system.comm.any(reduced.condensation.has_negative_pivot());
        let work = vec![0.0; system.length()];
        Ok(Self { condensation: reduced.condensation, potentials, fluxes, inverse_masses, is_definite, work })
    }

    /// Whether it is symmetric and positive definite, as the system then is too.
    pub fn is_definite(&self) -> bool {
        self.is_definite
    }

    /// z ← M⁻¹r. The ghosts of r must be zero, and those of z get their owners' values.
    pub fn apply(&mut self, system: &MonolithicSystem, r: &[f64], z: &mut [f64]) {
        let Self { condensation, potentials, fluxes, inverse_masses, work, .. } = self;
        work.copy_from_slice(r);
        condensation.forward(work);
        system.sum_over_ranks(work);
        system.clear_ghosts(work);

        // p = S⁻¹g
        z[system.interior..].fill(0.0);
        if let Some(block) = potentials {
            block.cycle(work, 1.0, z);
        }
        inverse_masses.iter().for_each(|&(place, weight)| z[place as usize] += weight * work[place as usize]);
        system.copy_from_owners(z);

        // u = −A⁻¹(f − Dᵀp)
        if let Some(FluxPart { block, coupling, constraints }) = fluxes {
            for (residual, (places, values)) in work.iter_mut().zip(outer_slices(coupling)) {
                let known = |(&place, value): (&u32, &f64)| z.get(place as usize).map_or(0.0, |z| value * z);
                *residual -= places.iter().zip(values).map(known).sum::<f64>();
            }
            let eliminated = constraints.eliminate(system, work);
            block.cycle(work, -1.0, z);
            system.copy_from_owners(z);
            constraints.substitute(system, &eliminated, z);
        }
        condensation.backward(work, z);
    }
}

impl FluxPart {
    /// Also returns W, by place.
    fn new(
        reduced: &ReducedSystem<'_>,
        numbering: BlockNumbering,
        volumes: &[f64],
        strategy: Strategy,
    ) -> Result<(Self, Vec<f64>), Error> {
        let system = reduced.system;
        let mut stiffness = vec![0.0; system.length()];
        reduced.for_each_entry(|i, j, value| {
            if i == j && reduced.is_flux(i) {
                stiffness[i as usize] -= value;
            }
        });
        system.sum_over_ranks(&mut stiffness);
        let constraints = Constraints::new(reduced, &mut stiffness);

        let matrix = flux_matrix(reduced, &numbering, &constraints);
        let mut block = numbering.into_block(matrix, strategy)?;
        let mut mobilities = block.solve(volumes, MOBILITY_CYCLES);
        for ((mobility, &volume), stiffness) in mobilities.iter_mut().zip(volumes).zip(stiffness) {
            // A flux density responds at least as it does while all others are held.
            let least = if stiffness > 0.0 { stiffness.recip() } else { 0.0 };
            *mobility = if volume > 0.0 { least.max(*mobility / volume) } else { least };
        }
        system.copy_from_owners(&mut mobilities);
        Ok((Self { block, coupling: coupling_matrix(reduced, &constraints), constraints }, mobilities))
    }
}

/// Those of the flux densities and of the potentials, given how many of this rank's potentials have a Γ, and so are of free flow.
///
/// Aggregation saves over half of the set-up, and costs up to a third more iterations. That is no gain where rock makes up most of
/// an iteration. And in rock, whose C jumps from cell to cell, any faster coarsening of the potentials doubles the iterations.
fn strategies(reduced: &ReducedSystem<'_>, free_potentials: usize) -> [Strategy; 2] {
    let all = reduced.system.owned().filter(|&place| reduced.kind(place as u32) == Kind::Potential).count();
    if reduced.system.comm.total(2.0 * free_potentials as f64 - all as f64) > 0.0 {
        [Strategy::Aggregation; 2]
    } else {
        [Strategy::AggressiveReduction, Strategy::Reduction]
    }
}

/// The vector by place that is the sum of all ranks' terms.
fn summed(system: &MonolithicSystem, terms: impl Iterator<Item = (u32, f64)>) -> Vec<f64> {
    let mut sums = vec![0.0; system.length()];
    terms.for_each(|(place, term)| sums[place as usize] += term);
    system.sum_over_ranks(&mut sums);
    sums
}

/// This rank's rows of A + GᵀĈ⁻¹G, without the entries between different components.
fn flux_matrix(
    reduced: &ReducedSystem<'_>,
    numbering: &BlockNumbering,
    constraints: &Constraints,
) -> SparseMatrix {
    let component =
        |place: u32| if let Kind::Flux(component) = reduced.kind(place) { Some(component) } else { None };
    let rows_of_g = reduced
        .system
        .complete_rows(&constraints.matrix, 0, |place| (numbering.row(place), component(place)));
    let mut matrix = numbering.assemble(|sink| {
        constraints
            .shifts
            .iter()
            .for_each(|&(place, value)| sink(numbering.row(place), numbering.row(place), value));
        reduced.for_each_in_rows(|i, j, value| {
            if reduced.is_flux(i) && reduced.kind(i) == reduced.kind(j) {
                sink(numbering.row(i), numbering.row(j), -value);
            }
        });
        for (terms, &weight) in rows_of_g.iter().zip(&constraints.inverse).filter(|row| *row.1 != 0.0) {
            outer_product(terms, weight, |(i, first), (j, second), value| {
                if first == second {
                    sink(i, j, value);
                }
            });
        }
    });
    numbering.sum_rows(&mut matrix);
    matrix
}

/// [`FluxPart::coupling`]. A flux density's row has an entry for the ground too.
fn coupling_matrix(reduced: &ReducedSystem<'_>, constraints: &Constraints) -> SparseMatrix {
    let (first, length) = (reduced.system.interior, reduced.system.length());
    let is_constraint = |place: u32| {
        constraints.inverse.get((place as usize).wrapping_sub(first)).is_some_and(|&inverse| inverse != 0.0)
    };
    compress_rows((length, length + 1), |sink| {
        reduced.for_each_in_rows(|i, j, value| {
            if i != j && reduced.kind(j) == Kind::Potential && (reduced.is_flux(i) || is_constraint(i)) {
                sink(i, j, value);
                if reduced.kind(i) == Kind::Potential {
                    sink(i, i, -value);
                }
            }
        })
    })
}

/// Multigrid for D W Dᵀ + C. Its rows' sums are known, so its diagonal is not assembled.
fn potential_block(
    reduced: &ReducedSystem<'_>,
    coupling: Option<&SparseMatrix>,
    mobilities: Vec<f64>,
    strategy: Strategy,
) -> Result<Option<Block>, Error> {
    let system = reduced.system;
    let numbering = BlockNumbering::new(system, |place| reduced.kind(place) == Kind::Potential);
    if numbering.is_empty() {
        return Ok(None);
    }
    let shared = coupling
        .map(|coupling| system.complete_rows(coupling, system.interior, |place| numbering.row(place)));
    let matrix = numbering.assemble(|sink| {
        // Without the ground's column, a row's sum is minus its entry in that column.
        let mut add = |i: u32, j: u32, value: f64| match (i, j) {
            _ if i == j || i == NO_ROW => {}
            (_, NO_ROW) => sink(i, i, -value),
            _ => sink(i, j, value),
        };
        reduced.for_each_in_rows(|i, j, value| {
            if reduced.are_potentials(i, j) {
                add(numbering.row(i), numbering.row(j), value);
            }
        });
        let mut terms = Vec::new();
        for (place, (places, values)) in
            coupling.into_iter().flat_map(outer_slices).enumerate().take(system.interior)
        {
            terms.clear();
            terms.extend(places.iter().map(|&place| numbering.row(place)).zip(values.iter().copied()));
            outer_product(&terms, mobilities[place], &mut add);
        }
        for (terms, place) in
            shared.iter().flatten().zip(system.interior..).filter(|row| reduced.is_flux(row.1 as u32))
        {
            outer_product(terms, mobilities[place], &mut add);
        }
    });
    drop((shared, mobilities));
    numbering.into_block(matrix, strategy).map(Some)
}
