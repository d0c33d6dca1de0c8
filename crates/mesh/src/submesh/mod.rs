//! Parts of a mesh that can be divided and refined without the rest.
//!
//! A [`Submesh`] is a mesh of its own that knows the *global number* of each of its cells and faces, which is their
//! number in the whole. Taking a part and refining commute: either order gives the same global numbers, and the same
//! coordinates bit for bit. So each rank can refine its own parts, and neighbours still agree on their common faces.
//!
//! | File | Job |
//! |---|---|
//! | [`definition`] | The submesh, and the selection of some of its cells |
//! | [`refine`] | Refinement, and the global numbers of the children |
//! | [`divide`] | Recursive bisection, with refinement put off for as long as possible |

mod definition;
mod divide;
mod refine;

pub(crate) use self::definition::MIN_CELLS_TO_BISECT;
pub use self::definition::Submesh;
