//! PETSc's lifetime, its options and its errors.

use std::cell::RefCell;
use std::ffi::{CStr, CString, c_int, c_void};
use std::io::Write;
use std::ptr::{null, null_mut};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use mpi::ffi::MPI_Comm;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{AsRaw, Communicator, CommunicatorCollectives};

use crate::ffi::{self, Code, GLOBAL_OPTIONS, Text};
use crate::{Error, start};

/// How long a rank that has failed waits for the others to do the same.
const PATIENCE: Duration = Duration::from_secs(10);
/// The exit status where they do not: that of a solve which has not converged.
const ABORTED: i32 = 3;

/// PETSc's state is global, and not safe for threads.
static TURN: Mutex<()> = Mutex::new(());

thread_local! {
    /// What PETSc said where the last error arose.
    static MESSAGE: RefCell<String> = const { RefCell::new(String::new()) };
}

/// The use of PETSc by some ranks. Unless the program has initialised PETSc itself, each session
/// initialises and finalises it, and so reads `PETSC_OPTIONS` anew and prints any `-log_view`.
pub struct Session {
    /// PETSc duplicates this for its own messages.
    pub(crate) communicator: SimpleCommunicator,
    /// Where ranks meet after a failure, whatever PETSc has left unfinished.
    refuge: SimpleCommunicator,
    owns_petsc: bool,
    /// The options that are ours, and must not outlast the session.
    defaults: RefCell<Vec<CString>>,
    _turn: MutexGuard<'static, ()>,
}

impl Session {
    /// Opens a session on a communicator; with none, on this process alone, starting MPI if need be.
    pub fn open(communicator: Option<&SimpleCommunicator>) -> Result<Self, Error> {
        let turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        start::start_mpi()?;
        let duplicate = || communicator.unwrap_or(&SimpleCommunicator::self_comm()).duplicate();
        let mut session = Self {
            communicator: duplicate(),
            refuge: duplicate(),
            owns_petsc: false,
            defaults: RefCell::default(),
            _turn: turn,
        };
        let mut initialised = 0;
        // SAFETY: these calls are allowed before PETSc is initialised, and the communicator outlives it.
        unsafe {
            session.check(ffi::PetscPushErrorHandler(remember, null_mut()))?;
            session.check(ffi::PetscInitialized(&mut initialised))?;
            if initialised == 0 {
                ffi::PETSC_COMM_WORLD = session.communicator.as_raw();
                // Signals are the program's business.
                session.check(ffi::PetscOptionsSetValue(
                    GLOBAL_OPTIONS,
                    c"-no_signal_handler".as_ptr(),
                    null(),
                ))?;
                session.check(ffi::PetscInitializeNoArguments())?;
                session.owns_petsc = true;
            }
        }
        Ok(session)
    }

    /// The value of an option such as `-pc_type`, in lower case.
    pub fn option(&self, name: &CStr) -> Result<Option<String>, Error> {
        let (mut value, mut set) = ([0; 256], 0);
        // SAFETY: PETSc writes a terminated string of at most the given length.
        unsafe {
            let (name, length) = (name.as_ptr(), value.len());
            self.check(ffi::PetscOptionsGetString(
                GLOBAL_OPTIONS,
                null(),
                name,
                value.as_mut_ptr(),
                length,
                &mut set,
            ))?;
            Ok((set != 0).then(|| owned(value.as_ptr()).to_lowercase()))
        }
    }

    /// Sets an option, unless the user has.
    pub fn set_default(&self, name: &CStr, value: &CStr) -> Result<(), Error> {
        let mut defaults = self.defaults.borrow_mut();
        if !defaults.iter().any(|ours| **ours == *name) {
            if self.option(name)?.is_some() {
                return Ok(());
            }
            defaults.push(name.to_owned());
        }
        // SAFETY: PETSc copies both strings.
        self.check(unsafe { ffi::PetscOptionsSetValue(GLOBAL_OPTIONS, name.as_ptr(), value.as_ptr()) })
    }

    /// Turns a call's code into a result.
    pub(crate) fn check(&self, code: Code) -> Result<(), Error> {
        if code == 0 {
            return Ok(());
        }
        let mut message = MESSAGE.take();
        if message.is_empty() {
            let mut text = null();
            // SAFETY: PETSc returns one of its static strings, or none.
            message = unsafe {
                ffi::PetscErrorMessage(code, &mut text, null_mut());
                format!("{} (error {code})", owned(text))
            };
        }
        Err(self.fail_together(Error::Call(message)))
    }

    /// Returns once every rank has failed. A failure of some alone, as from a lack of memory, leaves the
    /// rest waiting inside PETSc, where only an abort reaches them.
    fn fail_together(&self, error: Error) -> Error {
        let (start, mut meeting) = (Instant::now(), self.refuge.immediate_barrier());
        while let Err(pending) = meeting.test() {
            if start.elapsed() > PATIENCE {
                let _ = writeln!(std::io::stderr(), "error: on rank {}: {error}", self.refuge.rank());
                self.refuge.abort(ABORTED);
            }
            meeting = pending;
            std::thread::sleep(Duration::from_millis(1));
        }
        error
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        // SAFETY: solvers borrow the session, so all of PETSc's objects are gone.
        unsafe {
            if self.owns_petsc {
                ffi::PetscFinalize();
            } else {
                for name in self.defaults.get_mut() {
                    ffi::PetscOptionsClearValue(GLOBAL_OPTIONS, name.as_ptr());
                }
            }
            ffi::PetscPopErrorHandler();
        }
    }
}

/// # Safety
/// `text` is null or a terminated string.
unsafe fn owned(text: Text) -> String {
    if text.is_null() {
        String::new()
    } else {
        unsafe { CStr::from_ptr(text) }.to_string_lossy().trim().to_owned()
    }
}

/// Keeps an error's message, where PETSc's own handler would print a trace and end the other ranks.
unsafe extern "C" fn remember(
    _: MPI_Comm,
    _line: c_int,
    _function: Text,
    _file: Text,
    code: Code,
    stage: c_int,
    message: Text,
    _: *mut c_void,
) -> Code {
    if stage == ffi::ERROR_INITIAL {
        // SAFETY: PETSc passes a terminated string.
        MESSAGE.set(unsafe { owned(message) });
    }
    code
}
