//! One rank's trouble ends all of them. A panic is tested beside its handler, in `src/cli/launch.rs`.

use std::fs;

use serde_json::json;

use crate::job::{Site, slow_case};
use crate::support::base;

/// Rank 1 works in another folder, as on a node that does not share the file system.
const ELSEWHERE: &str = "[ $rank != 1 ] || cd node";

/// A site whose folder `node` has the case file too.
fn site_with_node(case: &serde_json::Value) -> Site {
    let site = Site::new(case);
    fs::create_dir(site.path("node")).unwrap();
    fs::copy(site.path("case.json"), site.path("node/case.json")).unwrap();
    site
}

#[test]
fn a_killed_rank_ends_the_run_and_leaves_the_earlier_results() {
    let site = Site::new(&slow_case());
    site.solve(1, &["--set", "solver.preconditioner=auto"]);
    let earlier = site.results();
    for rank in [0, 2] {
        let mut job = site.run(3, &[]);
        job.wait_for_log("iteration 0:");
        job.signal_rank(rank, "KILL");
        let (status, log) = job.end();
        assert_ne!(status, 0, "{log}");
        assert!(site.results() == earlier);
    }
}

#[test]
fn a_file_that_one_rank_lacks_or_has_another_version_of_is_bad_input() {
    let mut case = base();
    case["blocks"][1]["permeability"] = json!({ "file": "k.txt", "shape": [2, 1] });
    let site = site_with_node(&case);
    fs::write(site.path("k.txt"), "1 2").unwrap();
    site.run_after(ELSEWHERE, 3, &[]).fails(2, &["on rank 1", "k.txt"]);

    fs::write(site.path("node/k.txt"), "1 3").unwrap();
    site.run_after(ELSEWHERE, 3, &[]).fails(2, &["on rank 1", "differs from rank 0's"]);
    assert!(!site.path("out").exists());
}

#[test]
fn a_folder_that_one_rank_does_not_share_is_refused_before_solving() {
    let site = site_with_node(&base());
    let log = site.run_after(ELSEWHERE, 2, &[]).fails(4, &["on rank 1", "a folder that all nodes share"]);
    assert!(!log.contains("iteration"), "{log}");
    assert!(!site.path("node/out").exists());

    // The summary is written by rank 0 alone.
    let (status, log) = site.run_after(ELSEWHERE, 2, &["--set", "output.fields=false"]).end();
    assert_eq!(status, 0, "{log}");
}

#[test]
fn a_rerun_on_fewer_ranks_in_a_moved_folder_leaves_no_stale_piece_and_all_foreign_files() {
    let mut case = base();
    case["blocks"][1]["name"] = json!("a<b/../c");
    let mut site = Site::new(&case);
    site.out = "out/my run".into();
    site.solve(4, &[]);
    fs::rename(site.path(&site.out), site.path("moved")).unwrap();
    site.out = "moved".into();
    let foreign = [site.path("moved/notes.txt"), site.path("moved/mine.vtu")];
    foreign.iter().for_each(|path| fs::write(path, "mine").unwrap());

    let summary = site.solve(2, &[]);
    assert!(summary["blocks"]["a<b/../c"].is_object());
    let index = fs::read_to_string(site.path("moved/solution.vtm")).unwrap();
    assert!(index.contains("a&lt;b/../c"), "{index}");
    let pieces = index.split("file=\"").skip(1).map(|rest| rest.split('"').next().unwrap());
    let mut expected: Vec<_> =
        pieces.chain(["solution.vtm", "summary.json"]).map(|name| site.path("moved").join(name)).collect();
    expected.extend(foreign);
    expected.sort();
    assert_eq!(site.results().into_keys().collect::<Vec<_>>(), expected);
}
