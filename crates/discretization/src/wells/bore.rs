//! The geometry of a well, and its part in each cell.

use std::f64::consts::TAU;

use riverbed_geometry::Point;

use crate::cells::CellShape;
use crate::vector::{add_scaled, cross, difference, dot, on_axis};

/// The radius of the ring over which the flux is spread, as a multiple of the well's.
const SPREAD: f64 = 1.5;
/// The points on that ring. With a multiple of 16, none lies along an axis or a diagonal.
const RING_POINTS: usize = 32;
/// A cell with a smaller share of the well is only grazed.
const LEAST_SHARE: f64 = 1e-9;

/// A circle or a slot in 2D, and a sphere or a cylinder in 3D.
#[derive(Clone, Debug)]
pub struct Bore {
    pub start: Point,
    /// From its start to its end; zero for a well at a point.
    pub along: Point,
    pub radius: f64,
    pub dimension: usize,
    /// The ring's points, relative to the axis. Each is the start of a line that is parallel to it.
    ring: Vec<Point>,
}

/// The part of a well that lies in one cell.
#[derive(Clone, Copy, Debug)]
pub struct Opening {
    /// Its fraction of the well.
    pub share: f64,
    /// From the cell's centre to its centroid.
    pub offset: Point,
}

impl Bore {
    pub fn new([start, end]: [Point; 2], radius: f64, dimension: usize) -> Self {
        let mut bore = Self { start, along: difference(end, start), radius, dimension, ring: Vec::new() };
        bore.ring = bore.wall(RING_POINTS).into_iter().map(|point| point.map(|own| SPREAD * own)).collect();
        bore
    }

    pub fn is_point(&self) -> bool {
        self.along == [0.0; 3]
    }

    /// The number of dimensions in which the flow spreads from it.
    pub fn codimension(&self) -> usize {
        self.dimension - usize::from(!self.is_point())
    }

    pub fn ring(&self) -> &[Point] {
        &self.ring
    }

    pub fn ring_radius(&self) -> f64 {
        SPREAD * self.radius
    }

    /// Points of equal weight on the wall, relative to the axis: `count` of them on each circle.
    pub fn wall(&self, count: usize) -> Vec<Point> {
        let [u, v, w] = self.normals().map(|normal| normal.map(|own| own * self.radius));
        let circle = |height: f64| {
            (0..count).map(move |k| {
                let ((sine, cosine), width) =
                    ((TAU * (k as f64 + 0.5) / count as f64).sin_cos(), (1.0 - height * height).sqrt());
                [0, 1, 2].map(|axis| width * (cosine * u[axis] + sine * v[axis]) + height * w[axis])
            })
        };
        match self.codimension() {
            1 => vec![u, u.map(|own| -own)],
            2 => circle(0.0).collect(),
            // Zones of equal height have equal areas.
            _ => (0..count / 4).flat_map(|zone| circle((8 * zone + 4) as f64 / count as f64 - 1.0)).collect(),
        }
    }

    /// Unit vectors, of which the first [`codimension`](Self::codimension) are normal to each other and to the axis.
    fn normals(&self) -> [Point; 3] {
        if self.is_point() {
            return [0, 1, 2].map(|axis| on_axis(axis, 1.0));
        }
        let unit = |vector: Point| vector.map(|own| own / vector[0].hypot(vector[1]).hypot(vector[2]));
        let tangent = unit(self.along);
        let axis =
            (0..self.dimension).min_by(|&a, &b| tangent[a].abs().total_cmp(&tangent[b].abs())).unwrap_or(0);
        let first = unit(add_scaled(on_axis(axis, 1.0), -tangent[axis], tangent));
        [first, cross(tangent, first), tangent]
    }

    /// Whether its ring may meet a box that is widened by a `margin` on all sides.
    pub fn is_near(&self, [low, high]: [Point; 2], margin: f64) -> bool {
        let reach = margin + self.ring_radius();
        let limits = (0..self.dimension).flat_map(|axis| {
            let (start, step) = (self.start[axis], self.along[axis]);
            [(step, high[axis] + reach - start), (-step, start - low[axis] + reach)]
        });
        clip([0.0, 1.0], limits).is_some()
    }

    /// Its part in a cell.
    pub fn opening(&self, shape: &CellShape) -> Option<Opening> {
        self.opening_within([0.0, 1.0], shape)
    }

    /// The same if it went on without end. The share is relative to its true length.
    pub fn endless_opening(&self, shape: &CellShape) -> Option<Opening> {
        self.opening_within(
            if self.is_point() { [0.0, 1.0] } else { [f64::NEG_INFINITY, f64::INFINITY] },
            shape,
        )
    }

    fn opening_within(&self, range: [f64; 2], shape: &CellShape) -> Option<Opening> {
        // A face's distance from the centre, times its area, is the same for all faces.
        let height = self.dimension as f64 * shape.volume / shape.face_count() as f64;
        let (axis, mut share, mut moment) = (difference(self.start, shape.centre()), 0.0, [0.0; 3]);
        for start in self.ring.iter().map(|&point| add_scaled(axis, 1.0, point)) {
            let normals = shape.normals[..shape.face_count()].iter();
            let limits = normals.map(|&normal| (dot(normal, self.along), height - dot(normal, start)));
            if let Some([from, to]) = clip(range, limits) {
                share += to - from;
                moment = add_scaled(moment, to - from, add_scaled(start, 0.5 * (from + to), self.along));
            }
        }
        let opening =
            Opening { share: share / self.ring.len() as f64, offset: moment.map(|own| own / share) };
        (opening.share > LEAST_SHARE).then_some(opening)
    }
}

/// The part of a range of t in which a t ≤ b, for all `limits` (a, b).
fn clip([mut from, mut to]: [f64; 2], limits: impl Iterator<Item = (f64, f64)>) -> Option<[f64; 2]> {
    for (a, b) in limits {
        if a > 0.0 {
            to = to.min(b / a);
        } else if a < 0.0 {
            from = from.max(b / a);
        } else if b < 0.0 {
            return None;
        }
    }
    (from <= to).then_some([from, to])
}
