//! `riverbed scale`, run through a real MPI launcher.

#![cfg(feature = "mpi")]

mod support;

use std::collections::HashMap;
use std::process::Command;

use support::{PROGRAM, Run, base, has_multigrid, mpirun};
use tempfile::TempDir;

type Row = HashMap<String, String>;

/// Runs a study of the base case, with the launcher of the other tests unless the arguments name one. The
/// case file's name has a space and a semicolon, which would break the run if it passed through a shell.
fn scale(arguments: &[&str]) -> Run {
    let (folder, launcher) = (TempDir::new().unwrap(), mpirun(1));
    std::fs::write(folder.path().join("my case;.json"), base().to_string()).unwrap();
    let mut command = Command::new(PROGRAM);
    command.current_dir(folder.path()).args(["scale", "my case;.json", "--out", "out"]).args(arguments);
    command.envs(launcher.get_envs().filter_map(|(name, value)| Some((name, value?))));
    if !arguments.contains(&"--") {
        command.arg("--").arg(launcher.get_program());
    }
    Run { output: command.output().unwrap(), folder }
}

/// Asserts that the study succeeded, and returns the rows of one of its CSV files, keyed by column name.
fn rows(study: &Run, file: &str) -> Vec<Row> {
    assert!(study.output.status.success(), "{}", study.log());
    let text = std::fs::read_to_string(study.folder.path().join("out").join(file)).unwrap();
    let mut lines = text.lines().map(|line| line.split(',').map(str::to_owned));
    let header = lines.next().unwrap();
    lines.map(|line| header.clone().zip(line).collect()).collect()
}

fn column(rows: &[Row], name: &str) -> Vec<f64> {
    rows.iter().map(|row| row[name].parse().unwrap()).collect()
}

#[test]
fn a_strong_study_keeps_the_problem_and_gives_each_subdomain_count_a_series() {
    let cells = ["--set", "blocks.river.cells=[16,8]", "--set", "blocks.bed.cells=[16,8]"];
    let study = scale(&[&cells[..], &["--ranks", "2,1", "--subdomains", "4,16", "--cores", "2"]].concat());
    let runs = rows(&study, "scaling.csv");
    assert_eq!(column(&runs, "ranks"), [1.0, 2.0, 1.0, 2.0]);
    assert_eq!(column(&runs, "subdomains"), [4.0, 4.0, 16.0, 16.0]);
    assert!(runs.iter().all(|run| run["unknowns"] == runs[0]["unknowns"]));
    let [seconds, speed_up, efficiency] =
        ["seconds", "speed_up", "efficiency"].map(|name| column(&runs, name));
    assert!((speed_up[3] * seconds[3] / seconds[2] - 1.0).abs() < 1e-12);
    assert!((2.0 * efficiency[3] / speed_up[3] - 1.0).abs() < 1e-12);

    let phases: Vec<Row> =
        rows(&study, "phases.csv").into_iter().filter(|row| row["phase"] == "iterate").collect();
    let sends: Vec<bool> = column(&phases, "bytes").into_iter().map(|bytes| bytes > 0.0).collect();
    assert_eq!(sends, [false, true, false, true]);
    let model = rows(&study, "model.csv");
    assert_eq!(column(&model[..4], "ranks"), [1e2, 1e3, 1e4, 1e5]);
    assert_eq!(column(&model[..2], "idle_ranks"), [96.0, 996.0]);
    assert!([runs, phases, model].iter().flatten().all(|row| row["method"] == "cg"));

    let report = String::from_utf8_lossy(&study.output.stdout);
    let order =
        ["cg, 4 subdomains", "speed-up", "cg, 16 subdomains", "phases on", "A model, not a measurement"];
    assert!(order.map(|text| report.find(text).expect(text)).is_sorted(), "{report}");
    assert!(report.contains("at most 16 subdomains, so all ranks beyond that number are idle"), "{report}");
    for picture in ["speed-up.png", "efficiency.png", "scaling.png"] {
        assert!(
            std::fs::read(study.folder.path().join("out").join(picture)).unwrap().starts_with(b"\x89PNG")
        );
    }
}

