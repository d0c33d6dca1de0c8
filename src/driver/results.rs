//! From the subdomains' solutions to their fields and the summary.

use riverbed_case::Case;
use riverbed_discretization::{Flow, Subdomain};
use riverbed_solver::LocalSolution;

use super::cost;
use super::job::Job;
use super::measure::Figures;
use crate::error::Error;
use crate::summary::{self, Convergence, Summary};

impl Job<'_> {
    /// Recovers the pressures and fluxes, measures them, and passes them to `keep`.
    pub(super) fn results<T>(
        self,
        subdomains: &[Subdomain<'_>],
        solutions: Vec<LocalSolution>,
        solver: Convergence,
        keep: impl FnOnce(&[Flow<'_>]) -> Result<T, Error>,
    ) -> Result<(Summary, T), Error> {
        let Self { model, plan, comm, pool } = self;
        comm.begin_phase("measure");
        let mut flows =
            self.all(pool.map_items(solutions, |index, solution| subdomains[index].flow(solution)))?;
        let Figures { blocks, interfaces, planes, wells } = self.measure(&mut flows)?;

        comm.begin_phase("write");
        let kept = keep(&flows)?;
        let summary = Summary {
            format: summary::FORMAT,
            version: env!("CARGO_PKG_VERSION"),
            solver,
            dimension: model.dimension,
            ranks: comm.size(),
            threads: pool.threads(),
            subdomains: plan.owners.len(),
            unknowns: model.total_unknowns(),
            blocks,
            interfaces,
            planes,
            wells,
            cost: cost::gather(comm),
            case: with_defaults(&model.case),
        };
        Ok((summary, kept))
    }
}

/// The case as it was solved, with the defaults that affect the results written out.
fn with_defaults(case: &Case) -> serde_json::Value {
    let (mut document, solver) = (case.resolved.clone(), &case.solver);
    document["slip"] = case.slip.into();
    document["solver"]["tolerance"] = solver.tolerance.into();
    document["solver"]["max_iterations"] = solver.max_iterations.into();
    document
}
