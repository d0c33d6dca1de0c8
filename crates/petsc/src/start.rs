//! MPI for a process that runs without a launcher, and so has not started it.

use mpi::Threading;
use mpi::environment::{is_finalized, is_initialized};

use crate::{Error, ffi};

/// These spare Open MPI its daemon, which needs ssh, and its search for network hardware.
const ALONE: [(&str, &str); 3] =
    [("OMPI_MCA_ess_singleton_isolated", "1"), ("OMPI_MCA_pml", "ob1"), ("OMPI_MCA_btl", "self")];

/// Makes sure that MPI runs. It can start only once, so it then stays until the process ends.
pub fn start_mpi() -> Result<(), Error> {
    if is_finalized() {
        return Err(Error::Finalised);
    } else if is_initialized() {
        return Ok(());
    }
    // Under a launcher, the other processes will start MPI too and must be reachable.
    let launched = std::env::var("OMPI_COMM_WORLD_SIZE").map_or_else(
        |_| ["PMIX_RANK", "PMI_RANK"].into_iter().any(|name| std::env::var_os(name).is_some()),
        |size| size != "1",
    );
    for (name, value) in ALONE.into_iter().filter(|(name, _)| !launched && std::env::var_os(name).is_none()) {
        // SAFETY: Rust's own readers take a lock. Those in C are at no more risk than from `MPI_Init`,
        // which sets variables too.
        unsafe { std::env::set_var(name, value) };
    }
    // Sessions take turns, but may be on different threads.
    std::mem::forget(mpi::initialize_with_threading(Threading::Serialized));
    // SAFETY: `finalise` is a plain function that lives as long as the process.
    unsafe { ffi::atexit(finalise) };
    Ok(())
}

extern "C" fn finalise() {
    if !is_finalized() {
        // SAFETY: MPI runs, and the process is ending.
        unsafe { mpi::ffi::MPI_Finalize() };
    }
}
