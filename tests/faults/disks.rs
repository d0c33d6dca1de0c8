//! Results that cannot be written. The run ends with status 4, before solving if the fault can be detected by
//! then, and the results of an earlier run stay intact.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use serde_json::json;

use crate::job::{RANKS, WorkDir, outcome, slow_case};
use crate::support::base;

/// A tmpfs of 1 MiB. It is mounted in a private mount namespace, so it disappears with the test.
struct SmallDisk {
    /// A `cat` that keeps the namespace alive. Other processes reach the mount through its `/proc/PID/root`.
    namespace_process: Child,
    path: PathBuf,
}

impl SmallDisk {
    /// If the system does not allow the mount, prints that the test is skipped and returns `None`.
    fn mount(dir: &WorkDir) -> Option<Self> {
        let folder = dir.path("disk");
        fs::create_dir(&folder).unwrap();
        let script = r#"mount -t tmpfs -o size=1m tmpfs "$0" && echo mounted && exec cat"#;
        let mut command = Command::new("unshare");
        command.args(["--map-root-user", "--mount", "sh", "-c", script]).arg(&folder);
        let namespace_process =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().ok();
        let disk = namespace_process.and_then(|namespace_process| {
            let path = format!("/proc/{}/root{}", namespace_process.id(), folder.display()).into();
            let mut disk = Self { namespace_process, path };
            BufReader::new(disk.namespace_process.stdout.take()?).lines().next().map(|_| disk)
        });
        if disk.is_none() {
            // Not `eprintln!`, whose output the test harness captures.
            io::stderr().write_all(b"skipped: this test needs to mount a tmpfs\n").unwrap();
        }
        disk
    }

    fn fill(&self) {
        let mut filler = File::create(self.path.join("filler")).unwrap();
        let error = io::copy(&mut io::repeat(0).take(2 << 20), &mut filler).unwrap_err();
        assert_eq!(error.kind(), io::ErrorKind::StorageFull);
    }
}

impl Drop for SmallDisk {
    fn drop(&mut self) {
        // `wait` first closes the standard input of `cat`, which makes it exit.
        let _ = self.namespace_process.wait();
    }
}

#[test]
fn a_disk_that_fills_up_or_is_already_full_leaves_the_earlier_results_intact() {
    let mut dir = WorkDir::new(&base());
    let Some(disk) = SmallDisk::mount(&dir) else { return };
    dir.out = disk.path.join("out");
    dir.solve(RANKS, &[]);
    let earlier = dir.results();

    let log = dir.run(RANKS, &["--refine", "4"]).fails(4, &["No space left"]);
    assert!(log.contains("iteration"), "{log}");
    assert!(dir.results() == earlier);

    disk.fill();
    let log = dir.run(RANKS, &[]).fails(4, &["No space left"]);
    assert!(!log.contains("iteration"), "{log}");
    assert!(dir.results() == earlier);
}

#[test]
fn a_signal_on_a_full_disk_reports_that_the_checkpoint_was_not_written() {
    let mut dir = WorkDir::new(&slow_case());
    let Some(disk) = SmallDisk::mount(&dir) else { return };
    dir.out = disk.path.join("out");
    let mut job = dir.run(RANKS, &[]);
    job.wait_for_log("iteration 0:");
    disk.fill();
    job.signal_rank(RANKS - 1, "USR1");
    job.fails(4, &["checkpoint.bin", "No space left"]);
    assert!(dir.results().is_empty());
}

#[test]
fn exceeding_the_file_size_limit_on_one_rank_gives_an_error_instead_of_sigxfsz() {
    let dir = WorkDir::new(&base());
    dir.solve(RANKS, &[]);
    let earlier = dir.results();
    // 6 MiB, in blocks of 512 bytes. It cannot be much lower, as MPI keeps its shared memory in files of up
    // to 5 MiB.
    let limit = format!("[ $rank != {} ] || ulimit -f 12288", RANKS - 1);
    let cells = ["--set", "blocks.bed.cells=[400,400]", "--set", "blocks.bed.split=[2,8]"];
    dir.run_with_prelude(&limit, RANKS, &cells).fails(4, &["File too large"]);
    assert!(dir.results() == earlier);
}

#[test]
fn a_folder_that_cannot_be_written_is_refused_before_solving() {
    let mut dir = WorkDir::new(&base());
    // The tests may run as root, which ignores permissions. Not even root can write into a regular file, a
    // folder below one, or `/proc`.
    for out in ["case.json", "case.json/out", "/proc/self"] {
        dir.out = out.into();
        let log = dir.run(RANKS, &[]).fails(4, &["cannot write", out]);
        assert!(!log.contains("iteration"), "{log}");
    }
    assert_eq!(fs::read_to_string(dir.path("case.json")).unwrap(), base().to_string());
}

/// Makes `close` fail as it does on NFS over quota, for written files whose paths contain `$FULL`.
const QUOTA_AT_CLOSE: &str = r#"
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>
int close(int file) {
    char link[64], path[4096] = "";
    sprintf(link, "/proc/self/fd/%d", file);
    int is_written = (fcntl(file, F_GETFL) & O_ACCMODE) != O_RDONLY && readlink(link, path, sizeof path - 1) > 0;
    int result = syscall(SYS_close, file);
    if (!is_written || !strstr(path, getenv("FULL"))) return result;
    errno = EDQUOT;
    return -1;
}"#;

#[test]
fn an_error_from_closing_any_file_is_reported_and_leaves_the_earlier_results() {
    let mut case = base();
    case["blocks"][1]["materials"] =
        json!([{ "name": "stone", "physics": "solid", "where": "x < 0.2 && y < 0.2" }]);
    case["output"] =
        json!({ "lines": [{ "name": "across", "from": [0.5, 0], "to": [0.5, 1], "points": 3 }] });
    let dir = WorkDir::new(&case);
    let quota = dir.preload(QUOTA_AT_CLOSE);
    dir.solve(1, &[]);
    let earlier = dir.results();
    let last_piece = format!("rank-{}.vtu", RANKS - 1);
    for file in [&last_piece, "materials.vtr", "solution.vtm", "lines.csv", "summary.json"] {
        dir.run_with_prelude(&format!("export {quota} FULL={file}"), RANKS, &[]).fails(4, &[file, "quota"]);
        assert!(dir.results() == earlier, "{file}");
    }
    for (file, arguments) in [(".png", "plot out"), ("channels.json", "init channels")] {
        let (status, text) = outcome(dir.command(1, &format!("{quota} FULL={file}"), arguments));
        assert!(status == 4 && text.contains("quota"), "{text}");
    }
    assert!(dir.results() == earlier && !dir.path("channels.json").exists());
}
