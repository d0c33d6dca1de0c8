//! The exact flow from a well of unit rate in a uniform medium, with μ = 1. A line is taken to be endless.
//!
//! In the coordinates K^(−½) x the medium is isotropic. With s the distance from the axis there, and the well's length ℓ,
//!
//! ```text
//! p = g(s) / (ℓ √det K),      g = −s/2,  −ln(s) / 2π,  or  1 / (4πs),
//! ```
//!
//! as the flow spreads in one, two or three dimensions. A point has ℓ = 1. Mirror images of the well account for walls and for prescribed pressures.

use std::f64::consts::{PI, TAU};

use riverbed_case::Tensor;
use riverbed_geometry::Point;

use super::bore::Bore;
use super::rock::{Border, BorderKind};
use crate::cells::CellShape;
use crate::quadrature::{Polytope, Subbox, Subdivision};
use crate::vector::{add_scaled, apply, difference, dot, inverse, on_axis};

/// The points on a circle over which the pressure on the well's wall is averaged.
const WALL_POINTS: usize = 128;
/// The unresolved boxes that are allowed on a face that the well pierces or touches.
const BUDGET: usize = 32;

pub struct RadialFlow<'a> {
    bore: &'a Bore,
    k: Tensor,
    inverse: Tensor,
    /// K⁻¹a / (a·K⁻¹a) for the vector a along the well, and zero for a point.
    axial: Point,
    /// ℓ.
    pub length: f64,
    /// 1 / (ℓ √det K).
    pub strength: f64,
    /// The greatest s on the ring. Within it, the flux through a face is that of a uniform source, which is bounded.
    pub core: f64,
    /// The start of the well and of each image, with its rate.
    sources: Vec<(Point, f64)>,
}

impl<'a> RadialFlow<'a> {
    pub fn new(bore: &'a Bore, k: &Tensor) -> Self {
        let inverse = inverse(k, bore.dimension);
        let square_length = if bore.is_point() { 1.0 } else { dot(bore.along, apply(&inverse, bore.along)) };
        // By Cramer's rule, the last diagonal entry of the inverse is this minor over the determinant.
        let minor = k[0][0] * k[1][1] - k[0][1] * k[1][0];
        let determinant = if bore.dimension == 2 { minor } else { minor / inverse[2][2] };
        let flow = Self {
            core: 0.0,
            bore,
            k: *k,
            inverse,
            axial: apply(&inverse, bore.along).map(|own| own / square_length),
            strength: (square_length * determinant).sqrt().recip(),
            length: square_length.sqrt(),
            sources: vec![(bore.start, 1.0)],
        };
        Self { core: bore.ring().iter().map(|&point| flow.across(point)).fold(0.0, f64::max), ..flow }
    }

    /// Adds the images in one or two borders that are normal to the same axis, and parallel to the well. Starting with each, the
    /// sources are reflected `count` times, in one border after the other.
    pub fn mirror(&mut self, borders: &[Border], count: usize) {
        let (axis, originals) = (borders[0].side.axis, self.sources.clone());
        let conormal = self.conormal(axis);
        for first in 0..borders.len() {
            let mut images = originals.clone();
            for border in borders.iter().cycle().skip(first).take(count) {
                for (source, sign) in &mut images {
                    *source = add_scaled(*source, 2.0 * (border.position - source[axis]), conormal);
                    *sign *= if border.kind == BorderKind::Pressure { -1.0 } else { 1.0 };
                }
                self.sources.extend(&images);
            }
        }
    }

    /// Adds the images between two walls, before any others. Their signs are all alike, so they count far beyond the `layers` of
    /// interest. Distant ones are merged in groups that grow with the distance.
    pub fn mirror_between_walls(&mut self, walls: &[Border], layers: f64) {
        const SINGLE_IMAGES: usize = 8;
        const GROUP_SIZE: f64 = 0.25;
        const REACH: f64 = 200.0;
        self.mirror(walls, SINGLE_IMAGES);
        let (axis, start, [low, high]) =
            (walls[0].side.axis, self.bore.start, [walls[0].position, walls[1].position]);
        let mut next = SINGLE_IMAGES as f64 + 1.0;
        while next < REACH * layers {
            // Image k is k layers away, and on either side of that layer's middle in turn.
            let count = 2.0 * (0.5 * GROUP_SIZE * next).round();
            for direction in [-1.0, 1.0] {
                let position = 0.5 * (low + high) + direction * (next + 0.5 * (count - 1.0)) * (high - low);
                self.sources.push((add_scaled(start, position - start[axis], self.conormal(axis)), count));
            }
            next += count;
        }
    }

