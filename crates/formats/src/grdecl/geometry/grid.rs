//! The two ways in which a deck gives its cells.

use super::cell::Cell;
use crate::grdecl::arrays::{Array, SIZES};
use crate::grdecl::data::Data;
use crate::grdecl::error::Unreadable;
use crate::grdecl::steps::{Plan, Step};
use crate::window::{Order, Window, indices, window_cells, window_shape};

pub enum Grid {
    /// DX, DY, DZ and TOPS, of which these are given. A size that is not given counts as 1.
    BlockCentred { has_size: [bool; 3], has_tops: bool },
    /// COORD has two points on the pillar at each corner of the columns, and ZCORN the depths of each cell's corners.
    CornerPoint { shape: [usize; 3], coord: Box<Data>, zcorn: Box<Data> },
}

impl Grid {
    pub fn has_size(&self) -> [bool; 3] {
        match self {
            Self::BlockCentred { has_size, .. } => *has_size,
            Self::CornerPoint { .. } => [true; 3],
        }
    }

    /// The steps that [`cells`](Self::cells) needs.
    pub fn plan<'a>(&self, steps: &'a [Step]) -> Plan<'a> {
        Plan::new(steps, &[Array::Dx, Array::Dy, Array::Dz, Array::Tops])
    }

    /// The cells of a window, i fastest.
    pub fn cells(&self, plan: &Plan, window: &Window) -> Result<Vec<Cell>, Unreadable> {
        match self {
            Self::BlockCentred { has_size, has_tops } => {
                let values = plan.evaluate(window)?;
                let block = |cell: usize| {
                    let size =
                        |axis: usize| if has_size[axis] { values[SIZES[axis]][cell] } else { Some(1.0) };
                    let top = values[Array::Tops][cell].filter(|_| *has_tops);
                    Cell::block([0, 1, 2].map(|axis| size(axis).unwrap_or(f64::NAN)), top.unwrap_or(f64::NAN))
                };
                Ok((0..window_cells(window)).map(block).collect())
            }
            Self::CornerPoint { shape, coord, zcorn } => corner_point_cells(*shape, coord, zcorn, window),
        }
    }
}

fn corner_point_cells(
    shape: [usize; 3],
    coord: &Data,
    zcorn: &Data,
    window: &Window,
) -> Result<Vec<Cell>, Unreadable> {
    let [i, j, _] = window.clone();
    let pillars = [0..6, i.start..i.end + 1, j.start..j.end + 1];
    let pillars = coord.read([6, shape[0] + 1, shape[1] + 1], &pillars)?;
    let depths = zcorn
        .read(shape.map(|count| 2 * count), &window.clone().map(|range| 2 * range.start..2 * range.end))?;
    let order = Order::of_grid(window_shape(window).map(|count| 2 * count), false);
    let corner = |cell: [usize; 3], corner: usize| {
        let bits = [0, 1, 2].map(|axis| corner >> axis & 1);
        let depth =
            depths[order.position([0, 1, 2].map(|axis| 2 * cell[axis] + bits[axis]))].unwrap_or(f64::NAN);
        let pillar = cell[0] + bits[0] + (i.len() + 1) * (cell[1] + bits[1]);
        on_pillar(std::array::from_fn(|item| pillars[6 * pillar + item].unwrap_or(f64::NAN)), depth)
    };
    let cells = indices(&window_shape(window).map(|count| 0..count));
    Ok(cells.map(|cell| Cell::with_corners(std::array::from_fn(|number| corner(cell, number)))).collect())
}

/// The point at a depth on the line through two points. If those are level, the line is vertical.
fn on_pillar([x0, y0, z0, x1, y1, z1]: [f64; 6], depth: f64) -> [f64; 3] {
    let share = if z0 == z1 { 0.0 } else { (depth - z0) / (z1 - z0) };
    [x0 + share * (x1 - x0), y0 + share * (y1 - y0), depth]
}
