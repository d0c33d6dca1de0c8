//! Signals, checkpoints and `--resume`.

use std::fs;
use std::sync::LazyLock;

use riverbed_mesh::generate::simplex_box;
use riverbed_output::{Checkpoint, Section};
use serde_json::{Value, json};

use crate::job::{Job, WorkDir, slow_case};
use crate::support::{assert_same_outflows, base, number};

/// The summary of the slow case when it is solved without interruption.
static UNINTERRUPTED: LazyLock<Value> =
    LazyLock::new(|| WorkDir::new(&slow_case()).solve(1, &["--threads", "1"]));

/// Arguments that stop a run at its iteration limit, so that it ends with status 3 and leaves a checkpoint.
const ONE_ITERATION: [&str; 4] = ["--set", "solver.preconditioner=none", "--set", "solver.max_iterations=1"];

fn checkpoint(dir: &WorkDir) -> Option<Checkpoint> {
    Checkpoint::read(&dir.path("out")).unwrap()
}

fn is_marked_as_stopped(dir: &WorkDir) -> bool {
    dir.path("out/stopped-by-signal").exists()
}

/// Starts the slow case and waits for iteration 50, so that a run resumed from there is clearly shorter than
/// a fresh one.
fn run_to_iteration_50(dir: &WorkDir, ranks: usize, arguments: &[&str]) -> Job {
    let mut job = dir.run(ranks, arguments);
    job.wait_for_log("iteration 50:");
    job
}

/// Asserts that `--resume` reaches the uninterrupted solution in fewer iterations, and removes the
/// checkpoint.
fn assert_resumes(dir: &WorkDir, ranks: usize) {
    assert!(checkpoint(dir).expect("a checkpoint").iterations >= 49);
    let resumed = dir.solve(ranks, &["--resume"]);
    assert!(!is_marked_as_stopped(dir));
    assert_same_outflows(&resumed, &UNINTERRUPTED, 1e-6);
    let [resumed, fresh] = [&resumed, &UNINTERRUPTED].map(|summary| number(summary, "iterations"));
    assert!(resumed < fresh, "{resumed} iterations after resuming, and {fresh} afresh");
    assert_eq!(checkpoint(dir), None);
}

#[test]
fn a_serial_run_stopped_by_sigterm_resumes_on_two_ranks() {
    let dir = WorkDir::new(&slow_case());
    let job = run_to_iteration_50(&dir, 1, &[]);
    job.signal_rank(0, "TERM");
    job.fails(5, &["--resume"]);
    assert_resumes(&dir, 2);
}

#[test]
fn sigterm_or_sigusr1_to_one_rank_stops_all_ranks() {
    for signal in ["TERM", "USR1"] {
        let dir = WorkDir::new(&slow_case());
        let job = run_to_iteration_50(&dir, 3, &[]);
        job.signal_rank(2, signal);
        job.fails(5, &["--resume"]);
        assert_resumes(&dir, 1);
    }
}

#[test]
fn a_run_stopped_by_sigusr1_to_the_launcher_resumes_on_more_ranks() {
    let dir = WorkDir::new(&slow_case());
    let job = run_to_iteration_50(&dir, 2, &[]);
    job.signal_launcher("USR1");
    job.fails(5, &["--resume"]);
    assert!(is_marked_as_stopped(&dir));
    assert_resumes(&dir, 3);
}

/// Open MPI's launcher treats SIGTERM as an order to abort, and exits with a status of its own. It forwards
/// the signal only after a second, so the solve must take much longer than that.
#[test]
fn sigterm_to_the_launcher_leaves_a_checkpoint() {
    let dir = WorkDir::new(&slow_case());
    let job = run_to_iteration_50(&dir, 2, &["--refine", "2", "--set", "solver.tolerance=1e-13"]);
    job.signal_launcher("TERM");
    let (status, log) = job.end();
    assert_ne!(status, 0, "{log}");
    assert!(checkpoint(&dir).expect("a checkpoint").iterations >= 49);
    let preconditioned = ["--refine", "2", "--set", "solver.preconditioner=auto"];
    let resumed = dir.solve(1, &[&preconditioned[..], &["--resume"]].concat());
    assert_eq!(checkpoint(&dir), None);
    assert_same_outflows(&resumed, &dir.solve(1, &preconditioned), 1e-6);
}

