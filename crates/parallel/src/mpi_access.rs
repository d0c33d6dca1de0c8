//! MPI for the external solvers, which need it even in a process that runs without a launcher.

// Registering an exit handler and two MPI calls have no safe interface.
#![allow(unsafe_code)]

use std::ffi::c_int;
use std::hash::{BuildHasher, RandomState};
use std::sync::{Mutex, MutexGuard, PoisonError, TryLockError};
use std::time::Duration;

use mpi::Threading;
use mpi::environment::{is_finalized, is_initialized, threading_support};
use serde::{Deserialize, Serialize};

use crate::communicator::Communicator;
use crate::environment::TemporaryEnvironment;
use crate::launcher::Launcher;
use crate::mpi_session::MpiSession;

/// The settings for a singleton, which is a process that starts MPI without a launcher.
const SINGLETON_SETTINGS: [(&str, &str); 6] = [
    // Open MPI starts no daemon, which would need ssh.
    ("OMPI_MCA_ess_singleton_isolated", "1"),
    // It makes no session directory, which would need a writable /tmp, and whose parent concurrent runs would
    // create and remove at the same time.
    ("OMPI_MCA_orte_create_session_dirs", "0"),
    // It does not probe for network hardware.
    ("OMPI_MCA_pml", "ob1"),
    ("OMPI_MCA_btl", "self"),
    // hwloc loads no plug-ins, and probes neither devices nor each core, which would take most of the time.
    ("HWLOC_PLUGINS_PATH", ""),
    ("HWLOC_COMPONENTS", "-linuxio,-x86"),
];

/// The variables that Open MPI sets in a singleton. A child process that inherited them could not run `mpirun`.
const SINGLETON_TRACES: [&str; 6] = [
    "OMPI_APP_CTX_NUM_PROCS",
    "OMPI_MCA_ess",
    "OMPI_MCA_orte_ess_num_procs",
    "OMPI_MCA_orte_precondition_transports",
    "OMPI_MCA_pmix",
    "ORTE_SCHIZO_DETECTION",
];

/// The prefixes of the variables by which an MPI would find its launcher, and the other ranks.
const LAUNCHER_PREFIXES: [&str; 14] = [
    "OMPI_APP_",
    "OMPI_COMM_WORLD_",
    "OMPI_MCA_ess",
    "OMPI_MCA_orte_",
    "OMPI_MCA_pmix",
    "OMPI_UNIVERSE_SIZE",
    "PMI_",
    "PMIX_",
    "MPI_LOCAL",
    "MPIRUN_",
    "MV2_COMM_WORLD_",
    "FLUX_",
    "PALS_",
    "SLURM_",
];

static LOCK: Mutex<()> = Mutex::new(());

/// Why this thread cannot call MPI.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
pub enum MpiUnusable {
    /// MPI cannot be initialised a second time.
    #[error("MPI has been finalised")]
    Finalised,
    /// The calling program chose a level of thread support that confines MPI to another thread.
    #[error(
        "MPI may be called only from the thread that initialised it; solve on that thread, or initialise MPI \
         with MPI_THREAD_SERIALIZED"
    )]
    WrongThread,
}

/// One thread's exclusive use of the external solvers, whose state is global, and of MPI on their behalf.
pub struct MpiAccess {
    _lock: MutexGuard<'static, ()>,
}

impl MpiAccess {
    /// Waits until no other thread has access.
    pub fn acquire() -> Self {
        Self { _lock: LOCK.lock().unwrap_or_else(PoisonError::into_inner) }
    }

    /// Waits until this thread has access on every rank of `comm`. It is collective.
    ///
    /// Under `MPI_THREAD_MULTIPLE`, two threads may each work on a communicator of their own. If each gained access
    /// on a different rank, they would wait for one another for ever. So a thread keeps its access only if it has
    /// gained it on all ranks, and otherwise tries again after a random pause. An [`MpiSession`] has only one
    /// thread that communicates, and so needs none of this.
    pub fn acquire_on_all(comm: &Communicator) -> Self {
        if comm.size() == 1 || MpiSession::is_running() || threading_support() < Threading::Multiple {
            return Self::acquire();
        }
        // No rank may hold the lock while it waits for one that has yet to arrive.
        comm.barrier();
        loop {
            let lock = match LOCK.try_lock() {
                Ok(lock) => Some(lock),
                Err(TryLockError::Poisoned(poisoned)) => Some(poisoned.into_inner()),
                Err(TryLockError::WouldBlock) => None,
            };
            if let (false, Some(lock)) = (comm.any(lock.is_none()), lock) {
                return Self { _lock: lock };
            }
            std::thread::sleep(Duration::from_micros(RandomState::new().hash_one(0) % 1000));
            comm.barrier();
        }
    }

    /// Whether a launcher has started this process among others, and MPI has yet to be initialised. Doing so is collective, and
    /// the program may mean to do it later, or never.
    pub fn is_left_to_the_program() -> bool {
        !is_initialized() && has_peers()
    }

    /// Initialises MPI if necessary, and checks that this thread may call it. MPI can be initialised only once,
    /// so it is not finalised until the process exits.
    pub fn start(&self) -> Result<(), MpiUnusable> {
        if is_finalized() {
            return Err(MpiUnusable::Finalised);
        } else if !is_initialized() {
            initialise();
        }
        let mut is_main = 0;
        // SAFETY: MPI runs, and any thread may ask this.
        unsafe { mpi::ffi::MPI_Is_thread_main(&mut is_main) };
        if is_main == 0 && threading_support() < Threading::Serialized {
            return Err(MpiUnusable::WrongThread);
        }
        Ok(())
    }
}

/// Whether a launcher has started other processes, which will initialise MPI too and must be reachable.
fn has_peers() -> bool {
    let launcher = Launcher::detect().filter(|_| !Launcher::is_ignored());
    launcher.is_some_and(|launcher| launcher.may_have_peers() && !launcher.is_plain_srun)
}

fn initialise() {
    let mut environment = TemporaryEnvironment::default();
    if Launcher::is_ignored() && Launcher::detect().is_some() {
        environment.hide_all(&LAUNCHER_PREFIXES);
    }
    if !has_peers() {
        SINGLETON_SETTINGS.into_iter().for_each(|(name, value)| environment.set_default(name, value));
        SINGLETON_TRACES.into_iter().for_each(|name| environment.preserve(name));
        // In a Slurm job step, Open MPI aborts unless `srun` provides PMI, which a singleton does not need.
        if std::env::var_os("PMIX_RANK").is_none() {
            environment.hide("SLURM_NODELIST");
        }
    }
    // Only one thread has access at a time, but it need not always be the same one.
    std::mem::forget(mpi::initialize_with_threading(Threading::Serialized));
    // SAFETY: `finalise` is a plain function that lives as long as the process.
    unsafe { atexit(finalise) };
}

unsafe extern "C" {
    fn atexit(function: extern "C" fn()) -> c_int;
}

extern "C" fn finalise() {
    if !is_finalized() {
        // SAFETY: MPI runs, and the process is ending.
        unsafe { mpi::ffi::MPI_Finalize() };
    }
}
