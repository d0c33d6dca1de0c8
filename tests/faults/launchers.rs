//! A launcher that does not fit the program would have every process solve, and write, the whole case.

use std::process::Command;

use crate::job::Site;
use crate::support::base;

/// The processes get what MPICH's and Open MPI's launchers tell them, without the connection that they expect.
#[cfg(feature = "mpi")]
#[test]
fn the_launcher_of_another_mpi_is_refused_by_the_first_process_alone() {
    let site = Site::new(&base());
    site.solve(1, &[]);
    let earlier = site.results();
    for [size, rank] in [["PMI_SIZE", "PMI_RANK"], ["OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"]] {
        let process = |number: usize| site.run_after(&format!("export {size}=2 {rank}={number}"), 1, &[]);
        let (first, second) = (process(0), process(1));
        first.fails(2, &["started 2 processes", "another MPI"]);
        assert_eq!(second.end(), (2, String::new()));
    }
    assert!(site.results() == earlier);
}

#[cfg(not(feature = "mpi"))]
#[test]
fn a_build_without_mpi_solves_alone_and_refuses_a_launcher() {
    let site = Site::new(&base());
    site.solve(1, &[]);
    let earlier = site.results();
    site.run(2, &[]).fails(2, &["started 2 processes", "built without MPI"]);
    assert!(site.results() == earlier);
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
