//! SIGTERM and SIGUSR1, with which schedulers and container engines announce the end of a job.
//!
//! They only raise a flag, which the solver reads before each iteration. One that comes after the last
//! iteration is ignored, so that the results are written. The set-up reads no flags, and has an [`Escape`].

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use signal_hook::consts::{SIGTERM, SIGUSR1};
use signal_hook::{flag, low_level};

use crate::cli::launch;
use crate::error::Error;

/// How often an escape looks at the flag.
const POLL: Duration = Duration::from_millis(100);
/// The time that a set-up gets to end by itself, so that all ranks stop in good order. It also outlasts the
/// second between the SIGTERM and the SIGKILL with which `mpirun` clears up after another rank's failure.
const PATIENCE: Duration = Duration::from_secs(2);

/// Whether a signal has asked the run to stop, and whether signals should end it at once.
#[derive(Default)]
pub struct Signals {
    received: Arc<AtomicBool>,
    fatal: Arc<AtomicBool>,
}

impl Signals {
    /// From now on the signals raise the flag, in place of ending the process.
    pub fn listen() -> Self {
        let signals = Self::default();
        for signal in [SIGTERM, SIGUSR1] {
            let fatal = flag::register_conditional_default(signal, signals.fatal.clone());
            if let Err(error) = fatal.and_then(|_| flag::register(signal, signals.received.clone())) {
                log::warn!("signal {signal} will not write a checkpoint: {error}");
            }
        }
        signals
    }

    pub fn received(&self) -> bool {
        self.received.load(Ordering::SeqCst)
    }

    /// Lets the signals end the process again, also one that has come already.
    pub fn make_fatal(&self) {
        self.fatal.store(true, Ordering::SeqCst);
        if self.received() {
            let _ = low_level::raise(SIGTERM);
        }
    }

    /// Until the result is dropped, a signal ends all `size` ranks with the error that `give_up` returns.
    pub fn escape(&self, size: usize, give_up: impl FnOnce() -> Error + Send + 'static) -> Escape {
        let escape = Escape { open: Arc::new(Mutex::new(true)) };
        let (open, received) = (escape.open.clone(), self.received.clone());
        let wait = move || {
            while !received.load(Ordering::SeqCst) {
                if !open.lock().is_ok_and(|open| *open) {
                    return;
                }
                thread::sleep(POLL);
            }
            thread::sleep(PATIENCE);
            // The lock is held to the end, so the main thread cannot go on to write a checkpoint of its own.
            if let Ok(open) = open.lock()
                && *open
            {
                let error = give_up();
                launch::report(&error);
                launch::end_all(size, error.kind() as i32);
            }
        };
        if let Err(error) = thread::Builder::new().spawn(wait) {
            log::warn!("a signal will have to wait for the first iteration: {error}");
        }
        escape
    }
}

/// A way out of work that cannot be interrupted, such as a factorisation of many minutes.
pub struct Escape {
    open: Arc<Mutex<bool>>,
}

impl Drop for Escape {
    fn drop(&mut self) {
        if let Ok(mut open) = self.open.lock() {
            *open = false;
        }
    }
}
