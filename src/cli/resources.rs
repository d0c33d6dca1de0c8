//! The options that limit what a solve uses of the machine.

use clap::Args;
use riverbed_discretization::Model;
use riverbed_parallel::{Communicator, ThreadPool};

use super::launch::Launch;
use super::report::counted;
use crate::driver::{Machine, Strategy};
use crate::error::Error;

/// What a solve may use of the machine.
#[derive(Args, Clone)]
pub struct Resources {
    /// Threads per rank [default: 1 under a launcher, else all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Solve even if the case seems too large for the memory
    #[arg(long)]
    pub ignore_memory: bool,
}

impl Resources {
    /// This rank's thread pool. Under a launcher the ranks are assumed to fill the cores, so each has one
    /// thread by default. It is collective.
    pub fn pool(&self, launch: &Launch) -> ThreadPool {
        let default = || if launch.launched { 1 } else { ThreadPool::cores() };
        let threads = self.threads.map_or_else(default, usize::from);
        if launch.launched {
            warn_of_binding(&launch.comm, threads);
        }
        ThreadPool::new(threads)
    }

    /// The strategy that a checkpoint imposes, or else the best one for a model. Refuses a case that clearly does not fit the
    /// memory, unless told to ignore that.
    pub fn strategy(
        &self,
        machine: Machine<'_>,
        model: &Model,
        imposed: Option<Strategy>,
    ) -> Result<Strategy, Error> {
        let strategy = imposed.unwrap_or(machine.strategy(model, 1)?);
        if !self.ignore_memory {
            machine.check_memory(model, &strategy)?;
        }
        Ok(strategy)
    }
}

/// Warns if a rank has more threads than cores. Open MPI binds each of one or two ranks to a single core by default.
fn warn_of_binding(comm: &Communicator, threads: usize) {
    let cores = ThreadPool::cores();
    if let Some((rank, threads, cores)) =
        comm.first((threads > cores).then_some((comm.rank(), threads, cores)))
    {
        log::warn!(
            "rank {rank} has {threads} threads but may use only {}, so they must take turns; give each rank more \
             with mpirun --map-by slot:PE={threads} or srun --cpus-per-task={threads}, or lower --threads",
            counted(cores, "core")
        );
    }
}
