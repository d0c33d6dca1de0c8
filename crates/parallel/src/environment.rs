//! Temporary changes to the environment, which is the only way to configure some C libraries as they start.

#![allow(unsafe_code)]

use std::ffi::{OsStr, OsString};

/// Changes to the process's environment that are undone when this is dropped, so that neither the calling
/// program nor its child processes see them.
#[derive(Default)]
pub struct TemporaryEnvironment {
    /// Each changed variable, and the value that it had.
    earlier: Vec<(String, Option<OsString>)>,
}

impl TemporaryEnvironment {
    /// Sets a variable, unless the user has set it.
    pub fn set_default(&mut self, name: &str, value: &str) {
        if std::env::var_os(name).is_none() {
            self.preserve(name);
            assign(name, Some(value.as_ref()));
        }
    }

    /// Removes a variable.
    pub fn hide(&mut self, name: &str) {
        self.preserve(name);
        assign(name, None);
    }

    /// Removes every variable whose name starts with one of the prefixes.
    pub fn hide_all(&mut self, prefixes: &[&str]) {
        let names = std::env::vars_os().filter_map(|(name, _)| name.into_string().ok());
        names
            .filter(|name| prefixes.iter().any(|prefix| name.starts_with(prefix)))
            .for_each(|name| self.hide(&name));
    }

    /// Leaves a variable as it is, but undoes any change that a library makes to it.
    pub fn preserve(&mut self, name: &str) {
        self.earlier.push((name.to_owned(), std::env::var_os(name)));
    }
}

impl Drop for TemporaryEnvironment {
    fn drop(&mut self) {
        self.earlier.iter().rev().for_each(|(name, value)| assign(name, value.as_deref()));
    }
}

fn assign(name: &str, value: Option<&OsStr>) {
    // SAFETY: Rust's functions that read the environment take a lock. C code that reads it on another thread is
    // at no more risk than from `MPI_Init`, which also sets variables.
    unsafe {
        match value {
            Some(value) => std::env::set_var(name, value),
            None => std::env::remove_var(name),
        }
    }
}
