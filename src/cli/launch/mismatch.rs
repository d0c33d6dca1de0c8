//! The errors for a launcher whose processes cannot find one another, and which process reports them.

use riverbed_parallel::Launcher;

use crate::error::Error;

/// Whether this process prints the error. That is rank 0, unless the launcher gives it no sign of any other process.
pub fn is_reporter(launcher: Launcher) -> bool {
    let root_can_tell = launcher.size.or(launcher.local_size).is_some_and(|size| size > 1);
    launcher.rank == if root_can_tell { 0 } else { 1 }
}

/// `library` is the name of this program's MPI.
#[cfg(feature = "mpi")]
pub fn unusable_launcher(launcher: Launcher, library: &str) -> Error {
    let (cause, remedy) = if launcher.is_plain_srun {
        (
            format!(
                "srun gave them no process management interface that this program's MPI ({library}) can use"
            ),
            "use srun --mpi=pmix for Open MPI, or srun --mpi=pmi2 for MPICH, or use mpirun",
        )
    } else {
        (
            format!("the launcher belongs to another MPI implementation than this program's ({library})"),
            "use the mpirun of this program's MPI, or srun --mpi=pmix for Open MPI, or rebuild with the launcher's MPI",
        )
    };
    Error::input(format!(
        "{}, but each would be rank 0 of 1: {cause}; {remedy}; with --serial each process solves by itself",
        started(launcher)
    ))
}

#[cfg(not(feature = "mpi"))]
pub fn no_mpi(launcher: Launcher) -> Error {
    Error::input(format!(
        "{}, but this program was built without MPI; run it without a launcher or with --serial, or rebuild it \
         with the default features",
        started(launcher)
    ))
}

fn started(launcher: Launcher) -> String {
    let count = launcher.size.map_or("several".into(), |size| size.to_string());
    format!("the launcher started {count} processes")
}
