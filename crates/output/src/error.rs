//! What can go wrong with a result file. Each message names the file and gives the cause.

use std::io;
use std::path::{Path, PathBuf};

use crate::CheckpointError;

/// A failure to write, read or draw results.
#[derive(Debug, thiserror::Error)]
pub enum OutputError {
    /// The system refused to create, write, rename or remove a file.
    #[error("cannot write {}: {cause}", path.display())]
    Write {
        /// The file or folder.
        path: PathBuf,
        /// The system's reason, such as a full disk.
        cause: io::Error,
    },
    /// The system refused to read a file.
    #[error("cannot read {}: {cause}", path.display())]
    Read {
        /// The file.
        path: PathBuf,
        /// The system's reason.
        cause: io::Error,
    },
    /// A file's contents, or what was asked of them, make no sense.
    #[error("{}: {problem}", path.display())]
    Invalid {
        /// The file or folder.
        path: PathBuf,
        /// What is wrong, as a sentence.
        problem: String,
    },
    /// A checkpoint exists but cannot be used.
    #[error("{}: {cause}", path.display())]
    Checkpoint {
        /// The checkpoint file.
        path: PathBuf,
        /// Why it is refused.
        cause: CheckpointError,
    },
}

impl OutputError {
    pub(crate) fn writing(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Write { path: path.to_owned(), cause }
    }

    pub(crate) fn reading(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Read { path: path.to_owned(), cause }
    }

    pub(crate) fn invalid(path: &Path, problem: impl Into<String>) -> Self {
        Self::Invalid { path: path.to_owned(), problem: problem.into() }
    }
}
