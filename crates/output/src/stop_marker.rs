//! The file `stopped-by-signal`, which tells a batch script what exit status 5 does. A launcher may lose that status:
//! after `MPI_Abort`, Slurm reports the signal with which it killed the ranks.

use std::path::Path;

use crate::files::{discard, head, write_atomically};

const NAME: &str = "stopped-by-signal";
const TEXT: &[u8] = b"A signal stopped Riverbed. Run it again with --resume to go on.\n";

/// Records in a result folder that a signal has stopped the run, and that its checkpoint is written. The checkpoint is
/// of use without the marker, so a failure gives only a warning.
pub fn mark_stopped(dir: &Path) {
    if let Err(error) = write_atomically(dir.join(NAME), TEXT) {
        log::warn!("{error}");
    }
}

/// Removes the marker of an earlier run, but no other file of that name.
pub(crate) fn remove(dir: &Path) {
    let path = dir.join(NAME);
    if head(&path, 256).is_some_and(|bytes| bytes == TEXT) {
        discard(&path);
    }
}
