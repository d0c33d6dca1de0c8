//! A mesh that is spread over the ranks in the order of its file.
//!
//! | File | Job |
//! |---|---|
//! | [`outline`] | What every rank knows of the mesh: its size and its names |
//! | [`cells`] | Cells with their global numbers, in the form in which they are held and sent |
//! | [`definition`] | The slice, and the submeshes that are taken from it |
//! | [`components`] | Connected components |
//! | [`bisection`] | Recursive coordinate bisection into pieces that one rank can hold |

mod bisection;
mod cells;
mod components;
mod definition;
mod outline;

pub use self::bisection::MAX_PIECE_CELLS;
pub(crate) use self::cells::{NumberedCell, NumberedCells};
pub(crate) use self::components::connected_components;
pub use self::definition::MeshSlice;
pub use self::outline::{Component, Outline, Remarks};
