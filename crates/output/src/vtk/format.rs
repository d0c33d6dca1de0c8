//! The parts of the `.vtu` and `.vtr` layouts on which the writer and the reader must agree.

/// The text between a piece's XML header and its raw binary arrays.
pub(super) const DATA_OPENING: &str = "  <AppendedData encoding=\"raw\">\n_";
/// The text after the arrays, which ends the file.
pub(super) const DATA_CLOSING: &str = "\n  </AppendedData>\n</VTKFile>\n";
/// This machine's byte order. Arrays are written straight from memory, without conversion.
pub(super) const BYTE_ORDER: &str = if cfg!(target_endian = "little") { "LittleEndian" } else { "BigEndian" };
