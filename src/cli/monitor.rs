//! The solver's [`Monitor`] for `riverbed run`: it shows progress, and writes checkpoints periodically and on
//! a signal.

use std::io::IsTerminal;
use std::path::Path;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use riverbed_case::Method;
use riverbed_output::{Checkpoint, mark_stopped};
use riverbed_solver::{Monitor, Request, State};

use super::save;
use super::signals::{SetupWatchdog, Signals};
use crate::driver::Job;
use crate::error::{Error, ErrorKind, agree};

/// The minimum time between progress lines at log level `info`, when there is no progress bar.
const LOG_INTERVAL: Duration = Duration::from_secs(2);
/// The length of the progress bar. At the residual r, the filled fraction is
/// log(r / r₀) / log(tolerance / r₀).
const BAR_LENGTH: f64 = 1000.0;

/// Monitors one solve. Every rank has one, but only rank 0 prints and writes.
pub struct RunMonitor<'a> {
    job: Job<'a>,
    folder: &'a Path,
    signals: &'a Signals,
    /// Present only on rank 0, and only until the first iteration.
    watchdog: Option<SetupWatchdog>,
    bar: Option<ProgressBar>,
    first_residual: Option<f64>,
    last_log: Instant,
    last_checkpoint: Instant,
    /// The result of the latest attempt to write a checkpoint. Always `Ok` on ranks other than 0.
    checkpoint_result: Result<(), Error>,
}

impl<'a> RunMonitor<'a> {
    /// A monitor that writes its checkpoints to `folder`.
    pub fn new(job: Job<'a>, folder: &'a Path, signals: &'a Signals) -> Self {
        let bar = job.comm.is_root().then(progress_bar).flatten();
        // A solve through PETSc has no iteration state to checkpoint, so a signal simply terminates it.
        let can_save = job.plan.method != Method::Petsc;
        if !can_save {
            signals.restore_default_action();
        }
        let watchdog = (can_save && job.comm.is_root()).then(|| {
            let (initial, folder, bar) = (save::header(job, 0), folder.to_owned(), bar.clone());
            signals.watch_setup(job.comm.size(), move || {
                bar.inspect(ProgressBar::finish_and_clear);
                checkpoint_interrupted_setup(&initial, &folder)
            })
        });
        Self {
            job,
            folder,
            signals,
            watchdog,
            bar,
            first_residual: None,
            last_log: Instant::now(),
            last_checkpoint: Instant::now(),
            checkpoint_result: Ok(()),
        }
    }

    /// Clears the progress bar and returns `result`. If the solve was interrupted but its checkpoint could
    /// not be written, all ranks return the write error instead, because `Interrupted` promises that
    /// `--resume` will work.
    pub fn finish<T>(self, result: Result<T, Error>) -> Result<T, Error> {
        self.bar.inspect(ProgressBar::finish_and_clear);
        match result {
            Err(error) if error.kind() == ErrorKind::Interrupted => {
                agree(self.job.comm, self.checkpoint_result)?;
                if self.job.comm.is_root() {
                    mark_stopped(self.folder);
                }
                Err(error)
            }
            result => result,
        }
    }
}

impl Monitor for RunMonitor<'_> {
    fn request(&mut self) -> Request {
        let interval = self.job.model.case.solver.checkpoint_seconds;
        if self.signals.received() {
            Request::Stop
        } else if self.last_checkpoint.elapsed().as_secs_f64() >= interval {
            Request::Save
        } else {
            Request::Continue
        }
    }

    fn progress(&mut self, iterations: usize, residual: f64) {
        self.watchdog = None;
        let (line, first) = (
            format!("iteration {iterations}: residual {residual:.2e}"),
            *self.first_residual.get_or_insert(residual),
        );
        if let Some(bar) = &self.bar {
            bar.set_position(
                (BAR_LENGTH * (residual / first).ln() / (self.job.model.case.solver.tolerance / first).ln())
                    as u64,
            );
            bar.set_message(line);
        } else if iterations == 0 || self.last_log.elapsed() >= LOG_INTERVAL {
            log::info!("{line}");
            self.last_log = Instant::now();
        } else {
            log::debug!("{line}");
        }
    }

    fn save(&mut self, iterations: usize, state: State) {
        let result = save::write(self.job, self.folder, iterations, state);
        // Warn only at the first of consecutive failures. After a signal, `finish` reports the failure instead.
        if let (Ok(()), Err(error), false) = (&self.checkpoint_result, &result, self.signals.received()) {
            log::warn!("continuing without a checkpoint: {error}");
        }
        self.checkpoint_result = result;
        self.last_checkpoint = Instant::now();
    }
}

/// A progress bar, if standard error is a terminal and the log level includes `info`.
fn progress_bar() -> Option<ProgressBar> {
    (std::io::stderr().is_terminal() && log::log_enabled!(log::Level::Info)).then(|| {
        let style = ProgressStyle::with_template("{elapsed:>4} {bar:30} {msg}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar =
            ProgressBar::new(BAR_LENGTH as u64).with_style(style).with_message("factoring the subdomains");
        bar.enable_steady_tick(Duration::from_millis(250));
        bar
    })
}

/// Handles a signal during the set-up, and returns the error with which the run ends. Writes the checkpoint
/// of the initial state, so that `--resume` works whenever the signal arrives. An existing checkpoint of the
/// same problem is at least as far advanced, so it is kept.
fn checkpoint_interrupted_setup(initial: &Checkpoint, folder: &Path) -> Error {
    let earlier = Checkpoint::read(folder).ok().flatten();
    if earlier.is_none_or(|earlier| earlier.fingerprint != initial.fingerprint)
        && let Err(error) = initial.write(folder, [])
    {
        return Error::output(error);
    }
    mark_stopped(folder);
    let message = "stopped by a signal before the first iteration; run again with --resume to go on";
    Error::new(ErrorKind::Interrupted, message)
}
