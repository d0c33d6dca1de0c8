//! Tests of the public interface, in one program so that they link once.

mod changes;
mod closed_cells;
mod description;
mod expressions;
mod field_files;
mod field_headers;
mod fields;
mod grids;
mod images;
mod materials;
mod ranks;
mod support;
mod surfaces;
mod syntax;
mod validation;
