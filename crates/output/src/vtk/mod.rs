//! VTK's XML formats: an unstructured grid (`.vtu`) for each piece, and a multi-block index (`.vtm`) of them.
//!
//! *Piece* is VTK's word for the part of a data set that one process writes. Here it is one rank's part of one
//! block or interface. A block with materials also has a [map of them](materials).

mod arrays;
pub(crate) mod error;
mod format;
pub(crate) mod index;
pub(crate) mod materials;
pub(crate) mod piece;
pub(crate) mod read;
pub(crate) mod write;
