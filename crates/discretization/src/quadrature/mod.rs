//! Means over cells and faces.
//!
//! | File | Job |
//! |---|---|
//! | [`gauss`] | The fixed rules |
//! | [`subdivision`] | Adaptive bisection, for an integrand that they cannot resolve |
//! | [`clipping`] | The part of a mesh's cell within one box of that bisection |
//! | [`rough_data`] | The means of data that jump or peak within a cell or a face |

mod clipping;
mod gauss;
mod rough_data;
mod subdivision;

pub use self::gauss::{ERROR_RULES, GAUSS_POINTS, Polytope, cube};
pub use self::rough_data::{Estimate, is_rough_in};
pub use self::subdivision::{Subbox, Subdivision};
