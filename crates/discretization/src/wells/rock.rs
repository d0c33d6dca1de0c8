//! What the well index needs to know about a porous block.

use riverbed_case::Tensor;
use riverbed_geometry::{CellIndex, Point, Side};

use super::bore::{Bore, Opening};
use super::patch::CellGraph;
use crate::cells::CellShape;
use crate::element::Rt0Element;
use crate::error::DataError;

/// A porous block.
pub trait Rock {
    fn cells(&self) -> CellGraph<'_>;

    /// Those of its cells that a bore meets.
    fn open_cells(&self, bore: &Bore) -> Result<Vec<OpenCell>, DataError>;

    /// Where it ends on each side of a cell, in the order of the sides. One that is far away may be left out.
    fn borders(&self, cell: CellIndex) -> Vec<Border>;
}

/// A porous cell that a well is open in.
pub struct OpenCell {
    /// In the block's [`CellGraph`].
    pub index: CellIndex,
    /// Its [global number](crate::cells::Cells::global_number).
    pub number: u64,
    pub component: u32,
    pub opening: Opening,
    pub medium: Medium,
}

/// What the element of a cell depends on, beside its shape.
#[derive(Clone, Copy, PartialEq)]
pub struct Medium {
    pub permeability: Tensor,
    pub is_lumped: bool,
}

impl Medium {
    /// With μ = 1.
    pub fn element(&self, shape: &CellShape) -> Rt0Element {
        Rt0Element::new(shape, &self.permeability, 1.0, self.is_lumped)
    }
}

/// A plane at which the rock ends.
#[derive(Clone, Copy)]
pub struct Border {
    pub side: Side,
    pub position: f64,
    pub kind: BorderKind,
}

/// How a border acts on the flow from a well.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BorderKind {
    /// The flux is prescribed.
    Wall,
    /// The pressure is prescribed or uniform, as it almost is under free flow.
    Pressure,
    /// Anything between the two, such as more rock.
    Open,
}

impl Border {
    /// A point's distance beyond it.
    pub fn height(&self, point: Point) -> f64 {
        self.side.sign() * (point[self.side.axis] - self.position)
    }
}
