//! Solving a case once, or setting up once and solving for many loads.

use std::fmt;
use std::sync::Arc;

use riverbed_discretization::{Flow, Model};
use riverbed_parallel::{Communicator, ThreadPool};
use riverbed_solver::{State, Unmonitored};

use super::case::Case;
use super::cell::{self, Cell};
use super::solution::Solution;
use crate::driver::{self, Attempt, Job, LinearSolver, Machine, Plan, Strategy};
use crate::error::Error;

/// Solves a case in this process, on all its cores. It writes no files.
pub fn solve(case: &Case) -> Result<Solution, Error> {
    solve_once(case, &Communicator::serial(), &ThreadPool::new(ThreadPool::cores()))
}

/// Solves a case on a communicator, with one thread a rank. Every rank must call it with the same case,
/// and all get the same error if one fails.
#[cfg(feature = "mpi")]
pub fn solve_on(
    case: &Case,
    communicator: &impl riverbed_parallel::mpi::traits::Communicator,
) -> Result<Solution, Error> {
    solve_once(case, &Communicator::duplicate(communicator), &ThreadPool::new(1))
}

/// A [`Solver`] chooses the method that is faster for this many loads.
const EXPECTED_LOADS: usize = 20;

fn keep_cells(job: Job<'_>, flows: &[Flow<'_>]) -> Result<Vec<Vec<Cell>>, Error> {
    Ok(cell::by_block(job.model, flows))
}

fn solve_once(Case(model): &Case, comm: &Communicator, pool: &ThreadPool) -> Result<Solution, Error> {
    let machine = Machine::new(comm, pool);
    driver::check_same_on_all_ranks(comm, model)?;
    let plan = &Plan::new(model, comm, machine.strategy(model, 1)?)?;
    let solve = |attempt: Attempt<'_>| attempt.run(None, &mut Unmonitored);
    Solution::new(
        model,
        Job { model, plan, comm, pool }.solve(machine.fallback(model, plan.method), solve, keep_cells)?,
    )
}

/// The factorisations and the preconditioner of one case, kept to solve for many loads.
///
/// The cases that it solves may differ from the one that it was set up for in their forces, sources, gravity, boundary
/// values, exact solutions, tolerance and iteration limit. A case with any other matrix is refused.
///
/// ```
/// use riverbed::{Case, Solver, json};
///
/// let column = |pressure: f64| Case::from_json(json!({
///     "viscosity": 1,
///     "blocks": [{
///         "name": "sand", "physics": "darcy", "box": [[0, 0], [2, 1]], "cells": [8, 4], "permeability": 3,
///         "boundary": { "xmin": { "pressure": pressure }, "xmax": { "pressure": 0 } }
///     }]
/// }));
/// let mut solver = Solver::new(&column(1.0)?)?;
/// for pressure in [1.0, 10.0, -4.0] {
///     let flow = solver.solve(&column(pressure)?)?.outflow("sand", "xmax").unwrap();
///     assert!((flow - 1.5 * pressure).abs() < 1e-12);
/// }
/// # Ok::<(), riverbed::Error>(())
/// ```
pub struct Solver {
    /// The model of the set-up.
    model: Arc<Model>,
    plan: Plan,
    linear: LinearSolver,
    /// The other method, until it has been tried.
    fallback: Option<Strategy>,
    comm: Communicator,
    pool: ThreadPool,
}

impl Solver {
    /// Sets up for a case in this process, on all its cores.
    pub fn new(case: &Case) -> Result<Self, Error> {
        Self::set_up(case, Communicator::serial(), ThreadPool::new(ThreadPool::cores()))
    }

    /// Sets up for a case on a communicator, with one thread a rank. Every rank must then make the same calls with the same
    /// cases, and must drop the solver before MPI is finalised.
    #[cfg(feature = "mpi")]
    pub fn new_on(
        case: &Case,
        communicator: &impl riverbed_parallel::mpi::traits::Communicator,
    ) -> Result<Self, Error> {
        Self::set_up(case, Communicator::duplicate(communicator), ThreadPool::new(1))
    }

    fn set_up(Case(model): &Case, comm: Communicator, pool: ThreadPool) -> Result<Self, Error> {
        let machine = Machine::new(&comm, &pool);
        driver::check_same_on_all_ranks(&comm, model)?;
        let plan = Plan::new(model, &comm, machine.strategy(model, EXPECTED_LOADS)?)?;
        let fallback = machine.fallback(model, plan.method);
        let linear = Job { model, plan: &plan, comm: &comm, pool: &pool }.set_up()?;
        Ok(Self { model: model.clone(), plan, linear, fallback, comm, pool })
    }

    /// Solves for a case's load. After an error, the solver can still be used.
    pub fn solve(&mut self, case: &Case) -> Result<Solution, Error> {
        self.solve_load(case, None)
    }

    /// As [`solve`](Self::solve), starting from an earlier solution of this solver. That saves iterations if the loads are
    /// close. The result meets the same tolerance from any guess.
    pub fn solve_from(&mut self, case: &Case, guess: &Solution) -> Result<Solution, Error> {
        self.solve_load(case, Some(&guess.state))
    }

    fn solve_load(&mut self, Case(model): &Case, guess: Option<&State>) -> Result<Solution, Error> {
        let Self { plan, linear, fallback, comm, pool, .. } = self;
        // A solution's summary counts only the phases of its own solve.
        comm.take_phases();
        driver::check_same_on_all_ranks(comm, model)?;
        if let Some(difference) = set_up_difference(&self.model, model) {
            return Err(Error::input(format!(
                "the case differs in {difference} from the one that the solver was set up for; set up a new solver for it"
            )));
        }
        let job = Job { model, plan, comm, pool };
        let solved = job.solve_with(linear, guess, fallback.is_some(), keep_cells)?;
        if let Some(how) = solved.summary.solver.stall()
            && let Some(strategy) = fallback.take()
        {
            // If the other method solves this load, it is kept for those that follow.
            let other_plan = job.fallback_plan(&how, strategy)?;
            let job = Job { model, plan: &other_plan, comm, pool };
            let second = job.set_up().and_then(|mut other| {
                let solution = Solution::new(model, job.solve_with(&mut other, None, false, keep_cells)?)?;
                Ok((other, solution))
            });
            if let Ok((other, solution)) = second {
                (*plan, *linear) = (other_plan, other);
                return Ok(solution);
            }
        }
        Solution::new(model, solved)
    }
}

impl fmt::Debug for Solver {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Solver").field("subdomains", &self.plan.owners.len()).finish_non_exhaustive()
    }
}

/// What, if anything, keeps a model from being divided and solved as the first was. The solver compares the matrices itself.
fn set_up_difference(first: &Model, model: &Model) -> Option<String> {
    let (settings, other) = (&first.case.solver, &model.case.solver);
    if (settings.method, settings.preconditioner) != (other.method, other.preconditioner) {
        return Some("the method or the preconditioner".into());
    } else if first.bodies.len() != model.bodies.len() {
        return Some("the number of blocks".into());
    }
    let changed = model.block_ids().find(|&block| {
        first.data(block).split != model.data(block).split
            || !first.bodies[block].has_same_cells(&model.bodies[block])
    });
    changed.map(|block| format!("the cells or the split of the block {:?}", model.name(block)))
}
