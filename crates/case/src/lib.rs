//! Riverbed's case file, expressions, permeability fields and material maps.
//!
//! A case goes from bytes to text, to a JSON document, through the command line's [`Changes`], and into a
//! validated [`Case`]. Every mistake met on the way is collected in [`CaseErrors`]. Its keys are
//! described once, in the module `description`, from which the reader and the JSON [`schema`] both work.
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
//! # Ok::<(), riverbed_case::CaseErrors>(())
//! ```

mod axes;
mod case;
mod conditions;
mod description;
mod document;
mod errors;
mod expression;
mod field_file;
mod files;
mod head;
mod image;
pub mod limits;
mod load;
mod material_map;
mod model;
mod paint;
mod permeability;
mod read;
mod surface;
mod sweep;
mod wording;

pub use axes::Point;
pub use case::Case;
pub use conditions::{BoundaryPart, Condition, Well, WellControl};
pub use description::schema::schema;
pub use document::Origin;
pub use errors::{CaseErrors, Mistake};
pub use expression::{Enclosure, Expression, ExpressionError, ExpressionFault};
pub use head::HeadScale;
pub use image::has_image_extension;
pub use load::Changes;
pub use material_map::{CUT_OUT, MaterialMap, MaterialRun};
pub use model::*;
pub use permeability::{FieldError, Permeability, Tensor, TensorError, TensorFault, check_tensor};
pub use wording::alternatives;
