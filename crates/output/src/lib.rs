//! Riverbed's result files.
//!
//! A result folder holds:
//!
//! | File | Contents |
//! |---|---|
//! | `summary.json` | Fluxes, mass balances, errors, convergence and costs |
//! | `solution.vtm` | The VTK multi-block index of the pieces, for ParaView |
//! | `pieces-GENERATION/` | The fields, as VTK pieces: `block-B-rank-R.vtu` and `interface-I-rank-R.vtu`, each written by its own rank |
//! | `materials.vtm` | The index of the material maps, `pieces-GENERATION/block-B-materials.vtr`, if a block has materials |
//! | `probes.csv`, `lines.csv` | Point and line samples, where the case asks for them |
//! | `checkpoint.bin` | The state of an unfinished solve |
//! | `stopped-by-signal` | A marker that the last run stopped with a checkpoint, and can be resumed |
//! | `*.png` | The pictures that `riverbed-plot` draws |
//!
//! [`Staging`] replaces the results of one run by those of the next, and [`StoredRun`] reads them back. This crate
//! makes no MPI calls: the caller broadcasts [`Staging::generation`], and waits until every rank has written its
//! pieces before rank 0 commits them.

mod checkpoint;
mod csv;
mod error;
mod files;
mod layout;
mod picture;
mod point;
mod signature;
mod staging;
mod stop_marker;
mod stored;
mod vtk;

pub use checkpoint::StoredCheckpoint;
pub use checkpoint::format::{Checkpoint, CheckpointError, Section};
pub use csv::{Sample, csv_row};
pub use error::OutputError;
pub use files::{close, write_atomically};
pub use picture::{Picture, Subject};
pub use point::Point;
pub use signature::PNG_SIGNATURE;
pub use staging::{Contents, Staging};
pub use stop_marker::mark_stopped;
pub use stored::StoredRun;
pub use vtk::error::VtkError;
pub use vtk::materials::grid::{CUT_OUT, MaterialGrid, MaterialKind};
pub use vtk::materials::read::MaterialMap;
pub use vtk::piece::{BlockPiece, MortarPiece, VtkCellType, VtkCells};
pub use vtk::read::StoredBlock;
