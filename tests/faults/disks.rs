//! Results that cannot be written: status 4, before solving where that can be known, and the earlier ones stay.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use crate::job::{RANKS, Site, slow_case};
use crate::support::base;

/// A file system of 1 MiB. It is mounted in a namespace of its own, so nothing stays behind.
struct SmallDisk {
    keeper: Child,
    path: PathBuf,
}

impl SmallDisk {
    /// `None`, with a note, where the system forbids it.
    fn mount(site: &Site) -> Option<Self> {
        let folder = site.path("disk");
        fs::create_dir(&folder).unwrap();
        let script = r#"mount -t tmpfs -o size=1m tmpfs "$0" && echo mounted && exec cat"#;
        let mut command = Command::new("unshare");
        command.args(["--map-root-user", "--mount", "sh", "-c", script]).arg(&folder);
        let keeper = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().ok();
        let disk = keeper.and_then(|keeper| {
            let path = format!("/proc/{}/root{}", keeper.id(), folder.display()).into();
            let mut disk = Self { keeper, path };
            BufReader::new(disk.keeper.stdout.take()?).lines().next().map(|_| disk)
        });
        if disk.is_none() {
            // Not `eprintln!`, which the harness would hide.
            io::stderr().write_all(b"skipped: this test needs to mount a tmpfs\n").unwrap();
        }
        disk
    }

    fn fill(&self) {
        let mut ballast = File::create(self.path.join("ballast")).unwrap();
        let error = io::copy(&mut io::repeat(0).take(2 << 20), &mut ballast).unwrap_err();
        assert_eq!(error.kind(), io::ErrorKind::StorageFull);
    }
}

impl Drop for SmallDisk {
    fn drop(&mut self) {
        // This closes the keeper's input first, which ends it.
        let _ = self.keeper.wait();
    }
}

#[test]
fn a_disk_that_fills_or_is_full_leaves_the_earlier_results() {
    let mut site = Site::new(&base());
    let Some(disk) = SmallDisk::mount(&site) else { return };
    site.out = disk.path.join("out");
    site.solve(RANKS, &[]);
    let earlier = site.results();

    let log = site.run(RANKS, &["--refine", "4"]).fails(4, &["No space left"]);
    assert!(log.contains("iteration"), "{log}");
    assert!(site.results() == earlier);

    disk.fill();
    let log = site.run(RANKS, &[]).fails(4, &["No space left"]);
    assert!(!log.contains("iteration"), "{log}");
    assert!(site.results() == earlier);
}

#[test]
fn a_signal_on_a_full_disk_does_not_claim_a_checkpoint() {
    let mut site = Site::new(&slow_case());
    let Some(disk) = SmallDisk::mount(&site) else { return };
    site.out = disk.path.join("out");
    let mut job = site.run(RANKS, &[]);
    job.wait_for_log("iteration 0:");
    disk.fill();
    job.signal_rank(RANKS - 1, "USR1");
    job.fails(4, &["checkpoint.bin", "No space left"]);
    assert!(site.results().is_empty());
}

#[test]
fn a_limit_on_file_sizes_on_one_rank_is_an_error_and_no_fatal_signal() {
    let site = Site::new(&base());
    site.solve(RANKS, &[]);
    let earlier = site.results();
    // 6 MiB, in blocks of 512 bytes: MPI keeps its shared memory in files of up to 5 MiB.
    let limit = format!("[ $rank != {} ] || ulimit -f 12288", RANKS - 1);
    let cells = ["--set", "blocks.bed.cells=[400,400]", "--set", "blocks.bed.split=[2,8]"];
    site.run_after(&limit, RANKS, &cells).fails(4, &["File too large"]);
    assert!(site.results() == earlier);
}

#[test]
fn a_folder_that_cannot_be_written_is_refused_before_solving() {
    let mut site = Site::new(&base());
    // Permissions do not hold root back, but these do: a file, a folder under one, and the kernel's own folder.
    for out in ["case.json", "case.json/out", "/proc/self"] {
        site.out = out.into();
        let log = site.run(RANKS, &[]).fails(4, &["cannot write", out]);
        assert!(!log.contains("iteration"), "{log}");
    }
    assert_eq!(fs::read_to_string(site.path("case.json")).unwrap(), base().to_string());
}
