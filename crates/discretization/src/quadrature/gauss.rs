//! Gauss–Legendre quadrature on segments, parallelograms, parallelepipeds, triangles and tetrahedra. The
//! weights of every rule sum to 1, so a rule gives a mean and not an integral.

use riverbed_case::Expression;
use riverbed_geometry::{Point, cells_in};

use crate::vector::{add_scaled, cross};

/// The number of Gauss points per axis with which data and errors are integrated.
pub const GAUSS_POINTS: usize = 2;

/// Each error norm is reported by two rules, given by their points per axis: the Gauss rule, and the midpoint
/// rule, which shows superconvergence at the centres.
pub const ERROR_RULES: [usize; 2] = [GAUSS_POINTS, 1];

/// A point of the Gauss rule on (0, 1) with 1 to 5 points, and its weight.
fn gauss_point(points: usize, index: usize) -> (f64, f64) {
    /// Per rule on (−1, 1), the points x ≥ 0 with their weights. The others follow by symmetry.
    const HALVES: [&[(f64, f64)]; 5] = [
        &[(0.0, 2.0)],
        &[(0.577_350_269_189_625_8, 1.0)],
        &[(0.0, 8.0 / 9.0), (0.774_596_669_241_483_4, 5.0 / 9.0)],
        &[
            (0.339_981_043_584_856_3, 0.652_145_154_862_546_1),
            (0.861_136_311_594_052_6, 0.347_854_845_137_453_9),
        ],
        &[
            (0.0, 128.0 / 225.0),
            (0.538_469_310_105_683_1, 0.478_628_670_499_366_5),
            (0.906_179_845_938_664, 0.236_926_885_056_189_1),
        ],
    ];
    let index = index + points % 2;
    let (x, weight) = HALVES[points - 1][index / 2];
    (0.5 + if index.is_multiple_of(2) { 0.5 * x } else { -0.5 * x }, 0.5 * weight)
}

/// The tensor-product rule on the unit cube of that dimension. The unused coordinates are ½.
pub fn cube(dimension: usize, points: usize) -> impl Iterator<Item = (Point, f64)> {
    let counts = [0, 1, 2].map(|axis| if axis < dimension { points } else { 1 });
    cells_in([0; 3], counts).map(move |indices| {
        let [(x, a), (y, b), (z, c)] = [0, 1, 2].map(|axis| gauss_point(counts[axis], indices[axis]));
        ([x, y, z], a * b * c)
    })
}

/// A cell or a face: the image of the unit simplex or the unit cube under ξ ↦ origin + Σ ξₖ edgeₖ.
#[derive(Clone, Copy, Debug)]
pub struct Polytope {
    pub origin: Point,
    pub edges: [Point; 3],
    /// The number of edges that are used: 0 for a point, up to 3 for a solid.
    pub dimension: usize,
    pub simplex: bool,
}

impl Polytope {
    fn at(&self, coordinates: Point) -> Point {
        add_scaled(self.origin, 1.0, self.offset(coordinates))
    }

    fn offset(&self, coordinates: Point) -> Point {
        (0..self.dimension).fold([0.0; 3], |sum, k| add_scaled(sum, coordinates[k], self.edges[k]))
    }

    /// The vector from the origin to the centroid.
    pub fn to_centre(self) -> Point {
        self.offset([if self.simplex { 1.0 / (self.dimension + 1) as f64 } else { 0.5 }; 3])
    }

    pub fn centre(&self) -> Point {
        add_scaled(self.origin, 1.0, self.to_centre())
    }

    /// The image of a point of the unit cube, and its `weight` times the Jacobian, relative to the polytope's size. A simplex is
    /// treated as a collapsed cube (the Duffy transformation).
    #[inline]
    pub(super) fn map(&self, [a, b, c]: Point, weight: f64) -> (Point, f64) {
        match (self.simplex, self.dimension) {
            (true, 2) => (self.at([a, b * (1.0 - a), 0.0]), 2.0 * weight * (1.0 - a)),
            (true, 3) => (
                self.at([a, b * (1.0 - a), c * (1.0 - a) * (1.0 - b)]),
                6.0 * weight * (1.0 - a).powi(2) * (1.0 - b),
            ),
            _ => (self.at([a, b, c]), weight),
        }
    }

    /// The points and weights of the rule with that many points per axis. A simplex has one more, to integrate the
    /// Jacobian of its [map](Self::map).
    pub fn rule(self, points: usize) -> impl Iterator<Item = (Point, f64)> {
        let collapsed = self.simplex && self.dimension > 1 && points > 1;
        cube(self.dimension, points + usize::from(collapsed)).map(move |(point, weight)| {
            if points == 1 { (self.centre(), 1.0) } else { self.map(point, weight) }
        })
    }

    /// The length of a face in 2D, or the area of one in 3D.
    pub fn face_area(&self) -> f64 {
        let [a, b, _] = self.edges;
        let [x, y, z] = if self.dimension == 1 { a } else { cross(a, b) };
        x.hypot(y).hypot(z) * if self.simplex && self.dimension == 2 { 0.5 } else { 1.0 }
    }

    /// The low and the high corner of its bounding box.
    pub fn bounds(&self) -> [Point; 2] {
        let extreme = |bound: fn(f64, f64) -> f64| {
            [0, 1, 2].map(|axis| {
                let steps = self.edges[..self.dimension].iter().map(|edge| bound(edge[axis], 0.0));
                self.origin[axis] + if self.simplex { steps.fold(0.0, bound) } else { steps.sum() }
            })
        };
        [extreme(f64::min), extreme(f64::max)]
    }

    /// The mean of a function.
    pub fn mean_of(self, points: usize, function: impl Fn(Point) -> f64) -> f64 {
        self.rule(points).map(|(point, weight)| weight * function(point)).sum()
    }

    /// The mean of an expression. That of a constant is free of rounding errors.
    pub fn mean(self, points: usize, expression: &Expression) -> f64 {
        expression.as_constant().unwrap_or_else(|| self.mean_of(points, |point| expression.at(point)))
    }
}

#[cfg(test)]
mod tests {
    use super::{Polytope, cube};

    #[test]
    fn each_gauss_rule_is_exact_to_its_degree() {
        for points in 1..=5 {
            let degree = 2 * points as i32 - 1;
            let mean: f64 = cube(1, points).map(|([x, ..], weight)| weight * x.powi(degree)).sum();
            assert!((mean - 1.0 / f64::from(degree + 1)).abs() < 1e-15);
        }
    }

    /// The mean of xy over the unit simplex is d!/(d + 2)!.
    #[test]
    fn simplices_integrate_quadratics() {
        let edges = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
        for (dimension, mean) in [(2, 1.0 / 12.0), (3, 1.0 / 20.0)] {
            let simplex = Polytope { origin: [0.0; 3], edges, dimension, simplex: true };
            assert!((simplex.mean_of(2, |[x, y, _]| x * y) - mean).abs() < 1e-15);
        }
    }
}
