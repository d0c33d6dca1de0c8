//! The means of data that jump or peak within a cell or a face.
//!
//! A fixed rule gives a source that is narrower than a cell anything from none to many times its true total, depending on
//! whether a Gauss point falls inside. [Interval arithmetic](Expression::enclose) finds such a feature however small it is, and
//! bisection of the cell's bounding box then closes in on it. The result depends on the one cell alone, and so not on the subdomains.

use riverbed_case::{Enclosure, Expression};
use riverbed_geometry::Point;

use super::clipping::clip;
use super::gauss::Polytope;
use super::subdivision::{Subbox, Subdivision};
use crate::vector::{add_scaled, difference, on_axis};

/// The unresolved boxes that are allowed for a feature that extends over many cells, in which the errors average out.
const BROAD_BUDGET: usize = 8;
/// Those for any other feature.
const NARROW_BUDGET: usize = 512;
/// A feature is broad if the data differ as much between points that are this many edges away.
const BROAD_REACH: f64 = 3.0;
/// A box is shrunk by this fraction before it is tested, so that a jump on its boundary is not taken to be inside.
const INSET: f64 = 1e-7;

/// A mean.
#[derive(Clone, Copy, Debug, Default)]
pub struct Estimate {
    pub mean: f64,
    /// A bound on its error, if the data are rough.
    pub uncertainty: Option<f64>,
}

/// A rule that is adapted to one expression.
pub struct AdaptedRule {
    /// With their weights, which sum to 1.
    pub points: Vec<(Point, f64)>,
    /// A bound on the error of that expression's mean.
    uncertainty: f64,
}

impl AdaptedRule {
    pub fn mean_of(&self, function: impl Fn(Point) -> f64) -> f64 {
        self.points.iter().map(|&(point, weight)| weight * function(point)).sum()
    }
}

/// Whether an expression may be rough anywhere in a box.
pub fn is_rough_in(expression: &Expression, bounds: [Point; 2]) -> bool {
    expression.as_constant().is_none() && expression.enclose(bounds).is_rough.contains(&true)
}

impl Polytope {
    /// An expression's mean by bisection if it is rough here, and otherwise by the Gauss rule with that many points per axis.
    pub fn estimate(self, points: usize, expression: &Expression) -> Estimate {
        self.rough_mean(expression)
            .unwrap_or_else(|| Estimate { mean: self.mean(points, expression), uncertainty: None })
    }

    /// `None` if the expression is smooth here, or not finite at a point that only the bisection finds.
    pub fn rough_mean(self, expression: &Expression) -> Option<Estimate> {
        let rule = self.adapted_rule(expression)?;
        let mean = rule.mean_of(|point| expression.at(point));
        mean.is_finite().then_some(Estimate { mean, uncertainty: Some(rule.uncertainty) })
    }

    /// `None` if the expression is smooth here.
    pub fn adapted_rule(self, expression: &Expression) -> Option<AdaptedRule> {
        if self.dimension == 0 || !is_rough_in(expression, self.bounds()) {
            return None;
        }
        let hull = self.hull();
        let pieces = |subbox: &Subbox| self.pieces(&hull, subbox);
        let enclose = |subbox: &Subbox| enclose(&pieces(subbox), expression);
        let mut boxes = Subdivision::new(|subbox: &Subbox| {
            let is_rough = enclose(subbox).map_or([false; 3], |enclosure| enclosure.is_rough);
            [0, 1, 2].map(|edge| {
                edge < hull.dimension && (0..3).any(|axis| is_rough[axis] && hull.edges[edge][axis] != 0.0)
            })
        });
        boxes.unresolved().next()?;
        boxes.refine(BROAD_BUDGET);
        let width =
            |subbox: Subbox| enclose(&subbox).map_or(0.0, |Enclosure { range: [low, high], .. }| high - low);
        let far = spread(self.distant_points().map(|point| expression.at(point)));
        if boxes.unresolved().any(|subbox| width(subbox) > 2.0 * far) {
            boxes.refine(NARROW_BUDGET);
        }

        // A simplex that is cut into many pieces has enough points with one in each.
        let rule = |subbox: &Subbox, points: usize| {
            let points = if self.is_aligned_box() { points } else { points - 1 };
            let of_piece = move |(piece, share): (Polytope, f64)| {
                piece.rule(points).map(move |(point, weight)| (point, share * weight))
            };
            pieces(subbox).into_iter().flat_map(of_piece)
        };
        let mut adapted = AdaptedRule {
            points: boxes.resolved.iter().flat_map(|own| rule(own, 3)).collect(),
            uncertainty: 0.0,
        };
        for subbox in boxes.unresolved() {
            let points = Vec::from_iter(rule(&subbox, 2));
            let sampled = || spread(points.iter().map(|own| expression.at(own.0)));
            let width = Some(width(subbox)).filter(|width| width.is_finite()).unwrap_or_else(sampled);
            adapted.uncertainty += 0.5 * width * points.iter().map(|own| own.1).sum::<f64>();
            adapted.points.extend(points);
        }
        Some(adapted)
    }

    fn is_aligned_box(&self) -> bool {
        let is_along_an_axis = |edge: &Point| edge.iter().filter(|&&own| own != 0.0).count() == 1;
        (!self.simplex || self.dimension == 1) && self.edges[..self.dimension].iter().all(is_along_an_axis)
    }

    /// Its bounding box.
    fn hull(self) -> Self {
        if self.is_aligned_box() {
            return self;
        }
        let [low, high] = self.bounds();
        Self {
            origin: low,
            edges: [0, 1, 2].map(|axis| on_axis(axis, high[axis] - low[axis])),
            dimension: 3,
            simplex: false,
        }
    }

    /// Its parts within a box of its `hull`, each with its share.
    fn pieces(&self, hull: &Self, subbox: &Subbox) -> Vec<(Self, f64)> {
        let (part, share) = subbox.part_of(hull);
        if self.is_aligned_box() { vec![(part, share)] } else { clip(self, part.bounds()) }
    }

    fn distant_points(&self) -> impl Iterator<Item = Point> {
        let edges = self.edges[..self.dimension].iter();
        edges
            .flat_map(|&edge| [-BROAD_REACH, BROAD_REACH].map(|reach| add_scaled(self.centre(), reach, edge)))
    }
}

/// An expression's enclosure over some pieces; `None` if there are none.
fn enclose(pieces: &[(Polytope, f64)], expression: &Expression) -> Option<Enclosure> {
    let [low, high] = pieces.iter().map(|(piece, _)| piece.bounds()).reduce(|[low, high], [from, to]| {
        [[0, 1, 2].map(|axis| low[axis].min(from[axis])), [0, 1, 2].map(|axis| high[axis].max(to[axis]))]
    })?;
    let size = difference(high, low);
    Some(expression.enclose([add_scaled(low, INSET, size), add_scaled(high, -INSET, size)]))
}

/// The greatest value less the least, or 0 if there are none.
fn spread(values: impl Iterator<Item = f64>) -> f64 {
    let [least, greatest] =
        values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], own| [low.min(own), high.max(own)]);
    (greatest - least).max(0.0)
}
