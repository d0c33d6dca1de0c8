//! The largest input that is read. Each limit is checked before the memory that it guards is allocated.

/// Bytes in a case file.
pub const CASE_BYTES: u64 = 128 << 20;
/// JSON values in a case file.
pub const VALUES: usize = 12_000_000;
/// Entries of one list or object: enough for the explicit lines of the longest axis.
pub const LIST_LENGTH: usize = AXIS_CELLS + 1;
/// Lists and objects inside one another.
pub const NESTING: usize = 32;
/// Bytes in an expression.
pub const EXPRESSION_BYTES: usize = 65_536;
/// Brackets, signs and powers inside one another in an expression.
pub const EXPRESSION_NESTING: usize = 200;
/// Blocks in a case.
pub const BLOCKS: usize = 500_000;
/// Cut-outs in a block.
pub const CUT_OUTS: usize = 100_000;
/// Conditions in the list of one side.
pub const SIDE_CONDITIONS: usize = 1000;
/// Wells in a case.
pub const WELLS: usize = 10_000;
/// Listed materials of a block.
pub const MATERIALS: usize = 1000;
/// Cells of all blocks together that are solid or list materials, after refinement.
pub const MATERIAL_CELLS: u64 = 2_200_000_000;
/// Runs in all [material maps](crate::MaterialMap) together.
pub const MATERIAL_RUNS: usize = 250_000_000;
/// Cells along one axis of a block or a mortar, after refinement.
pub const AXIS_CELLS: usize = 1_000_000;
/// Grid lines of all blocks together, after refinement.
pub const GRID_LINES: usize = 32_000_000;
/// Cells of all grids together, after refinement.
pub const CELLS: u64 = 4_000_000_000;
/// Refinements of a case or a mesh.
pub const REFINEMENTS: u32 = 20;
/// Points of one line sample.
pub const LINE_POINTS: usize = 1_000_000;
/// Bytes in a permeability file.
pub const FIELD_BYTES: u64 = 8 << 30;
/// Cells in a permeability file, and in the windows of all different fields together.
pub const FIELD_CELLS: usize = riverbed_formats::limits::FIELD_CELLS;
/// Bytes in an image file.
pub const IMAGE_BYTES: u64 = 64 << 30;
/// Labels of a material.
pub const LABELS: usize = 1000;
/// Spheres of a generated image.
pub const SPHERES: usize = 2_000_000;
/// Bytes in all different STL files together.
pub const SURFACE_BYTES: u64 = 1 << 30;
/// Bytes in a mesh file.
pub const MESH_BYTES: u64 = 2 << 30;
/// Mistakes that are listed; the rest are counted.
pub const LISTED_MISTAKES: usize = 50;
/// Notes on how the data files were read that are kept for the log.
pub const LISTED_NOTES: usize = 100;
