//! Tests of the public interface, in one program so that they link once.

mod changes;
mod expressions;
mod fields;
mod grdecl;
mod grids;
mod npy;
mod number_grids;
mod outside_data;
mod support;
mod syntax;
mod validation;
