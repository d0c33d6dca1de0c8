//! One method's attempt at a model, and when the other should be tried.

use riverbed_case::Method;
use riverbed_discretization::Subdomain;
use riverbed_solver::convergence::Reason;
use riverbed_solver::{Load, Monitor, State};

use super::job::Job;
use super::linear_solver::{LinearSolution, LinearSolver};
use crate::error::{Error, ErrorKind};

/// Multigrid has stalled if it takes this many iterations, several times its usual number, while the interface CG could take
/// over. That method is given up only when its residual stops falling, since multigrid is seldom the more robust.
const MULTIGRID_PATIENCE: usize = 300;

/// A job with its subdomains.
#[derive(Clone, Copy)]
pub struct Attempt<'a> {
    pub job: Job<'a>,
    pub(super) subdomains: &'a [Subdomain<'a>],
    /// Whether the other method takes over if this one stalls.
    pub(super) has_fallback: bool,
}

impl Attempt<'_> {
    /// Sets up and solves, optionally from a checkpoint. The set-up takes most of the memory, and is released.
    pub fn run(self, start: Option<&State>, monitor: &mut dyn Monitor) -> Result<LinearSolution, Error> {
        let (mut solver, load) = LinearSolver::new(self.job, self.subdomains)?;
        self.solve(&mut solver, &load, start, monitor)
    }

    pub(super) fn solve(
        self,
        solver: &mut LinearSolver,
        load: &Load,
        start: Option<&State>,
        monitor: &mut dyn Monitor,
    ) -> Result<LinearSolution, Error> {
        let allowed = self.job.model.case.solver.max_iterations;
        let is_impatient =
            self.has_fallback && self.job.plan.method == Method::Multigrid && allowed > MULTIGRID_PATIENCE;
        let mut solution = solver.solve(
            self.job,
            load,
            start,
            if is_impatient { MULTIGRID_PATIENCE } else { allowed },
            monitor,
        )?;
        if is_impatient && solution.convergence.reason == Reason::MaxIterations {
            solution.convergence.reason = Reason::Stagnation;
        }
        Ok(solution)
    }
}

/// If an attempt has stalled, the words for how it ended.
pub(super) fn stall(result: &Result<LinearSolution, Error>) -> Option<String> {
    match result {
        Ok(solution) => solution.convergence.stall(),
        Err(error) => (error.kind() == ErrorKind::NotConverged).then(|| error.to_string()),
    }
}

/// Whether the `second` attempt's result should stand in place of the `first` one's, which has stalled: if it has come closer
/// to the solution, has been interrupted, or has found a fault in the case.
pub(super) fn replaces(
    second: &Result<LinearSolution, Error>,
    first: &Result<LinearSolution, Error>,
) -> bool {
    match (second, first) {
        (Ok(second), Ok(first)) => second.convergence.residual < first.convergence.residual,
        (Ok(second), Err(_)) => second.convergence.converged,
        (Err(error), _) => error.kind() != ErrorKind::NotConverged,
    }
}
