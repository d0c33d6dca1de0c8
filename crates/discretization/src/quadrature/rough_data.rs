//! The means of data that jump or peak within a cell or a face.
//!
//! A fixed rule gives a source that is narrower than a cell anything from none to many times its true total, depending on
//! whether a Gauss point falls inside. [Interval arithmetic](Expression::enclose) finds such a feature however small it is, and
//! bisection then closes in on it. The result depends on the one cell alone, and so not on the subdomains.

use riverbed_case::Expression;
use riverbed_geometry::{Point, cells_in};

use super::gauss::Polytope;
use super::subdivision::{Subbox, Subdivision};
use crate::vector::add_scaled;

/// The unresolved boxes that are allowed for a feature that extends over many cells, in which the errors average out.
const BROAD_BUDGET: usize = 8;
/// Those for any other feature.
const NARROW_BUDGET: usize = 512;
/// A feature is broad if the data differ as much between points that are this many edges away.
const BROAD_REACH: f64 = 3.0;
/// A box is shrunk by this fraction before it is tested, so that a jump on its boundary is not taken to be inside.
const INSET: f64 = 1e-7;

/// A mean, and a bound on its error.
#[derive(Clone, Copy, Debug, Default)]
pub struct Estimate {
    pub mean: f64,
    pub uncertainty: f64,
}

/// Whether an expression may be rough anywhere in a box.
pub fn is_rough_in(expression: &Expression, bounds: [Point; 2]) -> bool {
    expression.as_constant().is_none() && expression.enclose(bounds).is_rough.contains(&true)
}

impl Polytope {
    /// An expression's mean by bisection if it is rough here, and otherwise by the Gauss rule with that many points per axis.
    pub fn estimate(self, points: usize, expression: &Expression) -> Estimate {
        let by_rule = || Estimate { mean: self.mean(points, expression), uncertainty: 0.0 };
        self.rough_mean(expression, |value| value).unwrap_or_else(by_rule)
    }

    /// The mean of a `function` of an expression's value. `None` if the expression is smooth here, or not finite at a point
    /// that only the bisection finds.
    pub fn rough_mean(self, expression: &Expression, function: impl Fn(f64) -> f64) -> Option<Estimate> {
        if !is_rough_in(expression, self.bounds()) {
            return None;
        }
        let mut boxes = Subdivision::new(|subbox: &Subbox| self.rough_axes(subbox, expression));
        boxes.unresolved().next()?;
        let value = |point: Point| function(expression.at(point));
        boxes.refine(BROAD_BUDGET);
        let within =
            spread(boxes.unresolved().flat_map(|own| own.rule(&self, 2)).map(|(point, _)| value(point)));
        if !(within > 0.0 && 2.0 * spread(self.distant_points().map(value)) >= within) {
            boxes.refine(NARROW_BUDGET);
        }

        let resolved = boxes.resolved.iter().flat_map(|own| own.rule(&self, 3));
        let mut estimate =
            Estimate { mean: resolved.map(|(point, weight)| weight * value(point)).sum(), uncertainty: 0.0 };
        for subbox in boxes.unresolved() {
            let samples = Vec::from_iter(subbox.rule(&self, 2).map(|(point, weight)| (value(point), weight)));
            let share: f64 = samples.iter().map(|sample| sample.1).sum();
            estimate.mean += samples.iter().map(|(value, weight)| value * weight).sum::<f64>();
            estimate.uncertainty += 0.5 * share * spread(samples.iter().map(|sample| sample.0));
        }
        estimate.mean.is_finite().then_some(estimate)
    }

    /// The axes of the unit cube along which an expression is rough within a box.
    fn rough_axes(&self, subbox: &Subbox, expression: &Expression) -> [bool; 3] {
        let counts = [0, 1, 2].map(|axis| if axis < self.dimension { 2 } else { 1 });
        let corners = cells_in([0; 3], counts)
            .map(|corner| subbox.at(self, corner.map(|end| [INSET, 1.0 - INSET][end])));
        let bounds = corners.fold([[f64::INFINITY; 3], [f64::NEG_INFINITY; 3]], |[low, high], point| {
            [[0, 1, 2].map(|k| low[k].min(point[k])), [0, 1, 2].map(|k| high[k].max(point[k]))]
        });
        let is_rough = expression.enclose(bounds).is_rough;
        let varies = |edge: usize| {
            (0..3).any(|axis| is_rough[axis] && (self.simplex || self.edges[edge][axis] != 0.0))
        };
        [0, 1, 2].map(|edge| edge < self.dimension && varies(edge))
    }

    fn distant_points(&self) -> impl Iterator<Item = Point> {
        let edges = self.edges[..self.dimension].iter();
        edges
            .flat_map(|&edge| [-BROAD_REACH, BROAD_REACH].map(|reach| add_scaled(self.centre(), reach, edge)))
    }
}

/// The greatest value less the least; negative if there are none.
fn spread(values: impl Iterator<Item = f64>) -> f64 {
    let [least, greatest] =
        values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], own| [low.min(own), high.max(own)]);
    greatest - least
}