/// Version 0.1.0 wrote this checkpoint after 6 iterations; the file must not be regenerated. That version's
/// mortar was P0 on the bed's faces, so the values are only an initial guess for the current mortar, but a
/// better one than zero.
#[test]
fn a_stored_checkpoint_of_format_1_is_resumed() {
    let mut case = base();
    (case["blocks"][0]["split"], case["blocks"][1]["split"]) = (json!([4, 2]), json!([2, 1]));
    let dir = WorkDir::new(&case);
    let fresh = dir.solve(1, &[]);
    fs::write(dir.path("out/checkpoint.bin"), include_bytes!("format-1/checkpoint.bin")).unwrap();
    let resumed = dir.solve(2, &["--resume"]);
    assert_same_outflows(&resumed, &fresh, 1e-6);
    assert!(number(&resumed, "residual_history.0") < 0.1 * number(&fresh, "residual_history.0"));
}

/// This checkpoint was written after 6 iterations without a preconditioner; the file must not be regenerated. It holds
/// the search direction, so CG continues as if it had not stopped, as it does from a checkpoint of the current format.
#[test]
fn a_stored_checkpoint_of_format_2_continues_the_iteration_as_a_new_one_does() {
    let mut case = base();
    (case["blocks"][0]["split"], case["blocks"][1]["split"]) = (json!([4, 2]), json!([2, 1]));
    case["solver"] = json!({ "preconditioner": "none" });
    let dir = WorkDir::new(&case);
    let fresh = dir.solve(1, &[]);
    let assert_continues = |ranks: usize| {
        let resumed = dir.solve(ranks, &["--resume"]);
        assert_same_outflows(&resumed, &fresh, 1e-6);
        // The first of the 6 iterations balances the rigid-body modes, and has no entry in this history.
        let [resumed, fresh] = [(&resumed, 3), (&fresh, 5 + 3)]
            .map(|(summary, step)| number(summary, &format!("preconditioned_residual_history.{step}")));
        assert!((resumed / fresh - 1.0).abs() < 1e-6, "{resumed} after resuming, and {fresh} afresh");
    };
    fs::write(dir.path("out/checkpoint.bin"), include_bytes!("format-2/checkpoint.bin")).unwrap();
    assert_continues(2);
    dir.run(2, &["--set", "solver.max_iterations=6"]).fails(3, &[]);
    assert_continues(3);
}

/// This checkpoint was written after 40 iterations without a preconditioner; the file must not be regenerated. Its subdomains are those that METIS makes of
/// the whole mesh, which is so large that a new run would first cut it by coordinates.
#[test]
fn a_stored_checkpoint_of_format_3_keeps_its_partition_of_a_large_mesh() {
    let dir = WorkDir::new(&json!({ "viscosity": 1, "output": { "fields": false }, "blocks": [{
        "name": "rock", "physics": "darcy", "mesh": "square.msh", "permeability": "1 + x * y", "split": 3,
        "boundary": { "xmin": { "pressure": 1 }, "ymax": { "pressure": 0 } }
    }] }));
    fs::write(dir.path("square.msh"), simplex_box([[0.0; 3], [1.0; 3]], &[288, 256])).unwrap();
    let fresh = dir.solve(2, &[]);
    fs::write(dir.path("out/checkpoint.bin"), include_bytes!("format-3/checkpoint.bin")).unwrap();
    // The checkpoint of a resumed run must belong to the same partition.
    dir.run(2, &["--resume", "--set", "solver.max_iterations=1", "--set", "solver.preconditioner=none"])
        .fails(3, &[]);
    let resumed = dir.solve(2, &["--resume"]);
    assert_same_outflows(&resumed, &fresh, 1e-6);
    assert!(number(&resumed, "residual_history.0") < 0.2 * number(&fresh, "residual_history.0"));
}

#[test]
fn a_checkpoint_of_another_method_than_the_case_names_is_not_used() {
    let dir = WorkDir::new(&base());
    let fresh = dir.solve(1, &["--set", "solver.method=cg"]);
    dir.run(2, &ONE_ITERATION).fails(3, &[]);
    let other = Checkpoint { method: "multigrid".into(), ..checkpoint(&dir).unwrap() };
    other.write(&dir.path("out"), []).unwrap();
    let (status, log) = dir.run(2, &["--resume", "--set", "solver.method=cg"]).end();
    assert!(status == 0 && log.contains("\"multigrid\"") && log.contains("starts afresh"), "{log}");
    assert_same_outflows(&dir.summary(), &fresh, 1e-6);
    assert_eq!(checkpoint(&dir), None);
}

