//! Tests of the public interface, in one program so that they link once.

mod grdecl;
mod images;
mod npy;
mod number_grids;
mod outside_data;
mod spe10;
mod stl;
mod support;
mod tables;
mod text;
mod text_grids;