    /// The direction in which a plane normal to an axis reflects, scaled to a unit step along that axis.
    fn conormal(&self, axis: usize) -> Point {
        apply(&self.k, on_axis(axis, self.k[axis][axis].recip()))
    }

    /// A cell's size across the well.
    pub fn diameter(&self, shape: &CellShape) -> f64 {
        shape.polytope.edges[..self.bore.dimension]
            .iter()
            .map(|&edge| self.across(edge).powi(2))
            .sum::<f64>()
            .sqrt()
    }

    /// A vector's component along the well, as a fraction of the well's length.
    pub fn along(&self, vector: Point) -> f64 {
        dot(self.axial, vector)
    }

    /// The length s of the rest of it.
    pub fn across(&self, vector: Point) -> f64 {
        self.radial(vector).1
    }

    /// The distance s from the well to a plane that is parallel to it, and normal to an axis.
    pub fn distance_to_plane(&self, axis: usize, position: f64) -> f64 {
        (position - self.bore.start[axis]).abs() / self.k[axis][axis].sqrt()
    }

    /// The pressure in the well. In the isotropic coordinates its wall is an ellipse, on which it is the mean over equally
    /// spaced points of the true circle.
    pub fn well_pressure(&self) -> f64 {
        self.mean_pressure(&self.bore.wall(WALL_POINTS))
    }

    /// The mean pressure at some points, which are relative to the well's axis.
    pub fn mean_pressure(&self, points: &[Point]) -> f64 {
        let of_source = |&(source, sign): &(Point, f64)| {
            let axis = difference(self.bore.start, source);
            points.iter().map(move |&point| sign * self.profile(self.across(add_scaled(axis, 1.0, point))).0)
        };
        self.sources.iter().flat_map(of_source).sum::<f64>() / points.len() as f64
    }

    /// s |dp/ds|: the size of the pressure's changes at a distance s.
    pub fn variation(&self, s: f64) -> f64 {
        -s * self.profile(s).1
    }

    /// The mean pressure on a face, and the flux through it. `normal` is its outward normal times its area.
    pub fn on_face(&self, face: &Polytope, normal: Point) -> [f64; 2] {
        let mut boxes = Subdivision::new(|subbox: &Subbox| {
            let centre = subbox.at(face, [0.5; 3]);
            // No image is nearer than the well itself.
            let distance = self.across(difference(centre, self.bore.start)).max(0.5 * self.core);
            let to_side = |edge: usize| {
                difference(subbox.at(face, add_scaled([0.5; 3], 1.0, on_axis(edge, 0.5))), centre)
            };
            [0, 1, 2].map(|edge| edge < face.dimension && 2.0 * self.across(to_side(edge)) > distance)
        });
        boxes.refine(BUDGET);
        let mut sums = [0.0; 2];
        for (point, weight) in
            boxes.resolved.iter().copied().chain(boxes.unresolved()).flat_map(|own| own.rule(face, 2))
        {
            for &(source, sign) in &self.sources {
                let ((radial, distance), weight) = (self.radial(difference(point, source)), sign * weight);
                let distance = distance.max(self.core);
                let (pressure, slope) = self.profile(distance);
                sums =
                    [sums[0] + weight * pressure, sums[1] - weight * slope * dot(radial, normal) / distance];
            }
        }
        sums
    }

    /// A vector without its component along the well, and the length s of that.
    fn radial(&self, vector: Point) -> (Point, f64) {
        let radial = add_scaled(vector, -self.along(vector), self.bore.along);
        (radial, dot(radial, apply(&self.inverse, radial)).max(0.0).sqrt())
    }

    /// p and dp/ds.
    fn profile(&self, s: f64) -> (f64, f64) {
        let (value, slope) = match self.bore.codimension() {
            1 => (-0.5 * s, -0.5),
            2 => (-s.ln() / TAU, -1.0 / (TAU * s)),
            _ => (0.25 / (PI * s), -0.25 / (PI * s * s)),
        };
        (self.strength * value, self.strength * slope)
    }
}
