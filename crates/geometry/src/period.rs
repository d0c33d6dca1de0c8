//! The axes along which the two ends of the domain are joined.

use crate::space::{Point, Side};

/// The domain's bounding box, and its periodic axes.
#[derive(Clone, Copy, Debug)]
pub struct Period {
    /// Per axis, whether it is periodic.
    pub axes: [bool; 3],
    /// The low and the high corner.
    pub bounds: [Point; 2],
}

impl Period {
    /// The period of the domain that these boxes make up.
    pub fn new(axes: [bool; 3], boxes: impl Iterator<Item = [Point; 2]>) -> Self {
        let enclose = |[low, high]: [Point; 2], [from, to]: [Point; 2]| {
            [[0, 1, 2].map(|axis| low[axis].min(from[axis])), [0, 1, 2].map(|axis| high[axis].max(to[axis]))]
        };
        Self { axes, bounds: boxes.fold([[f64::INFINITY; 3], [f64::NEG_INFINITY; 3]], enclose) }
    }

    /// The volume of the bounding box.
    pub fn volume(&self) -> f64 {
        (0..3).map(|axis| self.bounds[1][axis] - self.bounds[0][axis]).product()
    }

    /// The coordinate of a side of the domain.
    pub fn end(&self, side: Side) -> f64 {
        self.bounds[usize::from(side.high)][side.axis]
    }

    /// Whether a boundary with this normal and position lies on a periodic side.
    pub fn is_on_side(&self, side: Side, position: f64, tolerance: f64) -> bool {
        self.axes[side.axis] && (position - self.end(side)).abs() <= tolerance
    }

    /// The position of what such a boundary faces: the other end if it is on a periodic side, and otherwise its own.
    pub fn across(&self, side: Side, position: f64, tolerance: f64) -> f64 {
        if self.is_on_side(side, position, tolerance) { self.end(side.opposite()) } else { position }
    }

    /// Per axis, whether it is periodic and a box reaches both of its ends.
    pub fn spanned_by(&self, corners: [Point; 2], tolerance: Point) -> [bool; 3] {
        let reaches = |side: Side| {
            self.is_on_side(side, corners[usize::from(side.high)][side.axis], tolerance[side.axis])
        };
        [0, 1, 2].map(|axis| [false, true].into_iter().all(|high| reaches(Side { axis, high })))
    }
}
