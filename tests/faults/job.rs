//! Runs the program in the background, so that a test can follow its log, send it signals and inject faults.

// The build without MPI uses only some of these helpers.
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
const TIMEOUT: Duration = Duration::from_secs(120);

/// The rank count of most tests: two, or one in a build without MPI.
pub const RANKS: usize = if cfg!(feature = "mpi") { 2 } else { 1 };

/// A case that takes hundreds of iterations, which leaves a test time to interrupt the solve.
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

/// A temporary working folder that contains `case.json`.
pub struct WorkDir {
    folder: TempDir,
    /// The result folder that is passed as `--out`.
    pub out: PathBuf,
}

impl WorkDir {
    pub fn new(case: &Value) -> Self {
        let dir = Self { folder: TempDir::new().unwrap(), out: "out".into() };
        fs::write(dir.path("case.json"), case.to_string()).unwrap();
        dir
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.folder.path().join(name)
    }

    /// The program, in this folder, with `NAME=VALUE` pairs for its environment, and its arguments.
    pub fn command(&self, ranks: usize, variables: &str, arguments: &str) -> Command {
        let mut command = support::riverbed(ranks);
        command.envs(variables.split(' ').filter_map(|pair| pair.split_once('=')));
        command.args(arguments.split(' ')).current_dir(self.folder.path());
        command
    }

    /// Compiles C functions that replace those of a library, and returns the assignment that preloads them.
    pub fn preload(&self, source: &str) -> String {
        let [file, library] = ["preload.c", "preload.so"].map(|name| self.path(name));
        fs::write(&file, source).unwrap();
        let mut compiler = Command::new("cc");
        assert!(
            compiler
                .args(["-shared", "-fPIC", "-o"])
                .arg(&library)
                .arg(file)
                .arg("-ldl")
                .status()
                .unwrap()
                .success()
        );
        format!("LD_PRELOAD={}", library.display())
    }

    pub fn run(&self, ranks: usize, arguments: &[&str]) -> Job {
        self.run_with_prelude("", ranks, arguments)
    }

    /// Starts a run in which each rank first executes the shell commands `prelude`, with its rank in `$rank`.
    /// A single rank is started without a launcher.
    pub fn run_with_prelude(&self, prelude: &str, ranks: usize, arguments: &[&str]) -> Job {
        let scratch = TempDir::new().unwrap();
        let script = format!(
            "rank=${{OMPI_COMM_WORLD_RANK:-${{PMI_RANK:-0}}}}\necho $$ >\"$PID_DIR/$rank\"\n{prelude}\nexec \"$@\""
        );
        let mut command = if ranks == 1 { Command::new("env") } else { support::mpirun(ranks) };
        command.args(["sh", "-ec", &script, "sh", PROGRAM, "run", "case.json", "--out"]);
        command.arg(&self.out).args(arguments).current_dir(self.folder.path());
        command.env("PID_DIR", scratch.path()).env("RIVERBED_LOG", "debug");
        command.stdin(Stdio::null()).stdout(Stdio::null());
        let child = command.stderr(File::create(scratch.path().join("log")).unwrap()).spawn().unwrap();
        Job { child, scratch }
    }

    /// Runs to the end, asserts success, and returns the summary.
    pub fn solve(&self, ranks: usize, arguments: &[&str]) -> Value {
        let (status, log) = self.run(ranks, arguments).end();
        assert_eq!(status, 0, "{log}");
        self.summary()
    }

    pub fn summary(&self) -> Value {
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

/// Runs a command to its end, and returns its exit status and all that it printed.
pub fn outcome(mut command: Command) -> (i32, String) {
    let output = command.output().unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned(),
    )
}

/// A run in progress. `child` is the launcher, or the program itself if there is only one rank.
pub struct Job {
    child: Child,
    /// Holds the file `log`, and for each rank a file with its process id, named after the rank.
    scratch: TempDir,
}

impl Job {
    fn log(&self) -> String {
        String::from_utf8_lossy(&fs::read(self.scratch.path().join("log")).unwrap()).into_owned()
    }

    /// Polls `happened` until it returns a value. Panics if the run ends first, or the timeout expires.
    pub fn wait<T>(&mut self, what: &str, mut happened: impl FnMut(&mut Self) -> Option<T>) -> T {
        let start = Instant::now();
        loop {
            let ended = self.child.try_wait().unwrap().is_some();
            if let Some(value) = happened(self) {
                return value;
            }
            assert!(
                !ended && start.elapsed() < TIMEOUT,
                "the run ended or timed out before {what}:\n{}",
                self.log()
            );
            std::thread::sleep(Duration::from_millis(2));
        }
    }

    pub fn wait_for_log(&mut self, text: &str) {
        self.wait(text, |job| job.log().contains(text).then_some(()));
    }

    pub fn signal_rank(&self, rank: usize, signal: &str) {
        let process = fs::read_to_string(self.scratch.path().join(rank.to_string())).unwrap();
        assert!(kill(process.trim(), signal), "rank {rank} has ended:\n{}", self.log());
    }

    pub fn signal_launcher(&self, signal: &str) {
        assert!(kill(&self.child.id().to_string(), signal));
    }

    /// Waits for the run to end, and returns its exit status and log. As in a shell, death by signal N gives
    /// 128 + N.
    pub fn end(mut self) -> (i32, String) {
        let status = self.wait("its exit", |job| job.child.try_wait().unwrap());
        (status.code().unwrap_or_else(|| 128 + status.signal().unwrap()), self.log())
    }

    /// Asserts that the run ends with that status and exactly one error message, and that the log contains
    /// all the `fragments`. Returns the log.
    pub fn fails(self, expected: i32, fragments: &[&str]) -> String {
        let (status, log) = self.end();
        assert_eq!((status, log.matches("error: ").count()), (expected, 1), "{log}");
        for fragment in fragments {
            assert!(log.contains(fragment), "{fragment:?} is not in:\n{log}");
        }
        log
    }
}

/// Terminates a run that is still going, so that a failed test leaves no processes behind.
impl Drop for Job {
    fn drop(&mut self) {
        if let Ok(None) = self.child.try_wait() {
            kill(&self.child.id().to_string(), "TERM");
        }
    }
}

/// Sends a signal, and returns whether that succeeded. Uses the shell's built-in, as minimal systems lack
/// `/bin/kill`.
fn kill(process: &str, signal: &str) -> bool {
    Command::new("sh").args(["-c", &format!("kill -s {signal} {process}")]).status().unwrap().success()
}
