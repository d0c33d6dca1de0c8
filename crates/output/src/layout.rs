//! The file names in a result folder, and how Riverbed's files are told from a user's.
//!
//! A file counts as Riverbed's only if it has one of these names, is not a symbolic link, and carries its
//! [signature](crate::signature). Files to delete are found by listing the folder, never by following a path
//! read from a file, so an edited index cannot cause a deletion elsewhere.

use std::fmt;
use std::fs;
use std::path::{Path, PathBuf};

use crate::error::OutputError;
use crate::files::{self, discard, head, is_plain_file, parse_token, temporary_token};
use crate::picture::Picture;
use crate::signature::{
    CHECKPOINT_MAGIC, LINE_HEADER, PNG_SIGNATURE, PROBE_HEADER, VTK_PREAMBLE, has_header,
};

/// A file with a fixed name at the top of a result folder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ResultFile {
    Index,
    MapIndex,
    Probes,
    Lines,
    Summary,
    Checkpoint,
    Picture(Picture),
}

impl ResultFile {
    /// The files that a commit renames into place, in that order. The summary is last because scripts take
    /// its appearance to mean that the results are complete.
    pub const PUBLISHED: [Self; 5] = [Self::Index, Self::MapIndex, Self::Probes, Self::Lines, Self::Summary];

    pub fn name(self) -> String {
        match self {
            Self::Index => "solution.vtm".into(),
            Self::MapIndex => "materials.vtm".into(),
            Self::Probes => "probes.csv".into(),
            Self::Lines => "lines.csv".into(),
            Self::Summary => "summary.json".into(),
            Self::Checkpoint => "checkpoint.bin".into(),
            Self::Picture(picture) => picture.file_name(),
        }
    }

    pub fn path(self, dir: &Path) -> PathBuf {
        dir.join(self.name())
    }

    fn is_written_by_riverbed(self, dir: &Path) -> bool {
        // The summary must be parsed in full. The other signatures are within the first bytes.
        let limit = if self == Self::Summary { 1 << 28 } else { 256 };
        let Some(bytes) = head(&self.path(dir), limit) else { return false };
        match self {
            Self::Index | Self::MapIndex => bytes.starts_with(VTK_PREAMBLE.as_bytes()),
            Self::Probes => has_header(&bytes, PROBE_HEADER),
            Self::Lines => has_header(&bytes, LINE_HEADER),
            Self::Checkpoint => bytes.starts_with(CHECKPOINT_MAGIC),
            Self::Summary => serde_json::from_slice::<serde_json::Value>(&bytes)
                .is_ok_and(|summary| summary.get("converged").is_some()),
            Self::Picture(_) => {
                let mark = format!("tEXt{}\0{}", PNG_SIGNATURE.0, PNG_SIGNATURE.1);
                bytes.windows(mark.len()).any(|window| window == mark.as_bytes())
            }
        }
    }

    /// Removes the file if Riverbed wrote it.
    pub fn remove(self, dir: &Path) -> Result<(), OutputError> {
        let path = self.path(dir);
        if self.is_written_by_riverbed(dir) {
            fs::remove_file(&path).map_err(OutputError::writing(&path))
        } else {
            Ok(())
        }
    }

    /// If a file of this name exists that Riverbed did not write, renames it to `NAME.kept-N`, with the first
    /// free N.
    pub fn move_user_file_aside(self, dir: &Path) -> Result<(), OutputError> {
        let path = self.path(dir);
        let exists = |path: &Path| fs::symlink_metadata(path).is_ok();
        if !exists(&path) || self.is_written_by_riverbed(dir) {
            return Ok(());
        }
        let kept_as = |number: u64| dir.join(format!("{}.kept-{number}", self.name()));
        let mut number = 1;
        while exists(&kept_as(number)) {
            number += 1;
        }
        let kept = kept_as(number);
        fs::rename(&path, &kept).map_err(OutputError::writing(&path))?;
        log::warn!("{} was not written by Riverbed; it is kept as {}", path.display(), kept.display());
        Ok(())
    }
}

impl Picture {
    /// The path at which to write this picture in `dir`. A user's file at that path is first moved aside.
    pub fn reserve_path(self, dir: &Path) -> Result<PathBuf, OutputError> {
        let file = ResultFile::Picture(self);
        file.move_user_file_aside(dir)?;
        Ok(file.path(dir))
    }

