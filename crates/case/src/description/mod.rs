//! The one description of the case file.
//!
//! [`keys`] states each key once: its name, form, bounds, default, the physics or file formats that take it,
//! and a line of explanation. The JSON Schema, the lists of allowed keys, the spelling suggestions, the
//! refusals of another physics' keys and the keys left out of the fingerprint all come from there.
//!
//! To add a key:
//! 1. describe it in [`keys`], or in [`field_keys`];
//! 2. add a field to the struct that holds it, in [`model`](crate::model);
//! 3. read it in [`read`](crate::read), as in `node.read(solver::TOLERANCE)`;
//! 4. add it to `docs/case-file.md` or `docs/permeability.md`.
//!
//! A reader reaches into an object only through a [`Key`](key::Key), and only this module can make one. The
//! tests in `tests/case/description.rs` fail for a key that is never read, or that the manual lacks.

pub mod condition_keys;
pub mod field_keys;
pub mod field_words;
pub mod form;
pub mod key;
pub mod keys;
pub mod schema;
pub mod words;
