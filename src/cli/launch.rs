//! Process start-up and shutdown, with or without an MPI launcher such as `mpirun`.
//!
//! MPI is initialised only for a command that solves, and only under a launcher, so a serial run does not pay for
//! `MPI_Init`. An error or a panic on any rank ends all ranks, with a single message.

#[cfg(feature = "mpi")]
mod installation;
mod mismatch;
#[cfg(feature = "mpi")]
mod open_mpi;

use std::io::Write;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

#[cfg(feature = "mpi")]
use riverbed_parallel::MpiSession;
use riverbed_parallel::{Communicator, Launcher, ThreadPool};
use signal_hook::consts::SIGXFSZ;

use crate::driver::Machine;
use crate::error::{Error, agree};

/// The exit status after a panic: `EX_SOFTWARE` of `sysexits.h`.
const INTERNAL_ERROR: i32 = 70;

/// Which of the processes that a launcher has started run a command.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Participants {
    /// All of them together, through MPI.
    AllRanks,
    /// Rank 0, without MPI. The others exit at once.
    RootAlone,
    /// Each for itself, as if there were no launcher.
    EachAlone,
}

/// Whether this process is rank 0 or runs without a launcher. It works before MPI is initialised.
pub fn is_root_process() -> bool {
    Launcher::detect().is_none_or(|launcher| launcher.rank == 0)
}

/// Whether a launcher is known to have started other processes beside this one.
pub fn has_peers() -> bool {
    Launcher::detect().is_some_and(|launcher| launcher.least_size() > 1)
}

/// The exit code of a process that ends before the ranks can communicate. A launcher kills all processes as soon as
/// one fails, so on failure those that have not printed the message wait briefly for the one that does.
pub fn exit_before_mpi(status: u8, has_printed: bool) -> ExitCode {
    if status != 0 && !has_printed {
        std::thread::sleep(Duration::from_millis(500));
    }
    ExitCode::from(status)
}

/// Terminates all `size` ranks immediately; any thread may call it. It uses `MPI_Abort`, because MPICH's
/// launcher may report status 0 if one rank merely exits. A thread that may not call MPI leaves the other ranks to the
/// launcher.
pub fn abort_all_ranks(size: usize, status: i32) -> ! {
    if size > 1 {
        #[cfg(feature = "mpi")]
        if MpiSession::may_abort() {
            MpiSession::abort(status);
        }
    }
    // `_exit` skips the exit handlers, which would tear down libraries that other threads are still using.
    signal_hook::low_level::exit(status)
}

/// The processes of this run, and how they were started. Dropping it finalises MPI.
pub struct Launch {
    pub comm: Communicator,
    /// Whether a launcher such as `mpirun` started this process.
    pub launched: bool,
    #[cfg(feature = "mpi")]
    _session: Option<MpiSession>,
}

/// Prints an error to standard error, in a single write so that the output of other processes cannot split
/// the line.
pub fn print_error(error: &Error) {
    let _ = std::io::stderr().write_all(format!("error: {error}\n").as_bytes());
}

/// Runs a command, and returns the exit status. Only rank 0 logs, and prints the command's error.
pub fn run(participants: Participants, command: impl FnOnce(&Launch) -> Result<(), Error>) -> ExitCode {
    if participants == Participants::RootAlone && !is_root_process() {
        return ExitCode::SUCCESS;
    }
    // By default SIGXFSZ kills a process that writes beyond `ulimit -f`. With any handler installed, the
    // write returns an error instead, which is reported like a full disk.
    let _ = signal_hook::flag::register(SIGXFSZ, Arc::default());
    if participants != Participants::AllRanks {
        Launcher::ignore();
    }
    let launch = match Launcher::detect() {
        Some(launcher) if participants == Participants::AllRanks && launcher.may_have_peers() => {
            match Launch::join(launcher) {
                Ok(launch) => launch,
                Err(error) => {
                    let prints = mismatch::is_reporter(launcher);
                    if prints {
                        print_error(&error);
                    }
                    return exit_before_mpi(error.kind() as u8, prints);
                }
            }
        }
        launcher => Launch::alone(launcher.is_some()),
    };
    launch.abort_all_ranks_on_panic();
    if launch.comm.is_root() {
        let mut logger =
            env_logger::Builder::from_env(env_logger::Env::new().filter_or("RIVERBED_LOG", "info"));
        let _ = logger
            .format(|out, record| match record.level() {
                log::Level::Warn => writeln!(out, "warning: {}", record.args()),
                _ => writeln!(out, "{}", record.args()),
            })
            .try_init();
    }
    let result = command(&launch);
    if let (Err(error), true) = (&result, launch.comm.is_root()) {
        print_error(error);
    }
    // No rank may exit before rank 0 has printed the error, or the launcher could kill rank 0 first.
    launch.comm.barrier();
    result.map_or_else(|error| ExitCode::from(error.kind() as u8), |()| ExitCode::SUCCESS)
}

