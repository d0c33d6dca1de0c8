//! Input that is too large is refused at once, and never by running out of memory.

use std::fs::{self, File};
use std::process::Command;

use riverbed_case::limits;
use serde_json::{Value, json};

use crate::job::{RANKS, Site};
use crate::support::{PROGRAM, base, number, shipped};

/// 1 GiB of address space, and a second of processor time, which a busy machine does not stretch.
const CAPS: &str = "ulimit -v 1048576; ulimit -t 1";

/// Asserts a refusal, under the caps, that states the limit.
fn assert_refused(site: &Site, arguments: &[&str], limit: impl ToString) {
    let log = site.run_after(CAPS, 1, arguments).fails(2, &[]);
    assert!(log.replace(',', "").contains(&limit.to_string()), "{} is not in:\n{log}", limit.to_string());
}

fn with_bed(key: &str, value: Value) -> Site {
    let mut case = base();
    case["blocks"][1][key] = value;
    Site::new(&case)
}

#[test]
fn files_over_their_limits_are_refused() {
    let field = with_bed("permeability", json!({ "file": "k.txt", "shape": [2, 1] }));
    for (site, file, limit) in
        [(Site::new(&base()), "case.json", limits::CASE_BYTES), (field, "k.txt", limits::FIELD_BYTES)]
    {
        File::create(site.path(file)).unwrap().set_len(limit + 1).unwrap();
        assert_refused(&site, &[], format!("{} MiB", limit >> 20));
    }
}

#[test]
fn deep_nesting_and_long_expressions_are_refused() {
    let site = Site::new(&base());
    fs::write(site.path("case.json"), "[".repeat(1_000_000)).unwrap();
    assert_refused(&site, &[], limits::NESTING);

    let long = "x+".repeat(limits::EXPRESSION_BYTES) + "1";
    assert_refused(&with_bed("source", json!(long)), &[], limits::EXPRESSION_BYTES);
    let deep = format!("{}1{}", "(".repeat(10_000), ")".repeat(10_000));
    assert_refused(&with_bed("source", json!(deep)), &[], limits::EXPRESSION_NESTING);
}

#[test]
fn too_many_blocks_and_cells_are_refused() {
    let blocks = json!({ "viscosity": 1, "blocks": vec![json!({}); limits::BLOCKS + 1] });
    assert_refused(&Site::new(&blocks), &[], limits::BLOCKS);
    assert_refused(&with_bed("cells", json!([1_000_000_000_000_u64, 3])), &[], limits::AXIS_CELLS);
    assert_refused(&with_bed("cells", json!([900_000, 900_000])), &[], limits::CELLS);
    assert_refused(&Site::new(&base()), &["--refine", "64"], limits::REFINEMENTS);
}

#[test]
fn a_case_beyond_the_memory_is_refused_with_both_figures_unless_the_user_insists() {
    let site = Site::new(&base());
    let figures = ["needs about", "GiB of memory here, and there is 1.0 GiB", "--ignore-memory"];
    site.run_after(CAPS, 1, &["--refine", "9"]).fails(2, &figures);
    site.run_after("ulimit -v 1048576", RANKS, &["--refine", "10"]).fails(2, &figures);
    assert!(!site.path("out").exists());

    let (_, log) = site.run_after(CAPS, 1, &["--refine", "9", "--ignore-memory", "--threads", "1"]).end();
    assert!(log.contains("solving 2 blocks"), "{log}");
}

#[test]
fn check_estimates_the_benchmarks_memory_within_a_factor_of_one_and_a_half() {
    let site = Site::new(&serde_json::from_slice(&fs::read(shipped("benchmark.json")).unwrap()).unwrap());
    let output = Command::new(PROGRAM).arg("check").arg(site.path("case.json")).output().unwrap();
    let report = String::from_utf8(output.stdout).unwrap();
    let (_, estimate) = report.split_once("Estimated memory: ").expect(&report);
    let estimate: f64 = estimate.split_once(" MiB").expect(&report).0.parse().unwrap();

    let summary = site.solve(1, &["--threads", "1"]);
    let peak = number(&summary, "peak_memory.total") / f64::from(1 << 20);
    assert!((1.0 / 1.5..=1.5).contains(&(estimate / peak)), "estimated {estimate} MiB, and used {peak}");
}
