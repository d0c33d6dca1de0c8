//! BoomerAMG on several ranks, and in processes that treat MPI in different ways. Each test starts its own
//! executable again, and runs its body in those copies.

#![cfg(feature = "mpi")]

mod common;

use std::process::Command;

use common::{SETTINGS, check, laplacian, matrices, rows, skipped};
use riverbed_hypre::{BoomerAmg, Error, Settings};
use riverbed_parallel::mpi::{self, Threading};
use riverbed_parallel::{Communicator, MpiSession};

/// Runs `body` in the processes that a shell command starts from its arguments, `"$@"`.
fn in_processes(command: &str, body: impl FnOnce()) {
    const AS_COPY: &str = "RIVERBED_TEST_AS_RANK";
    if std::env::var_os(AS_COPY).is_some() {
        return body();
    } else if skipped() {
        return;
    }
    let name = std::thread::current().name().unwrap().to_owned();
    let output = Command::new("bash")
        .current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../.."))
        .args(["-c", command, "bash"])
        .arg(std::env::current_exe().unwrap())
        .args(["--exact", &name, "--nocapture"])
        .env(AS_COPY, "1")
        .output()
        .unwrap();
    let log = String::from_utf8_lossy(&output.stdout) + String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && log.contains("1 passed"), "{command}: {log}");
}

/// The shell command that starts ranks. Concurrent launchers must not share a session directory, and the time limit
/// only guards against a hang.
fn launcher(ranks: usize) -> String {
    format!(
        "source scripts/local-mpi.sh && OMPI_MCA_orte_top_session_dir=${{TMPDIR:-/tmp}}/riverbed-mpi-$$ \
         MPIEXEC_TIMEOUT=600 ${{RIVERBED_MPIRUN:-mpirun}} -n {ranks}"
    )
}

/// Runs `body` on several ranks, all of which end if it panics on one.
fn on_ranks(ranks: usize, threading: Threading, body: impl FnOnce(&Communicator)) {
    in_processes(&format!(r#"{} "$@""#, launcher(ranks)), || {
        let (universe, _) = mpi::initialize_with_threading(threading).unwrap();
        std::panic::set_hook(Box::new(|panic| {
            eprintln!("{panic}");
            MpiSession::abort(1)
        }));
        body(&Communicator::duplicate(&universe.world()));
    });
}

/// The rows of one of several nearly equal parts.
fn part(rows: usize, index: usize, parts: usize) -> std::ops::Range<usize> {
    rows * index / parts..rows * (index + 1) / parts
}

fn check_serially() {
    check(&Communicator::serial(), "cube", &laplacian([6; 3]), 0..216, SETTINGS);
}

fn serial_set_up() -> Result<BoomerAmg, Error> {
    BoomerAmg::new(&Communicator::serial(), rows(&laplacian([6; 3]), 0..216), SETTINGS)
}

#[test]
fn the_cycle_is_linear_symmetric_and_contracts_on_five_ranks() {
    on_ranks(5, Threading::Funneled, |comm| {
        for (name, matrix) in matrices() {
            for aggressive_levels in [0, 1, 3] {
                let (size, settings) = (matrix.len(), Settings { aggressive_levels, ..SETTINGS });
                check(comm, name, &matrix, part(size, comm.rank(), 5), settings);
                // The first, the middle and the last rank have no rows.
                let ends = [0, 0, size / 2, size / 2, size, size];
                check(comm, name, &matrix, ends[comm.rank()]..ends[comm.rank() + 1], settings);
            }
        }
    });
}

#[test]
fn there_may_be_more_ranks_than_rows() {
    const RANKS: usize = 12;
    on_ranks(RANKS, Threading::Funneled, |comm| {
        for shape in [[1, 1, 1], [3, 3, 1], [4, 4, 4]] {
            for aggressive_levels in [0, 1] {
                let (matrix, settings) = (laplacian(shape), Settings { aggressive_levels, ..SETTINGS });
                check(comm, "tiny", &matrix, part(matrix.len(), comm.rank(), RANKS), settings);
            }
        }
    });
}

#[test]
fn all_ranks_get_the_error_of_one() {
    on_ranks(3, Threading::Funneled, |comm| {
        let (mut matrix, range) = (laplacian([9, 1, 1]), part(9, comm.rank(), 3));
        let gap = range.start + usize::from(comm.rank() == 1)..range.end;
        assert_eq!(BoomerAmg::new(comm, rows(&matrix, gap), SETTINGS).err(), Some(Error::Layout { rank: 1 }));
        matrix[7][0].1 = f64::INFINITY;
        assert_eq!(BoomerAmg::new(comm, rows(&matrix, range), SETTINGS).err(), Some(Error::Row { row: 7 }));
    });
}

#[test]
fn threads_with_their_own_communicators_do_not_deadlock() {
    /// A communicator that one thread creates, and only one other thread uses.
    struct Handover(mpi::topology::SimpleCommunicator);
    // SAFETY: under `MPI_THREAD_MULTIPLE`, any thread may use a communicator.
    #[allow(unsafe_code)]
    unsafe impl Send for Handover {}

    on_ranks(2, Threading::Multiple, |world| {
        std::thread::scope(|scope| {
            for size in 5..8 {
                let handover = Handover(mpi::traits::Communicator::duplicate(world.mpi().unwrap()));
                scope.spawn(move || {
                    let handover = handover;
                    let (comm, matrix) = (Communicator::duplicate(&handover.0), laplacian([size; 3]));
                    check(&comm, "cube", &matrix, part(matrix.len(), comm.rank(), 2), SETTINGS);
                    check_serially();
                });
            }
        });
    });
}

#[test]
fn the_limits_of_the_calling_programs_mpi_are_errors() {
    in_processes(&format!(r#"export RIVERBED_MPI_THREAD_LEVEL=funneled; {} "$@""#, launcher(1)), || {
        let session = MpiSession::start().unwrap();
        let outlives_mpi = serial_set_up().unwrap();
        let on_other_thread = std::thread::spawn(|| serial_set_up().err()).join().unwrap();
        assert!(matches!(on_other_thread, Some(Error::Mpi { .. })));
        drop(session);
        assert!(matches!(serial_set_up(), Err(Error::Mpi { .. })));
        drop(outlives_mpi);
    });
}

#[test]
fn mpi_starts_under_a_launcher_if_the_program_has_not_started_it() {
    in_processes(&format!(r#"{} "$@" && {} "$@""#, launcher(1), launcher(2)), check_serially);
}

#[test]
fn a_singleton_needs_no_programs_no_temporary_folder_and_no_pmi_from_slurm() {
    let slurm =
        "SLURM_NODELIST=localhost SLURM_JOBID=1 SLURM_STEP_ID=0 SLURM_STEPID=0 SLURM_STEP_NUM_TASKS=1";
    in_processes(&format!(r#"PATH= TMPDIR=/dev/null/none {slurm} "$@""#), check_serially);
}

#[test]
fn a_child_process_can_run_mpirun_after_a_singleton_has_started() {
    in_processes(r#""$@""#, || {
        assert!(riverbed_hypre::availability().is_ok() && !mpi::environment::is_initialized());
        let settings = || ["OMPI_MCA_btl", "OMPI_MCA_ess", "OMP_NUM_THREADS"].map(std::env::var_os);
        let before = settings();
        check_serially();
        assert_eq!(settings(), before);
        assert!(
            Command::new("bash").args(["-c", &format!("{} true", launcher(2))]).status().unwrap().success()
        );
    });
}
