//! VTK's XML formats: an unstructured grid (`.vtu`) for each piece, and a multi-block index (`.vtm`) of them.

mod index;
mod read;
mod write;

pub(crate) use index::{Group, index_text};
pub(crate) use read::{Block, read_blocks};
pub(crate) use write::{Durability, check_complete};

use crate::Point;

/// How each of our VTK files opens, which marks it as ours.
pub(crate) const PREAMBLE: &str = "<?xml version=\"1.0\"?>\n<!-- Written by Riverbed -->\n";
/// What stands between a piece's XML and its raw arrays.
const DATA_OPENING: &str = "  <AppendedData encoding=\"raw\">\n_";
/// What follows the arrays.
const DATA_CLOSING: &str = "\n  </AppendedData>\n</VTKFile>\n";
/// Arrays are written as they lie in memory.
const BYTE_ORDER: &str = if cfg!(target_endian = "little") { "LittleEndian" } else { "BigEndian" };

/// The shape of a cell. The discriminants are VTK's cell types.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CellShape {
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

impl CellShape {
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
pub struct Cells {
    /// The corners. Subdomains need not share them.
    pub points: Vec<Point>,
    /// The shape of each cell.
    pub shapes: Vec<CellShape>,
    /// For one cell after another, the positions of its corners in `points`, in VTK's order.
    pub connectivity: Vec<u32>,
}

impl Cells {
    /// Checks that the connectivity fits the shapes and the points, and that each named length is the cell count.
    fn check(&self, lengths: &[(&str, usize)]) -> Result<(), String> {
        let corners: usize = self.shapes.iter().map(|shape| shape.corners()).sum();
        if corners != self.connectivity.len() {
            return Err(format!(
                "the cells have {corners} corners, but {} are listed",
                self.connectivity.len()
            ));
        }
        if let Some(&last) = self.connectivity.iter().max()
            && last as usize >= self.points.len()
        {
            return Err(format!("a cell uses point {last}, but there are only {} points", self.points.len()));
        }
        match lengths.iter().find(|&&(_, length)| length != self.shapes.len()) {
            Some((name, length)) => {
                Err(format!("{name} has {length} values for {} cells", self.shapes.len()))
            }
            None => Ok(()),
        }
    }
}

/// One rank's part of a block, with one value for each cell in each array.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct BlockPiece {
    /// The cells.
    pub cells: Cells,
    /// The pressure.
    pub pressure: Vec<f64>,
    /// The velocity at the cell's centre.
    pub velocity: Vec<Point>,
    /// The permeability tensor; empty for a Stokes block.
    pub permeability: Vec<[[f64; 3]; 3]>,
    /// The number of the cell's subdomain.
    pub subdomain: Vec<u32>,
}

impl BlockPiece {
    fn check(&self) -> Result<(), String> {
        let mut lengths = vec![
            ("pressure", self.pressure.len()),
            ("velocity", self.velocity.len()),
            ("subdomain", self.subdomain.len()),
        ];
        if !self.permeability.is_empty() {
            lengths.push(("permeability", self.permeability.len()));
        }
        self.cells.check(&lengths)
    }
}

/// One rank's part of an interface.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct MortarPiece {
    /// The cells of the mortar grid.
    pub cells: Cells,
    /// The mortar variable, one value for each cell.
    pub mortar: Vec<f64>,
}
