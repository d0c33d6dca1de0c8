//! Riverbed's result files and pictures.
//!
//! A result folder holds:
//!
//! | File | Contents |
//! |---|---|
//! | `summary.json` | The figures of the run |
//! | `solution.vtm` | The index of the pieces, for ParaView |
//! | `pieces-GENERATION/` | `block-B-rank-R.vtu` and `interface-I-rank-R.vtu`, each written by its own rank |
//! | `probes.csv`, `lines.csv` | Point and line samples, where the case asks for them |
//! | `checkpoint.bin` | The state of an unfinished solve |
//! | `*.png` | The pictures that [`plot::run`] draws |
//!
//! [`Staging`] replaces the results of one run by those of the next. Nothing here communicates: the caller
//! passes the generation between ranks and decides when all of them are done.

mod checkpoint;
mod csv;
mod error;
mod files;
mod layout;
pub mod plot;
mod staging;
mod vtk;

pub use checkpoint::{Checkpoint, CheckpointError};
pub use csv::{Sample, csv_row};
pub use error::OutputError;
pub use files::write_atomically;
pub use staging::{Contents, Staging};
pub use vtk::{BlockPiece, CellShape, Cells, MortarPiece};

/// A position or a vector. In two dimensions the third component is zero.
pub type Point = [f64; 3];
