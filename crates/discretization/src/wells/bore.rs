//! The geometry of a well, and its part in each cell.

use std::f64::consts::TAU;

use riverbed_case::Well;
use riverbed_geometry::{CellIndex, Grid, Period, Point};

use crate::cells::CellShape;
use crate::vector::{add_scaled, cross, difference, dot, on_axis};

/// The least number of points on the ring. With a multiple of 16, none lies along an axis or a diagonal.
const RING_POINTS: usize = 32;
/// The most on a circle, and on each circle of a sphere.
const MOST_RING_POINTS: [usize; 2] = [1024, 128];
/// A well without a radius gets this fraction of the domain's least extent. Its rate is then divided almost in proportion to
/// the length in each cell times K.
const NOMINAL_RADIUS: f64 = 1e-5;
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
    /// The flux enters on a ring, which has this multiple of the radius and this many points on a circle.
    spread: f64,
    ring_points: usize,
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
    /// Where it begins and ends, from 0 at the well's start to 1 at its end.
    pub range: [f64; 2],
}

impl Bore {
    /// A well's bore, and those of its copies along the periodic axes that may reach the domain.
    pub fn with_copies(well: &Well, period: &Period, dimension: usize) -> Vec<Self> {
        let extents = difference(period.bounds[1], period.bounds[0]);
        let least = extents[..dimension].iter().copied().fold(f64::INFINITY, f64::min);
        let mut all = vec![well.ends.map(|[x, y, z]| [x, y, if dimension == 2 { 0.0 } else { z }])];
        for axis in (0..dimension).filter(|&axis| period.axes[axis]) {
            let shifted = |ends: [Point; 2], periods: f64| {
                ends.map(|end| add_scaled(end, periods, on_axis(axis, extents[axis])))
            };
            all = all
                .into_iter()
                .flat_map(|ends| [0.0, -1.0, 1.0].map(|periods| shifted(ends, periods)))
                .collect();
        }
        let bores = all
            .into_iter()
            .map(|ends| Self::new(ends, well.radius.unwrap_or(NOMINAL_RADIUS * least), dimension));
        bores.filter(|bore| bore.is_near(period.bounds, 0.0)).collect()
    }

    fn new([start, end]: [Point; 2], radius: f64, dimension: usize) -> Self {
        let along = difference(end, start);
        Self { start, along, radius, dimension, spread: 1.0, ring_points: 0, ring: Vec::new() }
            .with_ring(1.0, RING_POINTS)
    }

    fn with_ring(&self, spread: f64, ring_points: usize) -> Self {
        let ring = self.wall(ring_points).into_iter().map(|point| point.map(|own| spread * own)).collect();
        Self { spread, ring_points, ring, ..*self }
    }

    /// The same with a ring whose radius is this multiple of the well's.
    pub fn spread(&self, spread: f64) -> Self {
        self.with_ring(spread, self.ring_points)
    }

    /// The same with enough points on the ring for cells of this width.
    pub fn resolved_for(&self, width: f64) -> Self {
        let most = MOST_RING_POINTS[usize::from(self.codimension() == 3)];
        let wanted = ((2.0 * TAU * self.radius / width) as usize).clamp(RING_POINTS, most);
        self.with_ring(self.spread, wanted.next_multiple_of(16))
    }

    /// A bore that goes on from its start (`end` 0) or its end for this `length`, and the ratio of that to its own.
    pub fn extension(&self, end: usize, length: f64) -> (Self, f64) {
        let ratio = length / dot(self.along, self.along).sqrt();
        let start = add_scaled(self.start, end as f64, self.along);
        (Self { start, along: self.along.map(|own| own * [-ratio, ratio][end]), ..self.clone() }, ratio)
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
        self.spread * self.radius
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

    /// Its parts in the cells of a grid's box, whatever their materials. They are found by recursive bisection.
    pub fn openings_in(&self, grid: &Grid) -> impl Iterator<Item = (CellIndex, Opening)> + use<> {
        let (mut boxes, mut found) = (vec![[[0; 3], grid.counts()]], Vec::new());
        while let Some([low, high]) = boxes.pop() {
            let axis = (0..3).max_by_key(|&axis| high[axis] - low[axis]).unwrap_or(0);
            if !self.is_near([grid.corner(low), grid.corner(high)], 0.0) {
                continue;
            } else if high[axis] - low[axis] == 1 {
                found.extend(self.opening(&CellShape::of_grid(grid, low)).map(|opening| (low, opening)));
                continue;
            }
            let (mut lower, mut upper, middle) = ([low, high], [low, high], low[axis].midpoint(high[axis]));
            (lower[1][axis], upper[0][axis]) = (middle, middle);
            boxes.extend([upper, lower]);
        }
        found.into_iter()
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
        let mut met = [f64::INFINITY, f64::NEG_INFINITY];
        for start in self.ring.iter().map(|&point| add_scaled(axis, 1.0, point)) {
            let normals = shape.normals[..shape.face_count()].iter();
            let limits = normals.map(|&normal| (dot(normal, self.along), height - dot(normal, start)));
            if let Some([from, to]) = clip(range, limits) {
                (share, met) = (share + (to - from), [met[0].min(from), met[1].max(to)]);
                moment = add_scaled(moment, to - from, add_scaled(start, 0.5 * (from + to), self.along));
            }
        }
        let opening = Opening {
            share: share / self.ring.len() as f64,
            offset: moment.map(|own| own / share),
            range: met,
        };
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
