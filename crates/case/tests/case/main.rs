//! Tests of the public interface, in one program so that they link once.

mod changes;
mod description;
mod expressions;
mod field_files;
mod fields;
mod grids;
mod materials;
mod ranks;
mod support;
mod syntax;
mod validation;
