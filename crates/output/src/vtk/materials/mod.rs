//! The *material map* of a block: the material of each of its cells, solids included, as a VTK rectilinear
//! grid (`.vtr`).
//!
//! | Array | On | Meaning |
//! |---|---|---|
//! | `material` | Cells | The position in the list of materials. The type's largest value marks a cut-out cell |
//! | `vtkGhostType` | Cells | Hides the cut-out cells from VTK's filters. It is present only if there are any |
//! | `material_names`, `material_physics` | The grid | A string for each material |

pub(crate) mod grid;
pub(crate) mod read;
mod write;