    /// Removes this picture from `dir`, if Riverbed drew it.
    pub fn remove(self, dir: &Path) -> Result<(), OutputError> {
        ResultFile::Picture(self).remove(dir)
    }
}

/// Whether a piece belongs to a block or to an interface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PieceKind {
    Block,
    Interface,
}

/// The file name of one rank's piece. It uses the number of the block or interface, so that a name chosen by
/// the user never becomes part of a path.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PieceName {
    pub kind: PieceKind,
    pub number: usize,
    pub rank: usize,
}

impl PieceName {
    pub fn parse(name: &str) -> Option<Self> {
        let (owner, rank) = name.strip_suffix(".vtu")?.split_once("-rank-")?;
        let (kind, number) = match owner.split_once('-')? {
            ("block", number) => (PieceKind::Block, number),
            ("interface", number) => (PieceKind::Interface, number),
            _ => return None,
        };
        let piece = Self { kind, number: number.parse().ok()?, rank: rank.parse().ok()? };
        (piece.to_string() == name).then_some(piece)
    }
}

impl fmt::Display for PieceName {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let kind = match self.kind {
            PieceKind::Block => "block",
            PieceKind::Interface => "interface",
        };
        write!(formatter, "{kind}-{}-rank-{}.vtu", self.number, self.rank)
    }
}

/// The file name of the material map of the block with this number.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MapName {
    pub block: usize,
}

impl MapName {
    pub fn parse(name: &str) -> Option<Self> {
        let map = Self { block: name.strip_prefix("block-")?.strip_suffix("-materials.vtr")?.parse().ok()? };
        (map.to_string() == name).then_some(map)
    }
}

impl fmt::Display for MapName {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "block-{}-materials.vtr", self.block)
    }
}

/// The name of the folder that holds the pieces of the run with this generation number.
pub(crate) fn piece_folder(generation: u64) -> String {
    format!("pieces-{generation:016x}")
}

/// The generation in a name made by [`piece_folder`].
pub(crate) fn piece_folder_generation(name: &str) -> Option<u64> {
    parse_token(name.strip_prefix("pieces-")?)
}

/// Removes the temporary files and the pieces of every generation for which `is_stale` is true.
///
/// The pieces that `solution.vtm` refers to are always kept.
pub(crate) fn remove_stale_files(dir: &Path, is_stale: impl Fn(u64) -> bool) {
    let index_path = ResultFile::Index.path(dir);
    let index = files::read(&index_path);
    // If the index exists but cannot be read, it may refer to any of the pieces, so all are kept.
    let unreadable = index.is_err() && is_plain_file(&index_path);
    let index = index.unwrap_or_default();
    let index = String::from_utf8_lossy(&index);
    for (name, path) in entries(dir) {
        if temporary_token(&name).is_some_and(&is_stale) {
            discard(&path);
        } else if piece_folder_generation(&name).is_some_and(&is_stale)
            && !unreadable
            && !index.contains(&name)
        {
            remove_pieces(&path);
        }
    }
}

fn remove_pieces(folder: &Path) {
    if !fs::symlink_metadata(folder).is_ok_and(|metadata| metadata.is_dir()) {
        return;
    }
    let preamble = VTK_PREAMBLE.as_bytes();
    for (name, path) in entries(folder) {
        // A killed rank can leave a piece that ends within the preamble, so any prefix of the preamble
        // counts.
        let has_signature =
            || head(&path, preamble.len() as u64).is_some_and(|head| preamble.starts_with(&head));
        if (PieceName::parse(&name).is_some() || MapName::parse(&name).is_some()) && has_signature() {
            discard(&path);
        }
    }
    if let Err(cause) = fs::remove_dir(folder) {
        log::debug!("{} stays: {cause}", folder.display());
    }
}

/// The names and paths of a folder's entries. Names that are not Unicode cannot be Riverbed's, and are
/// skipped.
fn entries(folder: &Path) -> Vec<(String, PathBuf)> {
    let listing = fs::read_dir(folder).into_iter().flatten().flatten();
    listing.filter_map(|entry| Some((entry.file_name().into_string().ok()?, entry.path()))).collect()
}
