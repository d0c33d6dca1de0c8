//! The contents of a checkpoint, and their binary format. All numbers are little-endian.
//!
//! | Bytes | Contents |
//! |---|---|
//! | 8 | `RIVERBED` |
//! | 4 | The format version |
//! | 16 | The fingerprint, a hash of the problem |
//! | 8 | The iterations done |
//! | 8, 8 | The number of blocks B, and the length M of the method's name |
//! | 24 B | For each block, its subdomains along each axis: three 64-bit integers |
//! | M | The method's name, in UTF-8 |
//! | 8 | The XXH3 64-bit hash of all the bytes before it, which ends the header |
//! | | Any number of sections, in any order |
//! | 8 | The XXH3 64-bit hash of all the bytes before it |
//!
//! A section holds the state of one subdomain:
//!
//! | Bytes | Contents |
//! |---|---|
//! | 4 | The subdomain's number |
//! | 8, 8 | The number of its interface entries N, and of its interior unknowns I |
//! | 24 N | The interface entries: a 64-bit key and two doubles each |
//! | 16 I | The interior unknowns: two doubles each |
//!
//! Versions 3 and 4 have the same layout. Up to version 3, the subdomains of a large mesh are those that METIS makes of
//! the whole of it. In version 4 it is first cut by coordinates.
//!
//! Versions 1 and 2 have no method and no sections. They have N in place of M, and the blocks are followed by the N
//! interface entries of all subdomains and the final hash. The two differ in the default mortar spaces, and so in what
//! the entries mean.

use std::io;

/// The header of a checkpoint: which problem an unfinished solve belongs to, and how it was being solved.
#[derive(Clone, Debug, PartialEq)]
pub struct Checkpoint {
    /// The format version. Versions 1 and 2 are written as version 3.
    pub version: u32,
    /// A hash of the discrete problem. A run resumes only from a checkpoint with its own fingerprint.
    pub fingerprint: u128,
    /// The iterations done so far.
    pub iterations: u64,
    /// The method's word in a case file.
    pub method: String,
    /// For each block, the number of subdomains along each axis.
    pub splits: Vec<[u64; 3]>,
}

impl Checkpoint {
    /// The version that a solve writes.
    pub const VERSION: u32 = 4;

    /// The last version in which every mesh is partitioned as a whole. A run that has kept such a partition writes it.
    pub const WHOLE_MESH_VERSION: u32 = 3;

    /// Whether the file has a section for each subdomain. If not, it reads as one section that all subdomains need.
    pub fn is_by_subdomain(&self) -> bool {
        self.version >= 3
    }
}

/// The state of one subdomain. The solver defines the keys, and the order of the interior unknowns.
#[derive(Clone, Debug, PartialEq)]
pub struct Section {
    /// The subdomain's number among those of all ranks.
    pub subdomain: u32,
    /// Entries of a key and two doubles. For a mortar unknown, the two are the high and low parts of its value.
    pub interface: Vec<(u64, [f64; 2])>,
    /// The high and low parts of each interior unknown.
    pub interior: Vec<[f64; 2]>,
}

impl Section {
    pub(super) fn is_finite(&self) -> bool {
        let pairs = self.interface.iter().map(|entry| &entry.1).chain(&self.interior);
        pairs.flatten().all(|value| value.is_finite())
    }
}

/// Why a checkpoint is refused.
#[derive(Debug, thiserror::Error)]
pub enum CheckpointError {
    /// The file does not start with the magic bytes.
    #[error("this is not a Riverbed checkpoint")]
    NotACheckpoint,
    /// The file has a format version that this release does not know.
    #[error(
        "the checkpoint has format version {0} and this release reads up to version {latest}; it is newer, or damaged", latest = Checkpoint::VERSION
    )]
    Version(u32),
    /// The file has this length, which is not what the counts in it imply.
    #[error("the checkpoint is truncated or damaged: its length of {0} bytes does not fit its contents")]
    Length(u64),
    /// The contents do not match a checksum.
    #[error("the checkpoint is damaged: its checksum does not match its contents")]
    Checksum,
    /// The method's name is not UTF-8.
    #[error("the checkpoint is damaged: the name of its method is not text")]
    MethodName,
    /// A value is infinite or not a number.
    #[error("the checkpoint has a value that is not finite")]
    NotFinite,
    /// The system refused to read or write the file.
    #[error(transparent)]
    Io(#[from] io::Error),
}