#[test]
fn a_checkpoint_with_an_unknown_method_or_subdomain_is_refused() {
    let dir = WorkDir::new(&base());
    dir.run(1, &ONE_ITERATION).fails(3, &[]);
    let (header, out) = (checkpoint(&dir).unwrap(), dir.path("out"));
    Checkpoint { method: "gauss".into(), ..header.clone() }.write(&out, []).unwrap();
    dir.run(2, &["--resume"]).fails(2, &["unknown method \"gauss\""]);
    header.write(&out, [Section { subdomain: 9999, interface: Vec::new(), interior: Vec::new() }]).unwrap();
    dir.run(2, &["--resume"]).fails(2, &["subdomain 9999"]);
}

#[test]
fn a_killed_run_is_resumed_from_its_periodic_checkpoint() {
    let dir = WorkDir::new(&slow_case());
    let job = run_to_iteration_50(&dir, 1, &["--set", "solver.checkpoint_seconds=1e-9"]);
    job.signal_rank(0, "KILL");
    assert_eq!(job.end().0, 128 + 9);
    assert_resumes(&dir, 2);
}

#[test]
fn a_signal_does_not_wait_for_a_long_factorisation() {
    let cube = json!({
        "viscosity": 1, "solver": { "method": "cg" },
        "blocks": [{ "name": "duct", "physics": "stokes", "box": [[0, 0, 0], [2, 1, 1]], "cells": [96, 48, 48],
                     "split": [2, 1, 1], "boundary": { "xmin": { "pressure": 1 }, "xmax": { "pressure": 0 } } }]
    });
    for ranks in [1, 2] {
        let dir = WorkDir::new(&cube);
        let mut job = dir.run(ranks, &["--ignore-memory", "--threads", "1"]);
        job.wait_for_log("solving");
        job.signal_launcher("USR1");
        let (status, log) = job.end();
        assert!(log.contains("before the first iteration"), "{log}");
        assert_eq!(status, 5, "{log}");
        assert_eq!(checkpoint(&dir).expect("a checkpoint").iterations, 0);
        assert!(is_marked_as_stopped(&dir));
    }
}

#[test]
fn the_empty_checkpoint_of_an_interrupted_setup_resumes_from_the_start() {
    let dir = WorkDir::new(&base());
    let fresh = dir.solve(1, &[]);
    dir.run(1, &ONE_ITERATION).fails(3, &[]);
    Checkpoint { iterations: 0, ..checkpoint(&dir).unwrap() }.write(&dir.path("out"), []).unwrap();
    assert_same_outflows(&dir.solve(2, &["--resume"]), &fresh, 1e-6);
}

#[test]
fn a_signal_while_the_results_are_written_is_ignored() {
    let mut case = base();
    // Sampling this line delays the run after it has written the VTK pieces, and before it writes the
    // summary.
    case["output"] =
        json!({ "lines": [{ "name": "long", "from": [0, 0], "to": [1, 1], "points": 300_000 }] });
    let dir = WorkDir::new(&case);
    let mut job = dir.run(1, &[]);
    let is_pieces_folder = |entry: fs::DirEntry| entry.path().is_dir();
    job.wait("the VTK pieces appeared", |_| {
        fs::read_dir(dir.path("out")).ok()?.flatten().any(is_pieces_folder).then_some(())
    });
    job.signal_rank(0, "TERM");
    let (status, log) = job.end();
    assert_eq!(status, 0, "{log}");
    assert!(dir.path("out/summary.json").exists());
}

#[test]
fn a_missing_damaged_or_mismatched_checkpoint_is_refused_and_left_unchanged() {
    let dir = WorkDir::new(&base());
    dir.run(2, &["--resume"]).fails(2, &["holds no checkpoint"]);
    dir.run(2, &ONE_ITERATION).fails(3, &[]);
    let earlier = dir.results();
    for change in ["viscosity=2", "blocks.bed.permeability=3", "blocks.bed.cells=[6,4]"] {
        dir.run(2, &["--resume", "--set", change]).fails(2, &["another problem"]);
    }
    assert!(dir.results() == earlier);

    let path = dir.path("out/checkpoint.bin");
    let intact = &earlier[&path];
    let mut flipped = intact.clone();
    flipped[intact.len() / 2] ^= 1;
    for (damaged, reason) in [(&flipped[..], "damaged"), (&intact[..intact.len() - 1], "truncated")] {
        fs::write(&path, damaged).unwrap();
        dir.run(2, &["--resume"]).fails(2, &["checkpoint.bin", reason]);
        assert_eq!(fs::read(&path).unwrap(), damaged);
    }
}
