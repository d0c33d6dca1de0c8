//! The ranks and the memory that a solve may use, and which method they leave it.

use riverbed_case::Method;
use riverbed_discretization::Model;
use riverbed_parallel::{Communicator, ThreadPool};

use super::memory;
use super::plan::Strategy;
use crate::error::{Error, agree};

/// The memory estimate may be too high by this factor, so only a case that exceeds the limit by more is refused.
const ESTIMATE_MARGIN: f64 = 1.3;

/// Its methods are collective, and give the same result on all ranks.
#[derive(Clone, Copy)]
pub struct Machine<'a> {
    pub comm: &'a Communicator,
    pub pool: &'a ThreadPool,
    /// This rank's tightest limit on memory.
    memory: Option<memory::Limit>,
}

impl<'a> Machine<'a> {
    /// Finds out which ranks share this one's memory.
    pub fn new(comm: &'a Communicator, pool: &'a ThreadPool) -> Self {
        Self { comm, pool, memory: memory::tightest_limit(comm) }
    }

    /// The method that is expected to be faster for that many loads, unless only the other fits the memory.
    pub fn strategy(self, model: &Model, loads: usize) -> Result<Strategy, Error> {
        let Self { comm, pool, .. } = self;
        // Nodes may differ in whether they can load hypre.
        let everywhere = agree(comm, check_method(model)).map(|()| !comm.any(!may_choose_multigrid()))?;
        if !everywhere {
            if let Some(gain) = Strategy::missed_gain(model, comm.size(), pool.threads()) {
                log::warn!("{gain}");
            }
            let method = model.case.solver.method.unwrap_or(Method::Cg);
            return Ok(Strategy::with_method(model, method, comm.size(), pool.threads()));
        }
        let faster = Strategy::choose_for_loads(model, comm.size(), pool.threads(), loads);
        let fits = !comm.any(self.shortage(model, &faster, 1.0).is_some());
        Ok(if fits { None } else { self.fallback(model, faster.method) }.unwrap_or(faster))
    }

    /// What to try if a method stalls: the other one, if the case leaves the choice open and the memory allows.
    pub fn fallback(self, model: &Model, method: Method) -> Option<Strategy> {
        let other = Strategy::alternative(model, method, self.comm.size(), self.pool.threads());
        let usable =
            other.filter(|other| may_choose_multigrid() && self.shortage(model, other, 1.0).is_none());
        if self.comm.any(usable.is_none()) { None } else { usable }
    }

    /// Refuses a case that clearly does not fit the memory of a node, a control group or a process.
    pub fn check_memory(self, model: &Model, strategy: &Strategy) -> Result<(), Error> {
        let refusal = self.shortage(model, strategy, ESTIMATE_MARGIN).map(|[need, limit]| {
            Error::input(format!(
                "the case needs about {} of memory here, and there is {}; use more nodes or fewer cells, or try anyway with --ignore-memory",
                memory::show(need),
                memory::show(limit)
            ))
        });
        agree(self.comm, refusal.map_or(Ok(()), Err))
    }

    /// The need and the limit, if the ranks that share this one's limit need more than `margin` times it.
    fn shortage(self, model: &Model, strategy: &Strategy, margin: f64) -> Option<[f64; 2]> {
        let per_rank = strategy.memory(model, self.comm.size()) / self.comm.size() as f64;
        let memory::Limit { bytes, ranks } = self.memory?;
        let need = per_rank * ranks as f64;
        (need > margin * bytes).then_some([need, bytes])
    }
}

/// Multigrid needs hypre, and starts MPI if that is not running. A program that uses the library under a launcher must have
/// started MPI itself, or have asked for multigrid.
fn may_choose_multigrid() -> bool {
    #[cfg(feature = "mpi")]
    if riverbed_parallel::MpiAccess::is_left_to_the_program() {
        return false;
    }
    riverbed_hypre::availability().is_ok()
}

/// Fails if the case names multigrid and this program cannot use hypre.
pub fn check_method(model: &Model) -> Result<(), Error> {
    match riverbed_hypre::availability() {
        Err(reason) if model.case.solver.method == Some(Method::Multigrid) => {
            Err(Error::input(format!("{}: {reason}", model.case.place("solver.method"))))
        }
        _ => Ok(()),
    }
}
