//! The bytes near the start of each result file that identify it as written by Riverbed.
//!
//! A file that lacks its signature belongs to the user, and is never overwritten or deleted.

/// The first bytes of a checkpoint.
pub(crate) const CHECKPOINT_MAGIC: &[u8; 8] = b"RIVERBED";
/// The first two lines of every VTK file.
pub(crate) const VTK_PREAMBLE: &str = "<?xml version=\"1.0\"?>\n<!-- Written by Riverbed -->\n";
/// The header row of `probes.csv`.
pub(crate) const PROBE_HEADER: &str = "name,x,y,z,block,pressure,velocity_x,velocity_y,velocity_z";
/// The header row of `lines.csv`.
pub(crate) const LINE_HEADER: &str = "name,distance,x,y,z,block,pressure,velocity_x,velocity_y,velocity_z";
/// The column that follows those if the case has heads.
pub(crate) const HEAD_COLUMN: &str = ",head";
/// The keyword and the text of the PNG `tEXt` chunk that identifies a picture as drawn by Riverbed.
pub const PNG_SIGNATURE: (&str, &str) = ("Software", "Riverbed");

/// Whether a table's first row is this header, with or without the [`HEAD_COLUMN`].
pub(crate) fn has_header(bytes: &[u8], header: &str) -> bool {
    ["", HEAD_COLUMN].into_iter().any(|head| bytes.starts_with(format!("{header}{head}\n").as_bytes()))
}
