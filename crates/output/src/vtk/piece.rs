//! The contents of a piece in memory: its cells, and the arrays of values on them.

use super::error::VtkError;
use crate::point::Point;

/// The shape of a cell. The discriminants are VTK's cell types.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VtkCellType {
    /// Two corners.
    Line = 3,
    /// Three corners.
    Triangle = 5,
    /// Four corners, in order around the cell.
    Quadrilateral = 9,
    /// Four corners; the first three run anticlockwise when seen from the fourth.
    Tetrahedron = 10,
    /// Eight corners: the bottom face, anticlockwise when seen from above, then the corners above those.
    Hexahedron = 12,
}

impl VtkCellType {
    /// The number of corners.
    pub fn corners(self) -> usize {
        match self {
            Self::Line => 2,
            Self::Triangle => 3,
            Self::Quadrilateral | Self::Tetrahedron => 4,
            Self::Hexahedron => 8,
        }
    }
}

/// The geometry of a piece.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct VtkCells {
    /// The coordinates of the cells' corners. A point between two subdomains may be listed once for each.
    pub points: Vec<Point>,
    /// The shape of each cell.
    pub shapes: Vec<VtkCellType>,
    /// The indices into `points` of each cell's corners, cell after cell, in VTK's order of corners.
    pub connectivity: Vec<u32>,
}

impl VtkCells {
    /// Checks that the connectivity fits the shapes and the points, and that each cell array has one value
    /// for each cell. `lengths` holds the arrays' names and lengths.
    pub(super) fn check(&self, lengths: &[(&'static str, usize)]) -> Result<(), VtkError> {
        let corners: usize = self.shapes.iter().map(|shape| shape.corners()).sum();
        if corners != self.connectivity.len() {
            return Err(VtkError::CornerCount { expected: corners, found: self.connectivity.len() });
        }
        if let Some(&point) = self.connectivity.iter().max()
            && point as usize >= self.points.len()
        {
            return Err(VtkError::PointOutOfRange { point, points: self.points.len() });
        }
        let cells = self.shapes.len();
        match lengths.iter().find(|&&(_, values)| values != cells) {
            Some(&(name, values)) => Err(VtkError::ArrayLength { name, values, cells }),
            None => Ok(()),
        }
    }
}

/// One rank's part of a block, with one value for each cell in each array.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct BlockPiece {
    /// The cells.
    pub cells: VtkCells,
    /// The pressure.
    pub pressure: Vec<f64>,
    /// The hydraulic head; empty if the case has no heads.
    pub head: Vec<f64>,
    /// The velocity at the cell's centre.
    pub velocity: Vec<Point>,
    /// The permeability tensor; empty if the block has no porous cells, and otherwise zero in its Stokes cells.
    pub permeability: Vec<[[f64; 3]; 3]>,
    /// The number of the cell's subdomain.
    pub subdomain: Vec<u32>,
    /// The position of the cell's material in the block's list, where 0 is the block's own; empty for a block
    /// without materials.
    pub material: Vec<u16>,
}

impl BlockPiece {
    pub(super) fn check(&self) -> Result<(), VtkError> {
        let mut lengths = vec![
            ("pressure", self.pressure.len()),
            ("velocity", self.velocity.len()),
            ("subdomain", self.subdomain.len()),
        ];
        let optional = [
            ("permeability", self.permeability.len()),
            ("material", self.material.len()),
            ("head", self.head.len()),
        ];
        lengths.extend(optional.into_iter().filter(|&(_, length)| length > 0));
        self.cells.check(&lengths)
    }
}

/// One rank's part of an interface.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct MortarPiece {
    /// The cells of the mortar grid.
    pub cells: VtkCells,
    /// The mortar pressure −n·σn, with one value for each cell.
    pub mortar: Vec<f64>,
}
