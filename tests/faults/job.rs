//! A run in the background, which a test can watch, signal and sabotage.

// The build without MPI uses only a part of this.
#![cfg_attr(not(feature = "mpi"), allow(dead_code))]

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::{self, PROGRAM};

/// Only a guard against hangs: nothing here takes more than a few seconds on an idle machine.
const DEADLINE: Duration = Duration::from_secs(120);

/// Several ranks, where the program can have them.
pub const RANKS: usize = if cfg!(feature = "mpi") { 2 } else { 1 };

/// A case that takes hundreds of iterations, which leaves time to disturb them.
pub fn slow_case() -> Value {
    let mut case = support::base();
    case["solver"] = json!({ "preconditioner": "none" });
    case["blocks"][1]["permeability"] = json!(1e-2);
    for (block, cells) in [[128, 64], [96, 48]].into_iter().enumerate() {
        case["blocks"][block]["cells"] = json!(cells);
        case["blocks"][block]["split"] = json!([8, 4]);
    }
    case
}

/// A working folder with `case.json`, whose runs write to `out`.
pub struct Site {
    folder: TempDir,
    pub out: PathBuf,
}

impl Site {
    pub fn new(case: &Value) -> Self {
        let site = Self { folder: TempDir::new().unwrap(), out: "out".into() };
        fs::write(site.path("case.json"), case.to_string()).unwrap();
        site
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn run(&self, ranks: usize, arguments: &[&str]) -> Job {
        self.run_after("", ranks, arguments)
    }

    /// Each rank first runs `prelude` in its shell, where `$rank` is its number. One rank has no launcher.
    pub fn run_after(&self, prelude: &str, ranks: usize, arguments: &[&str]) -> Job {
        let notes = TempDir::new().unwrap();
        let script = format!(
            "rank=${{OMPI_COMM_WORLD_RANK:-${{PMI_RANK:-0}}}}\necho $$ >\"$NOTES/$rank\"\n{prelude}\nexec \"$@\""
        );
        let mut command = if ranks == 1 { Command::new("env") } else { support::mpirun(ranks) };
        command.args(["sh", "-ec", &script, "sh", PROGRAM, "run", "case.json", "--out"]);
        command.arg(&self.out).args(arguments).current_dir(self.folder.path());
        command.env("NOTES", notes.path()).env("RIVERBED_LOG", "debug");
        command.stdin(Stdio::null()).stdout(Stdio::null());
        let child = command.stderr(File::create(notes.path().join("log")).unwrap()).spawn().unwrap();
        Job { child, notes }
    }

    /// The summary of a run that must succeed.
    pub fn solve(&self, ranks: usize, arguments: &[&str]) -> Value {
        let (status, log) = self.run(ranks, arguments).end();
        assert_eq!(status, 0, "{log}");
        serde_json::from_slice(&fs::read(self.path(&self.out).join("summary.json")).unwrap()).unwrap()
    }

    /// Every file in the result folder, with its contents.
    pub fn results(&self) -> BTreeMap<PathBuf, Vec<u8>> {
        let (mut files, mut folders) = (BTreeMap::new(), vec![self.path(&self.out)]);
        while let Some(folder) = folders.pop() {
            for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
                if path.is_dir() {
                    folders.push(path);
                } else {
                    files.insert(path.clone(), fs::read(path).unwrap());
                }
            }
        }
        files
    }
}

pub struct Job {
    child: Child,
    /// Holds the log, and each rank's process number.
    notes: TempDir,
}

impl Job {
    fn log(&self) -> String {
        String::from_utf8_lossy(&fs::read(self.notes.path().join("log")).unwrap()).into_owned()
    }

    /// Waits until `happened` has a value.
    pub fn wait<T>(&mut self, what: &str, mut happened: impl FnMut(&mut Self) -> Option<T>) -> T {
        let start = Instant::now();
        loop {
            let ended = self.child.try_wait().unwrap().is_some();
            if let Some(value) = happened(self) {
                return value;
            }
            assert!(!ended && start.elapsed() < DEADLINE, "waited in vain for {what}:\n{}", self.log());
            std::thread::sleep(Duration::from_millis(2));
        }
    }

    pub fn wait_for_log(&mut self, text: &str) {
        self.wait(text, |job| job.log().contains(text).then_some(()));
    }

    pub fn signal_rank(&self, rank: usize, signal: &str) {
        let process = fs::read_to_string(self.notes.path().join(rank.to_string())).unwrap();
        assert!(kill(process.trim(), signal), "rank {rank} has ended:\n{}", self.log());
    }

    pub fn signal_launcher(&self, signal: &str) {
        assert!(kill(&self.child.id().to_string(), signal));
    }

    /// The exit status, as a shell gives it, and the log.
    pub fn end(mut self) -> (i32, String) {
        let status = self.wait("the end", |job| job.child.try_wait().unwrap());
        (status.code().unwrap_or_else(|| 128 + status.signal().unwrap()), self.log())
    }

    /// Asserts that the run ends with that status and one message, which has all those parts. Returns the log.
    pub fn fails(self, expected: i32, parts: &[&str]) -> String {
        let (status, log) = self.end();
        assert_eq!((status, log.matches("error: ").count()), (expected, 1), "{log}");
        for part in parts {
            assert!(log.contains(part), "{part:?} is not in:\n{log}");
        }
        log
    }
}

/// A test that fails leaves no ranks behind.
impl Drop for Job {
    fn drop(&mut self) {
        if let Ok(None) = self.child.try_wait() {
            kill(&self.child.id().to_string(), "TERM");
        }
    }
}

/// With the shell's own `kill`, since minimal systems have no other.
fn kill(process: &str, signal: &str) -> bool {
    Command::new("sh").args(["-c", &format!("kill -s {signal} {process}")]).status().unwrap().success()
}
