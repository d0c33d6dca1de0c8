//! Readers of other programs' data files: number grids, also [with headers](text_grid), Eclipse GRDECL, NumPy, SPE10,
//! [`image`]s and [`stl`].
//!
//! Each reader of a field passes through a [`source::Source`] once to check it, and can then give the values of any window,
//! in the file's own units. It holds a sparse index and not the file. No reader opens a file or knows the case file.
//! Each has an error type that states what was found and where; the caller adds the file's name and any advice
//! about its own settings.
//!
//! ```
//! use std::sync::Arc;
//!
//! use riverbed_formats::{Retention, number_grid, text::Text, window::Order};
//!
//! let text = Text::open(Arc::new(b"K in mD\r\n1,5;20\r\n0,25;7\r\n".to_vec()))?;
//! let layout = number_grid::Layout { cells: Some(4), ..Default::default() };
//! let grid = number_grid::read(text, &layout, Retention::Discard)?;
//! assert_eq!(grid.values(&[0..1, 0..2, 0..1], Order::of_grid([2, 2, 1], false))?, [[1.5, 0.25]]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub mod dtype;
mod gather;
pub mod grdecl;
pub mod image;
mod index;
pub mod limits;
pub mod npy;
mod number;
pub mod number_grid;
pub mod source;
pub mod spe10;
pub mod stl;
pub mod text;
pub mod text_grid;
pub mod window;
pub mod wording;

pub use index::Retention;