impl Launch {
    fn alone(launched: bool) -> Self {
        Self {
            comm: Communicator::serial(),
            launched,
            #[cfg(feature = "mpi")]
            _session: None,
        }
    }

    /// Initialises MPI. Fails under a launcher that this MPI cannot use, where every process would solve the whole case
    /// and write the same files.
    #[cfg(feature = "mpi")]
    fn join(launcher: Launcher) -> Result<Self, Error> {
        let library = MpiSession::library();
        if library.starts_with("Open MPI") {
            let installation = installation::Installation::loaded();
            // Under a launcher that it cannot use, Open MPI may abort within `MPI_Init`.
            if !open_mpi::can_reach_peers(launcher, &library, &installation) {
                return Err(mismatch::unusable_launcher(launcher, &library));
            }
            open_mpi::configure_single_node(&installation);
        }
        let session = MpiSession::start().ok_or_else(|| Error::input("MPI is already initialised"))?;
        let launch = Self { comm: session.world(), launched: true, _session: Some(session) };
        if launch.comm.size() == 1 && launcher.least_size() > 1 {
            return Err(mismatch::unusable_launcher(launcher, &library));
        }
        Ok(launch)
    }

    /// Fails if a launcher started several processes, since each would solve the whole case and write the
    /// same files.
    #[cfg(not(feature = "mpi"))]
    fn join(launcher: Launcher) -> Result<Self, Error> {
        if launcher.least_size() > 1 { Err(mismatch::no_mpi(launcher)) } else { Ok(Self::alone(true)) }
    }

    /// Installs a panic hook that aborts all ranks. A rank that unwound instead would deadlock: it would wait
    /// in `MPI_Finalize`, while the others wait for it in their next collective operation.
    fn abort_all_ranks_on_panic(&self) {
        let (rank, size) = (self.comm.rank(), self.comm.size());
        std::panic::set_hook(Box::new(move |panic| {
            let trace = std::backtrace::Backtrace::capture();
            let trace = if trace.status() == std::backtrace::BacktraceStatus::Captured {
                trace.to_string()
            } else {
                String::new()
            };
            let message = format!(
                "error: internal error in riverbed on rank {rank} of {size}; please report it: {panic}\n{trace}"
            );
            let _ = std::io::stderr().write_all(message.as_bytes());
            abort_all_ranks(size, INTERNAL_ERROR);
        }));
    }

    /// These ranks with their threads. It is collective.
    pub fn machine<'a>(&'a self, pool: &'a ThreadPool) -> Machine<'a> {
        Machine::new(&self.comm, pool)
    }

    /// Runs `work` on rank 0 only; the other ranks get `T::default()`. Collective: if it fails, all return
    /// its error.
    pub fn on_root<T: Default>(&self, work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
        agree(&self.comm, if self.comm.is_root() { work() } else { Ok(T::default()) })
    }
}

#[cfg(all(test, feature = "mpi"))]
mod tests {
    use std::process::Command;

    use super::*;

    /// The test starts its own executable on three ranks. An environment variable tells those copies to run
    /// the command that panics, on a thread other than the one that started MPI.
    #[test]
    fn a_panic_on_one_rank_aborts_all_ranks_with_one_message() {
        const AS_RANK: &str = "RIVERBED_TEST_AS_RANK";
        if std::env::var_os(AS_RANK).is_some() {
            run(Participants::AllRanks, |launch| {
                let rank = launch.comm.rank();
                ThreadPool::new(2).map(2, |item| assert_ne!((rank, item), (1, 1), "the injected panic"));
                launch.comm.total(1.0);
                Ok(())
            });
            return;
        }
        let launcher = r#"source scripts/local-mpi.sh && exec "${RIVERBED_MPIRUN:-mpirun}" -n 3 "$@""#;
        let output = Command::new("bash")
            .current_dir(env!("CARGO_MANIFEST_DIR"))
            .args(["-c", launcher, "bash"])
            .arg(std::env::current_exe().unwrap())
            .args(["--exact", std::thread::current().name().unwrap()])
            .envs([(AS_RANK, "1"), ("MPIEXEC_TIMEOUT", "30"), ("RUST_BACKTRACE", "0")])
            .output()
            .unwrap();
        let log = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(INTERNAL_ERROR), "{log}");
        assert_eq!(log.matches("error: ").count(), 1, "{log}");
        assert!(log.contains("on rank 1 of 3") && log.contains("the injected panic"), "{log}");
    }
}
