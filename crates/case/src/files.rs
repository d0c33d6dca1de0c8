//! Reading files within a size limit.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use xxhash_rust::xxh3::Xxh3;

/// Why a file cannot be read. Limits are in bytes.
#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("it holds {length} bytes, and the limit is {} MiB", .limit >> 20)]
    TooLarge { length: u64, limit: u64 },
    #[error("it holds more than the limit of {} MiB", .limit >> 20)]
    StreamTooLong { limit: u64 },
    #[error("it is not a regular file")]
    NotRegular,
}

/// The bytes of a file, or of a pipe.
pub fn read(path: &Path, limit: u64) -> Result<Vec<u8>, ReadError> {
    let (file, length) = open(path, limit)?;
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(length as usize).map_err(io::Error::from)?;
    // A pipe reports no length, so the limit is enforced while reading too.
    file.take(limit + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limit {
        return Err(ReadError::StreamTooLong { limit });
    }
    Ok(bytes)
}

/// A hash of a file's contents, which are streamed and not kept.
pub fn hash(path: &Path, limit: u64) -> Result<u128, ReadError> {
    let (mut file, _) = open(path, limit)?;
    let mut hasher = Xxh3::new();
    let mut buffer = vec![0; 1 << 16];
    loop {
        match file.read(&mut buffer)? {
            0 => return Ok(hasher.digest128()),
            length => hasher.update(&buffer[..length]),
        }
    }
}

/// Refuses devices and pipes, which could block for ever or give each MPI rank different data.
pub fn require_regular(path: &Path) -> Result<(), ReadError> {
    if path.metadata()?.is_file() { Ok(()) } else { Err(ReadError::NotRegular) }
}

/// A regular file within the limit.
pub fn open_regular(path: &Path, limit: u64) -> Result<File, ReadError> {
    require_regular(path)?;
    open(path, limit).map(|(file, _)| file)
}

/// A file and its length, if that is within the limit.
pub fn open(path: &Path, limit: u64) -> Result<(File, u64), ReadError> {
    let file = File::open(path)?;
    let length = file.metadata()?.len();
    if length > limit {
        return Err(ReadError::TooLarge { length, limit });
    }
    Ok((file, length))
}