#[test]
fn each_method_has_a_series_and_only_multigrid_splits_by_the_ranks() {
    let study = scale(&["--refine", "1", "--ranks", "1,2", "--methods", "cg,multigrid", "--cores", "2"]);
    if !has_multigrid() {
        let log = study.failure(2);
        return assert!(log.contains("hypre") && !log.contains("series 1"), "{log}");
    }
    let runs = rows(&study, "scaling.csv");
    assert_eq!(Vec::from_iter(runs.iter().map(|run| &run["method"])), ["cg", "cg", "multigrid", "multigrid"]);
    let subdomains = column(&runs, "subdomains");
    assert_eq!((subdomains[0], &subdomains[2..]), (subdomains[1], &[2.0, 4.0][..]));

    // The finest split has a subdomain for each of the 16 × 8 + 12 × 6 cells.
    let model = rows(&study, "model.csv").split_off(4);
    assert_eq!(column(&model[..2], "idle_ranks"), [0.0, 800.0]);
    assert!(column(&model, "coarse_seconds").iter().all(|&seconds| seconds > 0.0));
    assert!(String::from_utf8_lossy(&study.output.stdout).contains("messages within hypre are not counted"));
}

#[test]
fn a_study_follows_the_method_of_the_case_and_keeps_a_requested_split() {
    if has_multigrid() {
        let study = scale(&["--set", "solver.method=multigrid", "--ranks", "1,2", "--subdomains", "4"]);
        let runs = rows(&study, "scaling.csv");
        assert!(runs.iter().all(|run| run["method"] == "multigrid" && run["subdomains"] == "4"), "{runs:?}");
    }
}

#[test]
fn a_weak_study_doubles_one_axis_after_another_and_does_not_time_oversubscribed_runs() {
    let study = scale(&["--weak", "--refine", "1", "--ranks", "1,2,4", "--subdomains", "4", "--cores", "1"]);
    let runs = rows(&study, "scaling.csv");
    assert_eq!(column(&runs, "subdomains"), [4.0, 8.0, 16.0]);
    for (ranks, cells) in [(1, [16, 8]), (2, [32, 8]), (4, [32, 16])] {
        let path = study.folder.path().join(format!("out/series-1-ranks-{ranks}/summary.json"));
        let summary: serde_json::Value = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
        assert_eq!(summary["case"]["blocks"][0]["cells"], serde_json::json!(cells));
    }

    assert_eq!(runs[0]["efficiency"], "1");
    for run in &runs[1..] {
        assert_eq!(
            ["oversubscribed", "seconds", "speed_up", "efficiency"].map(|name| &run[name]),
            ["true", "", "", ""]
        );
    }
    for phase in rows(&study, "phases.csv") {
        assert_eq!(phase["seconds_max"].is_empty(), phase["ranks"] != "1");
        assert!(!phase["reductions"].is_empty());
    }
}

#[test]
fn invalid_options_and_launchers_are_reported_with_status_2() {
    for (arguments, fragment) in [
        (&["--weak", "--ranks", "2,6"][..], "a power of 2, as in 2,4,8; found 6"),
        (&["--ranks", "0"], "--ranks"),
        (&["--ranks", "1", "--methods", "cg,gauss"], "possible values: cg, multigrid"),
        (&["--ranks", "1", "--latency", "nan"], "a positive number"),
        (&["--ranks", "1", "--set", "viscosity=-1"], "viscosity"),
        // The launcher is not passed to a shell, which would run this successfully as two commands.
        (&["--ranks", "1", "--", "true; true"], "cannot start the launcher"),
        (&["--ranks", "1", "--", "true"], "left no"),
    ] {
        let log = scale(arguments).failure(2);
        assert!(log.contains(fragment), "{log}");
    }
}

#[test]
fn a_run_that_does_not_converge_ends_the_study_with_its_status() {
    let log =
        scale(&["--ranks", "1", "--set", "solver.preconditioner=none", "--set", "solver.max_iterations=1"])
            .failure(3);
    assert!(log.contains("the run on 1 rank failed") && log.contains("not converged"), "{log}");
}
