//! Starting and ending MPI, and communicators on top of it.

use std::sync::OnceLock;
use std::thread::{self, ThreadId};

use mpi::Threading;
use mpi::topology::SimpleCommunicator;
use mpi::traits::Communicator as MpiCommunicator;

use crate::communicator::Communicator;

impl Communicator {
    /// The ranks of an MPI communicator. It is duplicated, so the caller's own messages never mix with ours.
    pub fn duplicate(communicator: &impl MpiCommunicator) -> Self {
        Self::over(communicator.duplicate(), communicator.rank() as usize, communicator.size() as usize)
    }
}

/// The thread that started the session, and the level of thread support that MPI provided.
static STARTED: OnceLock<(ThreadId, Threading)> = OnceLock::new();

/// MPI, for a program that initialises it itself, and communicates on one thread. Dropping the session finalises MPI.
pub struct MpiSession(mpi::environment::Universe);

impl MpiSession {
    /// The MPI library's name and version. It may be called before MPI starts.
    pub fn library() -> String {
        let version = mpi::environment::library_version().unwrap_or_default();
        let first_clause = version.split([',', '\n', '\0']).next().unwrap_or_default();
        first_clause.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    /// Initialises MPI, or returns `None` if it has been initialised before.
    ///
    /// It asks for `MPI_THREAD_MULTIPLE`, since another thread may [abort](Self::abort) while this one waits in a call.
    /// Some network layers withdraw at that level, so `RIVERBED_MPI_THREAD_LEVEL=funneled` asks for less.
    pub fn start() -> Option<Self> {
        let is_funneled = std::env::var_os("RIVERBED_MPI_THREAD_LEVEL")
            .is_some_and(|level| level.eq_ignore_ascii_case("funneled"));
        let required = if is_funneled { Threading::Funneled } else { Threading::Multiple };
        let (universe, provided) = mpi::initialize_with_threading(required)?;
        STARTED.get_or_init(|| (thread::current().id(), provided));
        Some(Self(universe))
    }

    pub(crate) fn is_running() -> bool {
        STARTED.get().is_some()
    }

    /// Whether the level of thread support lets this thread call [`abort`](Self::abort).
    pub fn may_abort() -> bool {
        STARTED
            .get()
            .is_some_and(|&(main, level)| level == Threading::Multiple || main == thread::current().id())
    }

    /// A duplicate of `MPI_COMM_WORLD`. It must be dropped before the session.
    pub fn world(&self) -> Communicator {
        Communicator::duplicate(&self.0.world())
    }

    /// `MPI_Abort`: ends every rank at once.
    pub fn abort(status: i32) -> ! {
        SimpleCommunicator::world().abort(status)
    }
}
