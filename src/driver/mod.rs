//! The algorithm, from a case to the figures of its solution: divide the domain, set the solver up, solve, and measure.

mod attempt;
mod cost;
mod estimate;
mod job;
mod linear_solver;
mod machine;
mod measure;
pub mod memory;
mod model;
#[cfg(feature = "petsc")]
mod petsc;
mod plan;
mod reductions;
mod regions;
mod results;
mod solved;
mod subdomains;
mod upscaling;

use riverbed_case::Method;
use riverbed_discretization::{Flow, Subdomain};
use riverbed_solver::{State, Unmonitored};

pub use self::attempt::Attempt;
pub use self::job::Job;
use self::linear_solver::LinearSolution;
pub use self::linear_solver::LinearSolver;
pub use self::machine::{Machine, check_method};
pub use self::model::{build_model, check_same_on_all_ranks, load_case, load_model};
pub use self::plan::{Plan, Strategy, aspect_limits};
pub use self::solved::Solved;
pub use self::upscaling::{Sides, Upscaled, Upscaling};
use crate::error::Error;

impl Job<'_> {
    /// Solves the model once. `solve` runs an attempt with the caller's starting guess and monitor. If that stalls, it is called
    /// again for the `fallback`. `keep` takes what it needs from this rank's fields.
    pub fn solve<T>(
        self,
        fallback: Option<Strategy>,
        mut solve: impl FnMut(Attempt<'_>) -> Result<LinearSolution, Error>,
        keep: impl FnOnce(Job<'_>, &[Flow<'_>]) -> Result<T, Error>,
    ) -> Result<Solved<T>, Error> {
        let subdomains = &self.subdomains_for_set_up()?;
        let first = solve(Attempt { job: self, subdomains, has_fallback: fallback.is_some() });
        if let Some((how, strategy)) = attempt::stall(&first).zip(fallback) {
            let job = Job { plan: &self.fallback_plan(&how, strategy)?, ..self };
            let subdomains = &job.subdomains_for_set_up()?;
            let second = solve(Attempt { job, subdomains, has_fallback: false });
            if attempt::replaces(&second, &first) {
                drop(first);
                return job.solved(subdomains, second?, keep);
            }
        }
        self.solved(subdomains, first?, keep)
    }

    /// Warns that this job's method has stalled, in the words `how`, and plans for the other.
    pub fn fallback_plan(self, how: &str, strategy: Strategy) -> Result<Plan, Error> {
        let [own, other] = [self.plan.method, strategy.method].map(Method::name);
        log::warn!("the method \"{own}\" has stalled ({how}); trying \"{other}\"");
        Plan::new(self.model, self.comm, strategy)
    }

    /// Sets a solver up for the model's matrix, to solve for many loads.
    pub fn set_up(self) -> Result<LinearSolver, Error> {
        Ok(LinearSolver::new(self, &self.subdomains()?)?.0)
    }

    /// Solves for the model's load, with a solver that has been set up for the same matrix. If the caller `has_fallback`, a
    /// slow solve is given up early, and counts as [stalled](crate::summary::Convergence::stall).
    pub fn solve_with<T>(
        self,
        solver: &mut LinearSolver,
        guess: Option<&State>,
        has_fallback: bool,
        keep: impl FnOnce(Job<'_>, &[Flow<'_>]) -> Result<T, Error>,
    ) -> Result<Solved<T>, Error> {
        self.comm.begin_phase("assemble");
        let subdomains = &self.subdomains()?;
        let load = solver.load(self, subdomains)?;
        let solution =
            Attempt { job: self, subdomains, has_fallback }.solve(solver, &load, guess, &mut Unmonitored)?;
        self.solved(subdomains, solution, keep)
    }

    fn solved<T>(
        self,
        subdomains: &[Subdomain<'_>],
        solution: LinearSolution,
        keep: impl FnOnce(Job<'_>, &[Flow<'_>]) -> Result<T, Error>,
    ) -> Result<Solved<T>, Error> {
        let (summary, kept) =
            self.results(subdomains, solution.subdomains, solution.convergence, |flows| keep(self, flows))?;
        Ok(Solved { summary, kept, state: solution.state })
    }
}

impl<'a> Job<'a> {
    /// The subdomains, timed as a part of the method's first phase.
    fn subdomains_for_set_up(self) -> Result<Vec<Subdomain<'a>>, Error> {
        self.comm.begin_phase(if self.plan.method == Method::Multigrid { "assemble" } else { "factor" });
        self.subdomains()
    }
}
