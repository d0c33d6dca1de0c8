//! Reading files within a size limit.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use xxhash_rust::xxh3::Xxh3;

/// The bytes of a file, or of a pipe.
pub fn read(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    let (file, length) = open(path, limit)?;
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(length as usize)?;
    // A pipe states no length.
    file.take(limit + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limit {
        return Err(io::Error::other(format!("it holds more than the limit of {} MiB", limit >> 20)));
    }
    Ok(bytes)
}

/// A hash of a file that is not needed in memory.
pub fn hash(path: &Path, limit: u64) -> io::Result<u128> {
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

/// Refuses devices and pipes, which could block for ever or give each rank different data.
pub fn require_regular(path: &Path) -> io::Result<()> {
    if path.metadata()?.is_file() { Ok(()) } else { Err(io::Error::other("it is not a regular file")) }
}

fn open(path: &Path, limit: u64) -> io::Result<(File, u64)> {
    let file = File::open(path)?;
    let length = file.metadata()?.len();
    if length > limit {
        let message = format!("it holds {length} bytes, and the limit is {} MiB", limit >> 20);
        return Err(io::Error::other(message));
    }
    Ok((file, length))
}
