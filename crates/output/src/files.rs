//! File system helpers. A file is replaced atomically by writing a temporary file beside it, syncing that,
//! and renaming it.

use std::ffi::OsString;
use std::fs::{self, File};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Read, Write};
use std::os::fd::IntoRawFd;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::error::OutputError;

/// Replaces `path` with `bytes` atomically: a concurrent reader, or anyone after a crash, finds either the
/// complete old file or the complete new one.
///
/// A symbolic link at `path` is replaced and not followed.
pub fn write_atomically(path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> Result<(), OutputError> {
    let path = path.as_ref();
    replace_atomically(path, |file| file.write_all(bytes.as_ref()).map_err(OutputError::writing(path)))
}

/// As [`write_atomically`], with contents that `fill` writes. If it fails, the old file stays.
pub(crate) fn replace_atomically(
    path: &Path,
    fill: impl FnOnce(&mut File) -> Result<(), OutputError>,
) -> Result<(), OutputError> {
    let temporary = temporary_path(path, fresh_token());
    let replace = || {
        let mut file = File::create_new(&temporary).map_err(OutputError::writing(path))?;
        fill(&mut file)?;
        let closed = file.sync_data().and_then(|()| close(file));
        closed.and_then(|()| fs::rename(&temporary, path)).map_err(OutputError::writing(path))
    };
    if let Err(error) = replace() {
        discard(&temporary);
        return Err(error);
    }
    sync_folder(path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new(".")));
    Ok(())
}

/// Writes and syncs a new file. It fails if `path` exists, so it never writes through a symbolic link.
pub(crate) fn write_new(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = File::create_new(path)?;
    file.write_all(bytes)?;
    file.sync_data()?;
    close(file)
}

/// Closes a file that has been written. Dropping it would discard the error, and a network file system may report a
/// full disk or quota no earlier than this.
#[allow(unsafe_code)]
pub fn close(file: File) -> io::Result<()> {
    // SAFETY: the file gives up its descriptor, so that is open, and is closed only here.
    if unsafe { libc::close(file.into_raw_fd()) } == 0 {
        return Ok(());
    }
    // A signal that interrupts the call is no failure to write, and the descriptor is released all the same.
    Some(io::Error::last_os_error())
        .filter(|error| error.kind() != io::ErrorKind::Interrupted)
        .map_or(Ok(()), Err)
}

/// Syncs a folder, so that the renames in it survive a power failure. Several network file systems cannot do
/// this, so a failure is only logged.
pub(crate) fn sync_folder(folder: &Path) {
    if let Err(cause) = File::open(folder).and_then(|folder| folder.sync_all()) {
        log::debug!("cannot sync {}: {cause}", folder.display());
    }
}

/// Removes a stale or temporary file. A failure only wastes disk space, so it gives a warning and not an
/// error.
pub(crate) fn discard(path: &Path) {
    if is_plain_file(path)
        && let Err(cause) = fs::remove_file(path)
    {
        log::warn!("cannot remove {}: {cause}", path.display());
    }
}

/// Whether `path` is a regular file itself, rather than a link to one.
pub(crate) fn is_plain_file(path: &Path) -> bool {
    fs::symlink_metadata(path).is_ok_and(|metadata| metadata.is_file())
}

/// The first `limit` bytes of a regular file. `None` for a link, a folder, or a file that cannot be read.
pub(crate) fn head(path: &Path, limit: u64) -> Option<Vec<u8>> {
    if !is_plain_file(path) {
        return None;
    }
    let mut bytes = Vec::new();
    File::open(path).ok()?.take(limit).read_to_end(&mut bytes).ok()?;
    Some(bytes)
}

/// Opens a file for reading. Pipes and devices are refused, since reading them may never end.
pub(crate) fn open(path: &Path) -> io::Result<File> {
    if fs::metadata(path)?.is_file() {
        File::open(path)
    } else {
        Err(io::Error::other("it is not a regular file"))
    }
}

/// Reads a whole regular file.
pub(crate) fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    open(path)?.read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// A random number for use in file names, which no other process or call is likely to pick.
pub(crate) fn fresh_token() -> u64 {
    RandomState::new().hash_one((std::process::id(), SystemTime::now()))
}

/// Parses a token as it is written in file names: exactly 16 lower-case hexadecimal digits.
pub(crate) fn parse_token(text: &str) -> Option<u64> {
    u64::from_str_radix(text, 16).ok().filter(|token| format!("{token:016x}") == text)
}

/// The path `.NAME.riverbed-TOKEN.tmp` beside `path`. The name alone identifies the file as Riverbed's, so
/// that it can be cleaned up even if a killed run left it empty.
pub(crate) fn temporary_path(path: &Path, token: u64) -> PathBuf {
    let mut name = OsString::from(".");
    name.push(path.file_name().unwrap_or_default());
    name.push(format!(".riverbed-{token:016x}.tmp"));
    path.with_file_name(name)
}

/// The token in a name made by [`temporary_path`].
pub(crate) fn temporary_token(name: &str) -> Option<u64> {
    parse_token(name.strip_prefix('.')?.strip_suffix(".tmp")?.rsplit_once(".riverbed-")?.1)
}
