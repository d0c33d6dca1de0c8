//! Watching a solve: progress for the user, and checkpoints on time and on signals.

use std::io::IsTerminal;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use riverbed_case::Method;
use riverbed_decomposition::{Monitor, Request, State};
use riverbed_output::Checkpoint;
use signal_hook::consts::{SIGTERM, SIGUSR1};

use crate::driver::Job;
use crate::error::{Error, ErrorKind, agree};

/// The time between lines of progress in a log.
const LOG_INTERVAL: Duration = Duration::from_secs(2);
/// The steps of the progress bar, which spans the decades from the first residual to the tolerance.
const STEPS: f64 = 1000.0;

/// Whether a signal has asked the run to stop, and whether signals should end it at once.
#[derive(Default)]
pub struct Signals {
    received: Arc<AtomicBool>,
    fatal: Arc<AtomicBool>,
}

pub struct Watch<'a> {
    job: Job<'a>,
    folder: &'a Path,
    signals: Signals,
    bar: Option<ProgressBar>,
    first_residual: Option<f64>,
    logged: Instant,
    saved: Instant,
    /// How the last checkpoint went.
    saving: Result<(), Error>,
}

impl<'a> Watch<'a> {
    /// From now on SIGTERM and SIGUSR1 ask for a checkpoint, in place of ending the process.
    pub fn listen() -> Signals {
        let signals = Signals::default();
        for signal in [SIGTERM, SIGUSR1] {
            let fatal = signal_hook::flag::register_conditional_default(signal, signals.fatal.clone());
            if let Err(error) =
                fatal.and_then(|_| signal_hook::flag::register(signal, signals.received.clone()))
            {
                log::warn!("signal {signal} will not write a checkpoint: {error}");
            }
        }
        signals
    }

    pub fn saving(job: Job<'a>, folder: &'a Path, signals: Signals) -> Self {
        // PETSc has no state that could be saved.
        signals.fatal.store(job.model.case.solver.method == Method::Petsc, Ordering::Relaxed);
        let bar = (job.ranks.is_root()
            && std::io::stderr().is_terminal()
            && log::log_enabled!(log::Level::Info))
        .then(|| {
            let style = ProgressStyle::with_template("{elapsed:>4} {bar:30} {msg}")
                .unwrap_or_else(|_| ProgressStyle::default_bar());
            let bar =
                ProgressBar::new(STEPS as u64).with_style(style).with_message("factoring the subdomains");
            bar.enable_steady_tick(Duration::from_millis(250));
            bar
        });
        Self {
            job,
            folder,
            signals,
            bar,
            first_residual: None,
            logged: Instant::now(),
            saved: Instant::now(),
            saving: Ok(()),
        }
    }

    /// Passes a solve's result on, unless it counts on a checkpoint that could not be written.
    pub fn finish<T>(self, result: Result<T, Error>) -> Result<T, Error> {
        self.bar.inspect(ProgressBar::finish_and_clear);
        match result {
            Err(error) if error.kind() == ErrorKind::Interrupted => {
                agree(self.job.ranks, self.saving).and(Err(error))
            }
            result => result,
        }
    }
}

impl Monitor for Watch<'_> {
    fn request(&mut self) -> Request {
        if self.signals.received.load(Ordering::Relaxed) {
            Request::Stop
        } else if self.saved.elapsed().as_secs_f64() >= self.job.model.case.solver.checkpoint_seconds {
            Request::Save
        } else {
            Request::Continue
        }
    }

    fn progress(&mut self, iterations: usize, residual: f64) {
        let (line, first) = (
            format!("iteration {iterations}: residual {residual:.2e}"),
            *self.first_residual.get_or_insert(residual),
        );
        if let Some(bar) = &self.bar {
            bar.set_position(
                (STEPS * (residual / first).ln() / (self.job.model.case.solver.tolerance / first).ln())
                    as u64,
            );
            bar.set_message(line);
        } else if iterations == 0 || self.logged.elapsed() >= LOG_INTERVAL {
            log::info!("{line}");
            self.logged = Instant::now();
        } else {
            log::debug!("{line}");
        }
    }

    fn save(&mut self, iterations: usize, State(state): State) {
        if self.job.ranks.is_root() {
            let splits = self.job.plan.splits.iter().map(|split| split.map(|parts| parts as u64)).collect();
            let checkpoint = Checkpoint {
                fingerprint: self.job.model.case.fingerprint,
                iterations: iterations as u64,
                splits,
                state,
            };
            let saving = checkpoint.write(self.folder).map_err(Error::output);
            if let (Ok(()), Err(error), false) =
                (&self.saving, &saving, self.signals.received.load(Ordering::Relaxed))
            {
                log::warn!("going on without a checkpoint: {error}");
            }
            self.saving = saving;
        }
        self.saved = Instant::now();
    }
}
