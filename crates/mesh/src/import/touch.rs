//! Whether a point of a mesh's boundary lies on one of its boundary faces.
//!
//! A point just in front of a face may be across a real slit or thin wall, so it must be very close to count. A point just
//! behind the face is inside a cell, which only the rounding of a file's coordinates explains.

use serde::{Deserialize, Serialize};

use super::cells::OwnCells;
use super::elements::TOLERANCE;
use super::faces::{NONE, SLOTS};
use crate::point::{Point, area_vector, bounds, centre, cross, difference, dot, length, rounding_error};

/// As fractions of a face's size: how far a point on it may lie in front of it, and how far behind.
const GAP: f64 = 1e-7;
const DEPTH: f64 = 1e-4;

/// Neither may exceed this fraction of the thickness of the face's cell.
const OF_THICKNESS: f64 = 1e-2;

/// A point that is off a face's plane must be this many times as far from its corners.
const CLEARANCE: f64 = 10.0;

/// A node on the boundary, or the centre of a face there.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Probe {
    pub point: Point,
    /// The face's unit normal; zero for a node.
    pub normal: Point,
    /// The node's number; [`NONE`] for a face.
    pub node: u32,
}

/// How a probe lies on a face.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) enum Touch {
    /// A node, away from the face's corners.
    HangingNode,
    /// The centre of a face that looks the other way, and has other corners.
    OtherFace,
    /// A node that differs from a corner only by rounding.
    NearCorner,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct BoundaryFace {
    /// The number of the half-face.
    pub half: u32,
    dimension: usize,
    points: [Point; 3],
    size: f64,
    thickness: f64,
    /// The rounding error of its coordinates.
    rounding: f64,
}

fn unit(vector: Point) -> Point {
    let length = length(vector);
    vector.map(|component| component / length)
}

impl BoundaryFace {
    pub fn new(cells: &OwnCells, cell: usize, slot: usize) -> Self {
        let shape = &cells.cells[cell];
        let (dimension, points) =
            (shape.kind.dimension(), shape.face(slot).map(|k| cells.points[k as usize]));
        let [low, high] = bounds(points[..dimension].iter().copied());
        Self {
            half: (SLOTS * (cells.ranges.own().start + cell) + slot) as u32,
            dimension,
            points,
            size: length(difference(high, low)),
            thickness: shape.thickness(&cells.points),
            rounding: rounding_error([low, high]),
        }
    }

    pub fn corners(&self) -> &[Point] {
        &self.points[..self.dimension]
    }

    pub fn centre(&self) -> Point {
        centre(&self.points, &[0, 1, 2][..self.dimension])
    }

    /// The outward unit normal.
    pub fn normal(&self) -> Point {
        unit(area_vector(&self.points, &[0, 1, 2][..self.dimension]))
    }

    /// No point that lies on it is further from it.
    pub fn margin(&self) -> f64 {
        2.0 * self.tolerance(DEPTH)
    }

    /// A box around all points that may lie on it.
    pub fn reach(&self) -> [Point; 2] {
        let [low, high] = bounds(self.corners().iter().copied());
        [low.map(|x| x - self.margin()), high.map(|x| x + self.margin())]
    }

    /// `None` if the probe is not on the face, or is one of its own.
    pub fn touch(&self, probe: &Probe) -> Option<Touch> {
        let (gap, to_corner) = (self.tolerance(GAP), self.distance_to_corner(probe.point));
        if probe.node != NONE && to_corner <= self.tolerance(TOLERANCE) {
            return (to_corner > 0.0).then_some(Touch::NearCorner);
        }
        let (offset, inset) = (self.offset(probe.point), self.inset(probe.point));
        let clearance = CLEARANCE * offset.abs();
        if offset > gap || offset < -self.tolerance(DEPTH) || to_corner <= gap + clearance {
            None
        } else if probe.node == NONE {
            let is_other = dot(probe.normal, self.normal()) < -0.99
                && length(difference(probe.point, self.centre())) > gap + clearance;
            (is_other && inset >= -gap - clearance).then_some(Touch::OtherFace)
        } else {
            let least_inset = if offset >= -gap { -gap } else { clearance };
            (inset >= least_inset).then_some(Touch::HangingNode)
        }
    }

    /// Whether a point lies between the ends of a segment, to the digits that a file may have.
    pub fn is_divided_by(&self, point: Point) -> bool {
        let offset = self.offset(point).abs();
        offset <= self.tolerance(DEPTH)
            && self.inset(point) > self.tolerance(GAP) + CLEARANCE.powi(2) * offset
    }

    fn tolerance(&self, fraction: f64) -> f64 {
        (fraction * self.size).min(OF_THICKNESS * self.thickness) + self.rounding
    }

    fn distance_to_corner(&self, point: Point) -> f64 {
        self.corners().iter().map(|&corner| length(difference(point, corner))).fold(f64::INFINITY, f64::min)
    }

    /// The distance of a point in front of the face's plane.
    fn offset(&self, point: Point) -> f64 {
        dot(difference(point, self.points[0]), self.normal())
    }

    /// The distance within that plane from the nearest end or edge; negative outside.
    fn inset(&self, point: Point) -> f64 {
        let from_side = |k: usize| {
            let along = unit(difference(self.points[(k + 1) % self.dimension], self.points[k]));
            let inwards = if self.dimension == 2 { along } else { cross(self.normal(), along) };
            dot(difference(point, self.points[k]), inwards)
        };
        (0..self.dimension).map(from_side).fold(f64::INFINITY, f64::min)
    }
}
