//! Setting up the monolithic system: its numbering across the ranks, and the exchanges of its vectors.

use riverbed_parallel::{Communicator, ThreadPool};

use super::embedded::EmbeddedSubdomain;
use super::scaling::{equilibrate, flux_per_residual};
use crate::convergence::{Amplification, ConvergenceTest, Regions};
use crate::error::SolverError;
use crate::layout::Layout;
use crate::local::Load;
use crate::subdomain::{LocalMatrix, LocalProblem, Subdomain};

/// This rank's part of the symmetric, indefinite system. It holds no load, and all its methods are collective.
pub struct MonolithicSystem {
    pub(crate) comm: Communicator,
    pub(crate) pool: ThreadPool,
    pub(crate) layout: Layout,
    pub(super) subdomains: Vec<EmbeddedSubdomain>,
    /// The number of interior unknowns on this rank.
    pub(crate) interior: usize,
    /// Per rank its first row, and then the number of all rows.
    pub(super) first_rows: Vec<usize>,
    /// D, per entry of the rank's vector.
    pub(crate) scales: Vec<f64>,
    /// Per mortar unknown, the flux that a unit residual in its row stands for.
    pub(super) flux_per_residual: Vec<f64>,
    pub(crate) test: ConvergenceTest,
}

impl MonolithicSystem {
    /// Assembles the subdomains, and also returns the load that they came with. `owners` has the rank of every subdomain,
    /// and `subdomains` are this rank's, in the order of their numbers.
    pub fn new<S: Subdomain>(
        comm: &Communicator,
        pool: &ThreadPool,
        owners: &[u32],
        subdomains: &[S],
        regions: Regions,
    ) -> Result<(Self, Load), SolverError<S::Error>> {
        let problems = pool.map(subdomains.len(), |index| subdomains[index].assemble());
        let problems = comm.all_or_first_error(problems).map_err(SolverError::Assembly)?;
        let layout = Layout::new(
            comm,
            owners,
            &Vec::from_iter(problems.iter().map(|own| (own.matrix.mortar_ids(), 0))),
        );

        let count_interior =
            |matrix: &LocalMatrix| matrix.roles.iter().filter(|role| role.is_interior()).count();
        let firsts = prefix_sums(problems.iter().map(|problem| count_interior(&problem.matrix)));
        let interior = firsts[problems.len()];
        let embedded = pool.map_items(problems, |index, LocalProblem { matrix, load }| {
            let places = layout.ranges(index).flatten().map(|entry| interior + entry).collect();
            let subdomain = EmbeddedSubdomain::new(
                matrix,
                firsts[index],
                layout.local_ids(index),
                places,
                interior + layout.length,
            );
            let load = subdomain.equations.order(load);
            (subdomain, load)
        });
        let (subdomains, loads): (Vec<_>, Vec<_>) = embedded.into_iter().unzip();

        let first_rows = comm.prefix_sums(interior + layout.owned().flatten().count());
        let scales = equilibrate(comm, &layout, &subdomains, interior);
        let flux_per_residual = flux_per_residual(comm, &layout, &subdomains, &scales[interior..]);
        let conductances: Vec<_> =
            subdomains.iter().map(|own| own.equations.conductances(&own.projection)).collect();
        let test = ConvergenceTest::new(comm, &layout, regions, &conductances, Amplification::NONE);
        let (comm, pool) = (comm.clone(), pool.clone());
        Ok((
            Self { comm, pool, layout, subdomains, interior, first_rows, scales, flux_per_residual, test },
            Load(loads),
        ))
    }

    /// The load of subdomains that have the same matrices as those of the set-up. It is an error if they do not.
    pub fn load<S: Subdomain>(&self, subdomains: &[S]) -> Result<Load, SolverError<S::Error>> {
        let set_up = &self.subdomains;
        let matrix = |index: usize| (set_up[index].digest, &set_up[index].equations);
        Load::assemble(&self.comm, &self.pool, &self.layout, subdomains, matrix)
    }

    /// The number of mortar unknowns on all ranks.
    pub fn mortar_unknowns(&self) -> u64 {
        self.layout.global_mortar_count(&self.comm)
    }

    /// The length of the rank's vector.
    pub(crate) fn length(&self) -> usize {
        self.interior + self.layout.length
    }

    /// A vector's entries for each subdomain's interior unknowns, and those for the mortar unknowns.
    pub(super) fn split<'a>(&self, mut vector: &'a mut [f64]) -> (Vec<&'a mut [f64]>, &'a mut [f64]) {
        let counts = self.subdomains.iter().map(|own| own.equations.numbering.interior);
        (counts.filter_map(|count| vector.split_off_mut(..count)).collect(), vector)
    }

    /// Sets a vector's ghosts to zero.
    pub(crate) fn clear_ghosts(&self, vector: &mut [f64]) {
        self.layout.clear_ghosts(&mut vector[self.interior..]);
    }

    /// Gives a vector's ghosts their owners' values.
    pub(crate) fn copy_from_owners(&self, vector: &mut [f64]) {
        self.layout.copy_from_owners(&self.comm, &mut vector[self.interior..]);
    }

    /// Replaces each entry of a vector by its sum over the ranks that hold it.
    pub(crate) fn sum_over_ranks(&self, vector: &mut [f64]) {
        self.layout.halo.sum(&self.comm, &mut vector[self.interior..]);
    }

    /// Per row of this rank, its place in the rank's vector.
    pub(crate) fn owned(&self) -> impl Iterator<Item = usize> {
        (0..self.interior).chain(self.layout.owned().flatten().map(|mortar| self.interior + mortar))
    }

    /// The rank's vector, given each rank's values for its own rows.
    pub(super) fn with_ghosts(&self, owned: impl IntoIterator<Item = f64>) -> Vec<f64> {
        let mut vector = vec![0.0; self.scales.len()];
        self.owned().zip(owned).for_each(|(place, value)| vector[place] = value);
        self.copy_from_owners(&mut vector);
        vector
    }
}

/// 0, and the sum after each count.
fn prefix_sums(counts: impl Iterator<Item = usize>) -> Vec<usize> {
    let sums = counts.scan(0, |sum, count| {
        *sum += count;
        Some(*sum)
    });
    std::iter::once(0).chain(sums).collect()
}
