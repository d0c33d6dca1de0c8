//! The grid lines and the list of materials of a material map.

use crate::vtk::error::VtkError;

/// Stands in place of a material for a cell that is cut out of its block.
pub const CUT_OUT: u16 = u16::MAX;

pub(super) const LINE_ARRAYS: [&str; 3] = ["x", "y", "z"];

/// The equations that hold in a material.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MaterialKind {
    /// Free flow.
    Stokes,
    /// A porous medium with viscous stress.
    Brinkman,
    /// A porous medium.
    Darcy,
    /// No flow.
    Solid,
}

impl MaterialKind {
    /// The value of `physics` in a case file.
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Stokes => "stokes",
            Self::Brinkman => "brinkman",
            Self::Darcy => "darcy",
            Self::Solid => "solid",
        }
    }

    pub(super) fn parse(name: &str) -> Option<Self> {
        [Self::Stokes, Self::Brinkman, Self::Darcy, Self::Solid].into_iter().find(|kind| kind.name() == name)
    }
}

/// The grid of a block with materials.
#[derive(Clone, Debug, PartialEq)]
pub struct MaterialGrid {
    /// The increasing coordinates of the grid lines along each axis. In two dimensions, z has only `[0.0]`.
    pub lines: [Vec<f64>; 3],
    /// The name and the physics of each material. The first is the block's own.
    pub materials: Vec<(String, MaterialKind)>,
}

impl MaterialGrid {
    /// The number of cells along each axis, which is 1 along z in two dimensions.
    pub fn counts(&self) -> [usize; 3] {
        self.lines.each_ref().map(|lines| lines.len().saturating_sub(1).max(1))
    }

    /// The bytes that a cell's material takes in the file.
    pub(super) fn width(&self) -> usize {
        if self.materials.len() <= usize::from(u8::MAX) { 1 } else { 2 }
    }

    /// The bytes of all cells' materials. It saturates, since a damaged file may describe any grid.
    pub(super) fn byte_count(&self) -> usize {
        self.counts().into_iter().fold(self.width(), usize::saturating_mul)
    }

    pub(super) fn check(&self) -> Result<(), VtkError> {
        for ((lines, axis), fewest) in self.lines.iter().zip(LINE_ARRAYS).zip([2, 2, 1]) {
            let is_finite = lines.iter().all(|line| line.is_finite());
            if lines.len() < fewest || !is_finite || !lines.is_sorted_by(|a, b| a < b) {
                return Err(VtkError::GridLines(axis));
            }
        }
        Ok(())
    }

    /// Checks that each of `cells` is a listed material or [`CUT_OUT`].
    pub(super) fn check_cells(&self, mut cells: impl Iterator<Item = u16>) -> Result<(), VtkError> {
        let materials = self.materials.len();
        match cells.find(|&material| material != CUT_OUT && usize::from(material) >= materials) {
            Some(material) => Err(VtkError::MaterialOutOfRange { material, materials }),
            None => Ok(()),
        }
    }
}
