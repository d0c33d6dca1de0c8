//! Launchers: which commands start MPI under one, and the refusal of one that the program's MPI cannot use. There each
//! process would run as rank 0 of 1, solve the whole case and write the same files.

use std::process::Command;

use crate::job::{RANKS, WorkDir, outcome};
use crate::support::{assert_same_outflows, base};

/// The variables of a task that plain `srun -n 4` has started, but for its rank.
const SLURM_STEP: &str = "SLURM_JOBID=1 SLURM_NODELIST=localhost SLURM_STEP_ID=0 SLURM_STEP_NUM_TASKS=4";

#[test]
fn commands_that_do_not_solve_run_on_rank_0_without_mpi() {
    let dir = WorkDir::new(&base());
    dir.solve(1, &[]);
    // No server answers at this address, so MPI could not start.
    let step = |rank: usize| format!("{SLURM_STEP} SLURM_PROCID={rank} PMIX_RANK={rank} PMIX_NAMESPACE=none");
    for arguments in ["init channels", "check case.json", "plot out", "schema", "completions bash"] {
        assert_eq!(outcome(dir.command(1, &step(3), arguments)), (0, String::new()));
        let (status, text) = outcome(dir.command(1, &step(0), arguments));
        assert!(status == 0 && !text.is_empty(), "{arguments}: {text}");
    }
    let check = |variables: &str, arguments: &str| outcome(dir.command(1, variables, arguments));
    assert_eq!(check(&step(0), "check case.json --refine 3"), check("", "check case.json --refine 3"));
    assert_eq!(check(&step(3), "check case.json --serial"), check("", "check case.json"));
}

#[test]
fn under_mpirun_commands_that_do_not_solve_act_once() {
    let dir = WorkDir::new(&base());
    for (arguments, expected, fragment) in [
        ("init channels", 0, "Wrote channels.json"),
        ("check channels.json", 0, "The case is valid"),
        ("init channels", 4, "already exists"),
        ("scale case.json --ranks 1", 2, "starts the launcher itself"),
    ] {
        let (status, text) = outcome(dir.command(4, "", arguments));
        assert_eq!((status, text.matches(fragment).count()), (expected, 1), "{text}");
    }
}

#[test]
fn with_serial_each_process_solves_by_itself() {
    let dir = WorkDir::new(&base());
    let expected = dir.solve(1, &[]);
    // Multigrid starts MPI even so, and must not wait for rank 0, which never starts the program.
    let method =
        if riverbed_hypre::availability().is_ok() { "solver.method=multigrid" } else { "solver.method=cg" };
    let plain_srun = format!("export {SLURM_STEP} SLURM_PROCID=2");
    for (prelude, ranks) in [("[ $rank = 1 ] || exit 0", 2), (&plain_srun, 1), ("export PALS_RANKID=1", 1)] {
        std::fs::remove_dir_all(dir.path("out")).unwrap();
        let (status, log) = dir.run_with_prelude(prelude, ranks, &["--serial", "--set", method]).end();
        assert_eq!(status, 0, "{log}");
        assert_eq!(dir.summary()["ranks"], 1);
        assert_same_outflows(&dir.summary(), &expected, 1e-6);
    }
}

#[test]
fn plain_srun_pals_and_flux_never_let_several_processes_solve_alone() {
    let dir = WorkDir::new(&base());
    for (launcher, rank) in [
        (SLURM_STEP, "SLURM_PROCID"),
        ("FLUX_JOB_SIZE=2", "FLUX_TASK_RANK"),
        ("PALS_LOCAL_SIZE=2", "PALS_RANKID"),
    ] {
        let process =
            |number: usize| dir.run_with_prelude(&format!("export {launcher} {rank}={number}"), 1, &[]);
        let other = process(1);
        let log = process(0).fails(2, &["the launcher started", "--serial"]);
        assert_eq!(log.lines().count(), 1, "{log}");
        assert_eq!(other.end(), (2, String::new()));
    }
    // With one rank a node, PALS tells rank 0 nothing of the others.
    dir.run_with_prelude("export PALS_RANKID=1 PALS_LOCAL_SIZE=1", 1, &[]).fails(2, &["several processes"]);
    assert!(!dir.path("out").exists());
}

/// The ranks lose the variables by which Open MPI's launcher is known, and keep those of PMIx.
#[test]
fn ranks_that_pals_starts_find_each_other() {
    let dir = WorkDir::new(&base());
    let prelude = "export PALS_RANKID=$rank; unset OMPI_COMM_WORLD_SIZE OMPI_COMM_WORLD_RANK";
    let (status, log) = dir.run_with_prelude(prelude, RANKS, &[]).end();
    assert_eq!(status, 0, "{log}");
    assert_eq!(dir.summary()["ranks"], RANKS);
}

/// Simulates a mismatched launcher: the processes get the environment variables of MPICH's or Open MPI's
/// launcher, but no process manager to connect to.
#[cfg(feature = "mpi")]
#[test]
fn the_launcher_of_another_mpi_is_refused_and_only_rank_0_prints() {
    let dir = WorkDir::new(&base());
    dir.solve(1, &[]);
    let earlier = dir.results();
    for [size, rank] in [["PMI_SIZE", "PMI_RANK"], ["OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"]] {
        let process =
            |number: usize| dir.run_with_prelude(&format!("export {size}=2 {rank}={number}"), 1, &[]);
        let (first, second) = (process(0), process(1));
        first.fails(2, &["started 2 processes", "another MPI"]);
        assert_eq!(second.end(), (2, String::new()));
    }
    assert!(dir.results() == earlier);
}

#[cfg(not(feature = "mpi"))]
#[test]
fn a_build_without_mpi_solves_serially_and_refuses_a_launcher() {
    let dir = WorkDir::new(&base());
    dir.solve(1, &[]);
    let earlier = dir.results();
    dir.run(2, &[]).fails(2, &["started 2 processes", "built without MPI"]);
    assert!(dir.results() == earlier);
}

#[test]
fn a_build_without_mpi_needs_neither_mpi_nor_libclang() {
    let output = Command::new("cargo")
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .args(["tree", "--frozen", "--no-default-features", "--edges", "no-dev", "--prefix", "none"])
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let tree = String::from_utf8(output.stdout).unwrap();
    let needs = |name: &str| tree.lines().any(|line| line.split(' ').next() == Some(name));
    assert_eq!(["faer", "mpi-sys", "clang-sys"].map(needs), [true, false, false], "{tree}");
}
