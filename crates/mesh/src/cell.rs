//! The three kinds of cell: their local numbering, volume and orientation.

use serde::{Deserialize, Serialize};

use crate::point::{Point, area_vector, bounds, cross, difference, dot, length, rounding_error};

/// A cell thinner than this fraction of its diameter counts as degenerate.
const MIN_RELATIVE_THICKNESS: f64 = 1e-12;

/// Below this thickness, the squares of a cell's face areas may underflow.
const MIN_THICKNESS: f64 = 1e-50;

/// The shape of a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum CellKind {
    /// Three points, anticlockwise.
    Triangle,
    /// Four points, anticlockwise, with p0 + p2 = p1 + p3.
    Parallelogram,
    /// Four points, with p0, p1, p2 anticlockwise as seen from p3.
    Tetrahedron,
}

impl CellKind {
    /// The corners of each face, in the order that makes its normal point outwards.
    pub(crate) fn faces(self) -> &'static [&'static [usize]] {
        match self {
            Self::Triangle => &[&[1, 2], &[2, 0], &[0, 1]],
            Self::Parallelogram => &[&[3, 0], &[1, 2], &[0, 1], &[2, 3]],
            Self::Tetrahedron => &[&[1, 2, 3], &[0, 3, 2], &[0, 1, 3], &[0, 2, 1]],
        }
    }

    /// The number of corners, which for all three kinds is also the number of faces.
    pub(crate) fn corner_count(self) -> usize {
        self.faces().len()
    }

    pub(crate) fn dimension(self) -> usize {
        self.faces()[0].len()
    }
}

/// A cell as indices into a list of points.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Cell {
    pub kind: CellKind,
    corners: [u32; 4],
}

impl Cell {
    pub fn new(kind: CellKind, mut corner: impl FnMut(usize) -> u32) -> Self {
        Self { kind, corners: std::array::from_fn(|k| if k < kind.corner_count() { corner(k) } else { 0 }) }
    }

    pub fn corners(&self) -> &[u32] {
        &self.corners[..self.kind.corner_count()]
    }

    /// The same cell on other indices.
    pub fn renumbered(&self, index: impl Fn(u32) -> u32) -> Self {
        Self::new(self.kind, |corner| index(self.corners[corner]))
    }

    /// The points of a face, oriented outwards. Only the first two count in two dimensions.
    pub fn face(&self, local: usize) -> [u32; 3] {
        let face = self.kind.faces()[local];
        std::array::from_fn(|k| face.get(k).map_or(0, |&corner| self.corners[corner]))
    }

    /// The volume (area in two dimensions), negative if the cell is inverted.
    pub fn signed_volume(&self, points: &[Point]) -> f64 {
        let [p0, p1, p2, p3] = self.corners.map(|corner| points[corner as usize]);
        match self.kind {
            CellKind::Triangle => cross(difference(p1, p0), difference(p2, p0))[2] / 2.0,
            CellKind::Parallelogram => cross(difference(p2, p0), difference(p3, p1))[2] / 2.0,
            CellKind::Tetrahedron => {
                dot(cross(difference(p1, p0), difference(p2, p0)), difference(p3, p0)) / 6.0
            }
        }
    }

    /// The volume divided by the area of the largest face: the least height of the cell, within a factor of
    /// three.
    pub fn thickness(&self, points: &[Point]) -> f64 {
        let largest_face = (0..self.kind.corner_count())
            .map(|local| length(area_vector(points, &self.face(local)[..self.kind.dimension()])))
            .fold(0.0, f64::max);
        if largest_face > 0.0 { self.signed_volume(points).abs() / largest_face } else { 0.0 }
    }

    pub fn bounds(&self, points: &[Point]) -> [Point; 2] {
        bounds(self.corners().iter().map(|&corner| points[corner as usize]))
    }

    /// The same cell with a positive volume, or `None` if it is degenerate.
    pub fn oriented(mut self, points: &[Point]) -> Option<Self> {
        let [low, high] = self.bounds(points);
        let noise = MIN_RELATIVE_THICKNESS * length(difference(high, low)) + rounding_error([low, high]);
        if self.thickness(points) <= noise.max(MIN_THICKNESS) {
            return None;
        }
        if self.signed_volume(points) < 0.0 {
            self.corners[1..self.kind.corner_count()].reverse();
        }
        Some(self)
    }
}
