//! The largest data that are read. Each limit is checked before the memory that it guards is allocated.

/// Cells of the grid that a file describes.
pub const FIELD_CELLS: usize = 100_000_000;
/// Elements of a NumPy array, which may hold three components per cell.
pub const ARRAY_ELEMENTS: usize = 3 * FIELD_CELLS;
/// Cell values that all keywords of one GRDECL file may write. A short file of edits to the whole grid could
/// otherwise take hours.
pub const DECK_WRITES: usize = 20 * FIELD_CELLS;
/// Files between a deck's main file and any that is included, with that one.
pub const INCLUDE_DEPTH: usize = 16;
/// INCLUDE keywords that are followed in one deck.
pub const INCLUDES: usize = 1000;
/// Bytes that a deck may read again, by including a file more than once.
pub const REINCLUDED_BYTES: usize = 128 << 20;
/// Bytes of a path in a deck.
pub const PATH_BYTES: usize = 4096;
/// Cells along one axis of a deck whose geometry is applied.
pub const DECK_AXIS: usize = 1_000_000;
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
