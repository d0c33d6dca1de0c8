//! The ways in which a deck's grid can differ from a rectilinear one with level layers.

use super::cell::Cell;
use crate::grdecl::error::cell_name;

/// Lengths that differ by less than this share of a cell's size count as equal. Files round their coordinates.
pub const TOLERANCE: f64 = 0.005;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Flaw {
    /// The size along an axis is missing, negative or not finite.
    NoSize(usize),
    /// It differs among the cells with the same index along that axis.
    Uneven(usize),
    Skewed,
    Dip,
    Fault,
    /// Neighbouring blocks have different tops, which is how a block-centred grid gives both dips and faults.
    Step,
    Gap,
    /// Depth falls as k rises.
    Inverted,
}

impl Flaw {
    /// A warning, given the first cell that has it.
    pub fn describe(self, cell: [usize; 3]) -> String {
        const SIZES: [&str; 3] = ["width along i", "width along j", "thickness"];
        const PLANES: [&str; 3] = ["cells with the same i", "cells with the same j", "cells of its layer"];
        const LEVEL: &str =
            "the layers are laid level, and each cell joins those with the neighbouring indices";
        let cell = cell_name(cell);
        match self {
            Self::NoSize(axis) => {
                format!("{cell} has no valid {}, so all cells are given the same", SIZES[axis])
            }
            Self::Uneven(axis) => format!(
                "the grid is not rectilinear: the {} of {cell} differs from that of other {}; all are given their mean",
                SIZES[axis], PLANES[axis]
            ),
            Self::Skewed => {
                format!(
                    "the grid is not rectilinear: {cell} is skewed or bent; it is taken as an upright box"
                )
            }
            Self::Dip => format!("the layers dip at {cell}; {LEVEL}"),
            Self::Fault => format!("there is a fault at {cell}; {LEVEL}"),
            Self::Step => format!("TOPS gives a dip or a fault at {cell}; {LEVEL}"),
            Self::Gap => {
                format!("there is a gap or an overlap above {cell}; the layers are laid on each other")
            }
            Self::Inverted => {
                format!("ZCORN falls from the top of {cell} to its bottom; layer 1 is still laid on top")
            }
        }
    }
}

/// The flaws of a corner-point cell by itself, in a grid whose i and j run along these `directions` in plan.
pub fn of_cell(cell: &Cell, size: [f64; 3], directions: [[f64; 2]; 2]) -> impl Iterator<Item = Flaw> {
    let is_astray = |corner: usize| {
        let along = |axis: usize| (corner >> axis & 1) as f64 * size[axis];
        let offset =
            |c: usize| cell.corners[corner][c] - along(0) * directions[0][c] - along(1) * directions[1][c];
        offset(0).hypot(offset(1)) > TOLERANCE * size[0].max(size[1])
    };
    let is_off_level = |corner: usize| differ(cell.depth(corner), cell.depth(corner & 4), size);
    let flaws = [
        ((0..8).any(is_astray), Flaw::Skewed),
        ((0..8).any(is_off_level), Flaw::Dip),
        (cell.edge(2)[2] < 0.0, Flaw::Inverted),
    ];
    flaws.into_iter().filter_map(|(is_present, flaw)| is_present.then_some(flaw))
}

/// Whether a cell's top fails to meet its neighbour on the low side along an axis.
pub fn is_offset(cell: &Cell, size: [f64; 3], neighbour: &Cell, axis: usize) -> bool {
    let mut shared = (0..4).filter(|corner| corner >> axis & 1 == 0);
    shared.any(|corner| differ(cell.depth(corner), neighbour.depth(corner | 1 << axis), size))
}

/// A depth that is not known differs from none.
fn differ(one: f64, other: f64, size: [f64; 3]) -> bool {
    (one - other).abs() > TOLERANCE * size[2]
}
