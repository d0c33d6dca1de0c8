//! Distributed and shared-memory parallelism. Without the feature `mpi` there is one rank, and the same code runs.
//!
//! | Item | Job |
//! |---|---|
//! | [`Communicator`] | Collective operations and point-to-point messages, counted per [`Phase`] of a run |
//! | [`Message`] | The one way to send a structured value, such as a matrix or an error: derive serde's traits |
//! | [`directory`] | Finds the ranks that hold the same global ids, without any rank knowing all of them |
//! | [`Halo`] | Sums and exchanges over the parts of a vector that neighbouring ranks share |
//! | [`SharedSetup`] | Lets two ranks divide set-up work that both would otherwise do |
//! | [`ThreadPool`] | Threads over the subdomains of one rank |
//! | [`Launcher`] | What `mpirun`, `srun` and their like tell a process before MPI starts |
//! | `MpiAccess` | Starts MPI for an external solver, and admits one thread at a time to it |
//! | `TemporaryEnvironment` | Configures a C library while it starts |

mod channel_transport;
mod communicator;
pub mod directory;
#[cfg(feature = "mpi")]
mod environment;
mod halo;
mod launcher;
mod message;
#[cfg(feature = "mpi")]
mod mpi_access;
#[cfg(feature = "mpi")]
mod mpi_session;
#[cfg(feature = "mpi")]
mod mpi_transport;
mod profile;
mod routing;
mod shared_setup;
mod thread_pool;
mod transport;

pub use communicator::Communicator;
pub use halo::Halo;
pub use launcher::Launcher;
pub use message::Message;
pub use profile::Phase;
pub use shared_setup::SharedSetup;
pub use thread_pool::ThreadPool;
#[cfg(feature = "mpi")]
pub use {
    environment::TemporaryEnvironment,
    mpi,
    mpi_access::{MpiAccess, MpiUnusable},
    mpi_session::MpiSession,
};
