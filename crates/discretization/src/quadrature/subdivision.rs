//! Adaptive bisection of a cell or a face, level by level, in the coordinates of its unit cube.

use riverbed_geometry::{Point, cells_in};

use super::gauss::{Polytope, cube};

/// The most levels. A box is then as small as the rounding of its coordinates.
const MAX_LEVELS: usize = 40;

/// A box within the unit cube.
#[derive(Clone, Copy)]
pub struct Subbox {
    low: Point,
    size: Point,
}

impl Subbox {
    /// The point of a polytope that has these coordinates, from 0 to 1, within the box.
    pub fn at(&self, polytope: &Polytope, coordinates: Point) -> Point {
        polytope.map(self.in_cube(coordinates), 1.0).0
    }

    /// The Gauss rule with that many points per axis. Its weights sum to the box's share of the polytope.
    pub fn rule(self, polytope: &Polytope, points: usize) -> impl Iterator<Item = (Point, f64)> {
        let volume: f64 = self.size.iter().product();
        cube(polytope.dimension, points)
            .map(move |(point, weight)| polytope.map(self.in_cube(point), weight * volume))
    }

    /// Its image in a polytope that is no simplex, and the share of that.
    pub fn part_of(&self, whole: &Polytope) -> (Polytope, f64) {
        let edges = [0, 1, 2].map(|edge| whole.edges[edge].map(|own| own * self.size[edge]));
        (Polytope { origin: self.at(whole, [0.0; 3]), edges, ..*whole }, self.size.iter().product())
    }

    fn in_cube(&self, coordinates: Point) -> Point {
        [0, 1, 2].map(|axis| self.low[axis] + coordinates[axis] * self.size[axis])
    }

    fn halves(self, axes: [bool; 3]) -> impl Iterator<Item = Self> {
        let size = [0, 1, 2].map(|axis| if axes[axis] { 0.5 * self.size[axis] } else { self.size[axis] });
        cells_in([0; 3], axes.map(|is_halved| 1 + usize::from(is_halved))).map(move |index| Self {
            low: [0, 1, 2].map(|axis| self.low[axis] + index[axis] as f64 * size[axis]),
            size,
        })
    }
}

/// Boxes that fill the unit cube. `axes_to_halve` tells along which of its axes a box does not resolve the integrand.
pub struct Subdivision<F> {
    axes_to_halve: F,
    pub resolved: Vec<Subbox>,
    /// Each with those axes.
    unresolved: Vec<(Subbox, [bool; 3])>,
    level: usize,
}

impl<F: Fn(&Subbox) -> [bool; 3]> Subdivision<F> {
    /// The undivided cube.
    pub fn new(axes_to_halve: F) -> Self {
        let mut whole = Self { axes_to_halve, resolved: Vec::new(), unresolved: Vec::new(), level: 0 };
        whole.add(Subbox { low: [0.0; 3], size: [1.0; 3] });
        whole
    }

    /// Halves all unresolved boxes until there are none, or more than `budget`.
    pub fn refine(&mut self, budget: usize) {
        while (1..=budget).contains(&self.unresolved.len()) && self.level < MAX_LEVELS {
            for (parent, axes) in std::mem::take(&mut self.unresolved) {
                parent.halves(axes).for_each(|child| self.add(child));
            }
            self.level += 1;
        }
    }

    pub fn unresolved(&self) -> impl Iterator<Item = Subbox> + '_ {
        self.unresolved.iter().map(|own| own.0)
    }

    fn add(&mut self, subbox: Subbox) {
        match (self.axes_to_halve)(&subbox) {
            [false, false, false] => self.resolved.push(subbox),
            axes => self.unresolved.push((subbox, axes)),
        }
    }
}
