//! Input that exceeds a limit is refused with a message, before it can exhaust the memory or take a long
//! time.

use std::fs::{self, File};
use std::process::Command;

use riverbed_case::limits;
use serde_json::{Value, json};

use crate::job::{RANKS, WorkDir};
use crate::support::{PROGRAM, base, number, shipped};

/// Limits a run to 1 GiB of address space and 1 s of CPU time. Unlike wall time, CPU time does not depend on
/// other load.
const ULIMITS: &str = "ulimit -v 1048576; ulimit -t 1";

/// Asserts that a run under [`ULIMITS`] ends with status 2, and that its message states the value of `limit`.
fn assert_refused(dir: &WorkDir, arguments: &[&str], limit: impl ToString) {
    let log = dir.run_with_prelude(ULIMITS, 1, arguments).fails(2, &[]);
    assert!(log.replace(',', "").contains(&limit.to_string()), "{} is not in:\n{log}", limit.to_string());
}

/// The base case, with one key of its Darcy block replaced.
fn with_bed(key: &str, value: Value) -> WorkDir {
    let mut case = base();
    case["blocks"][1][key] = value;
    WorkDir::new(&case)
}

#[test]
fn files_over_their_limits_are_refused() {
    let field = with_bed("permeability", json!({ "file": "k.txt", "shape": [2, 1] }));
    for (dir, file, limit) in
        [(WorkDir::new(&base()), "case.json", limits::CASE_BYTES), (field, "k.txt", limits::FIELD_BYTES)]
    {
        File::create(dir.path(file)).unwrap().set_len(limit + 1).unwrap();
        assert_refused(&dir, &[], format!("{} MiB", limit >> 20));
    }
}

#[test]
fn deep_nesting_and_long_expressions_are_refused() {
    let dir = WorkDir::new(&base());
    fs::write(dir.path("case.json"), "[".repeat(1_000_000)).unwrap();
    assert_refused(&dir, &[], limits::NESTING);

    let long = "x+".repeat(limits::EXPRESSION_BYTES) + "1";
    assert_refused(&with_bed("source", json!(long)), &[], limits::EXPRESSION_BYTES);
    let deep = format!("{}1{}", "(".repeat(10_000), ")".repeat(10_000));
    assert_refused(&with_bed("source", json!(deep)), &[], limits::EXPRESSION_NESTING);
}

#[test]
fn too_many_blocks_and_cells_are_refused() {
    let blocks = json!({ "viscosity": 1, "blocks": vec![json!({}); limits::BLOCKS + 1] });
    assert_refused(&WorkDir::new(&blocks), &[], limits::BLOCKS);
    assert_refused(&with_bed("cells", json!([1_000_000_000_000_u64, 3])), &[], limits::AXIS_CELLS);
    assert_refused(&with_bed("cells", json!([900_000, 900_000])), &[], limits::CELLS);
    assert_refused(&WorkDir::new(&base()), &["--refine", "64"], limits::REFINEMENTS);
}

#[test]
fn a_case_that_needs_more_memory_than_is_available_is_refused_unless_ignore_memory_is_given() {
    let dir = WorkDir::new(&base());
    let figures = ["needs about", "GiB of memory here, and there is 1.0 GiB", "--ignore-memory"];
    dir.run_with_prelude(ULIMITS, 1, &["--refine", "9"]).fails(2, &figures);
    dir.run_with_prelude("ulimit -v 1048576", RANKS, &["--refine", "10"]).fails(2, &figures);
    assert!(!dir.path("out").exists());

    let (_, log) =
        dir.run_with_prelude(ULIMITS, 1, &["--refine", "9", "--ignore-memory", "--threads", "1"]).end();
    assert!(log.contains("solving 2 blocks"), "{log}");
}

/// `srun -n N` sets no variable that counts the ranks of a node.
#[cfg(feature = "mpi")]
#[test]
fn the_ranks_of_a_node_share_its_memory_whatever_the_launcher_says() {
    let dir = WorkDir::new(&base());
    let huge = ["--refine", "13", "--set", "solver.method=cg"];
    let (_, report) =
        crate::job::outcome(dir.command(1, "", &format!("check case.json --ranks 3 {}", huge.join(" "))));
    let estimate =
        report.split_once("Estimated memory: ").and_then(|(_, rest)| rest.split_once(" on 3 ranks"));
    let job = dir.run_with_prelude("unset OMPI_COMM_WORLD_LOCAL_SIZE MPI_LOCALNRANKS", 3, &huge);
    job.fails(2, &[&format!("needs about {} of memory", estimate.expect(&report).0)]);
}

#[test]
fn check_estimates_the_benchmarks_memory_within_a_factor_of_one_and_a_half() {
    let dir = WorkDir::new(&serde_json::from_slice(&fs::read(shipped("benchmark.json")).unwrap()).unwrap());
    let output = Command::new(PROGRAM).arg("check").arg(dir.path("case.json")).output().unwrap();
    let report = String::from_utf8(output.stdout).unwrap();
    let (_, estimate) = report.split_once("Estimated memory: ").expect(&report);
    let estimate: f64 = estimate.split_once(" MiB").expect(&report).0.parse().unwrap();

    let summary = dir.solve(1, &["--threads", "1"]);
    let peak = number(&summary, "peak_memory.total") / f64::from(1 << 20);
    assert!((1.0 / 1.5..=1.5).contains(&(estimate / peak)), "estimated {estimate} MiB, and used {peak}");
}
