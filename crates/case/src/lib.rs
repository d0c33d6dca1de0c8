//! Riverbed's case file, expressions and permeability fields.
//!
//! A case goes from bytes to [`text`], to a JSON document, through the command line's [`Changes`], and into a
//! validated [`Case`]. Every mistake met on the way is collected in [`Errors`].
//!
//! ```
//! use riverbed_case::{Case, Changes};
//!
//! let document = serde_json::json!({
//!     "format": 1,
//!     "viscosity": 1e-3,
//!     "blocks": [{
//!         "name": "bed", "physics": "darcy", "box": [[0, 0], [2, 1]], "cells": [8, 4],
//!         "permeability": "1e-12 * exp(-y)",
//!         "boundary": { "xmin": { "pressure": 100 }, "xmax": { "pressure": 0 } }
//!     }]
//! });
//! let case = Case::from_value(document, ".".as_ref(), &Changes::default())?;
//! assert_eq!(case.dimension, Some(2));
//! # Ok::<(), riverbed_case::Errors>(())
//! ```

mod document;
mod errors;
mod expression;
mod files;
pub mod limits;
mod load;
mod model;
mod permeability;
mod read;
mod schema;
pub mod text;
mod wording;

pub use document::Origin;
pub use errors::{Errors, Mistake};
pub use expression::Expression;
pub use load::Changes;
pub use model::*;
pub use permeability::{Permeability, Tensor, check_tensor};
pub use schema::schema;
pub use wording::alternatives;

/// The axes' names in case files and messages.
const AXES: [&str; 3] = ["x", "y", "z"];
