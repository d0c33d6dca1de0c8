//! The largest data that are read. Each limit is checked before the memory that it guards is allocated.

/// Cells of the grid that a file describes.
pub const FIELD_CELLS: usize = 100_000_000;
/// Elements of a NumPy array, which may hold three components per cell.
pub const ARRAY_ELEMENTS: usize = 3 * FIELD_CELLS;
/// Cell values that all keywords of one GRDECL file may write. A short file of edits to the whole grid could
/// otherwise take hours.
pub const DECK_WRITES: usize = 20 * FIELD_CELLS;
/// Bytes in a line of a text file, which is read as a whole.
pub const LINE_BYTES: usize = 512 << 20;
/// Voxels of an image file, which are streamed and not held.
pub const IMAGE_VOXELS: u64 = 20_000_000_000;
/// Voxels along one axis of an image.
pub const IMAGE_AXIS: usize = 1_000_000;
/// Bytes of an image that must be unpacked at once: a TIFF strip or row of tiles, or an interlaced PNG.
pub const IMAGE_BUFFER_BYTES: usize = 1 << 30;
/// Triangles of an STL file.
pub const TRIANGLES: usize = 20_000_000;
