//! Quadrature over all cells of a grid's subdomain at once.
//!
//! One quadrature point, taken in every cell, forms a tensor-product grid of points. An expression is evaluated
//! much faster on such a grid than point by point. Points are given in *reference coordinates*, from 0 to 1
//! across a cell.

use riverbed_case::Expression;
use riverbed_geometry::Point;
use riverbed_linalg::{add_scaled, dot};

use super::grid::{ABSENT, GridCells};

impl GridCells<'_> {
    /// Sets `values` to an expression's value at one reference point of every cell.
    fn evaluate(&self, expression: &Expression, reference: Point, values: &mut Vec<f64>) {
        let coordinates = [0, 1, 2].map(|axis| -> Vec<f64> {
            let lines = &self.grid.lines[axis][self.low[axis]..=self.high[axis]];
            lines.windows(2).map(|pair| pair[0] + reference[axis] * (pair[1] - pair[0])).collect()
        });
        expression.on_grid(coordinates.each_ref().map(|axis| &axis[..]), values);
        self.drop_absent(values);
    }

    /// Reduces a list with one entry for each cell of the box to those of the subdomain's cells.
    fn drop_absent<T>(&self, values: &mut Vec<T>) {
        if !self.fills_box() {
            let mut numbers = self.numbers.iter();
            values.retain(|_| numbers.next() != Some(&ABSENT));
        }
    }

    /// An expression's mean in each cell, by a rule of reference points with weights that sum to 1.
    pub fn means_by(&self, expression: &Expression, rule: impl Iterator<Item = (Point, f64)>) -> Vec<f64> {
        if let Some(constant) = expression.as_constant() {
            return vec![constant; self.indices.len()];
        }
        let (mut means, mut values) = (vec![0.0; self.indices.len()], Vec::new());
        for (reference, weight) in rule {
            self.evaluate(expression, reference, &mut values);
            add_scaled(&mut means, weight, &values);
        }
        means
    }

    /// ∫ (expression − v)², by such a rule. `approximation` gives v at a reference point of each cell.
    pub fn square_distance<I: Iterator<Item = f64>>(
        &self,
        expression: &Expression,
        rule: impl Iterator<Item = (Point, f64)>,
        approximation: impl Fn(Point) -> I,
    ) -> f64 {
        let mut values = Vec::new();
        let at_point = |(reference, weight): (Point, f64)| {
            self.evaluate(expression, reference, &mut values);
            let pairs = values.iter_mut().zip(approximation(reference));
            pairs.for_each(|(value, approximate)| *value = (*value - approximate).powi(2));
            weight * dot(&values, &self.volumes)
        };
        rule.map(at_point).sum()
    }
}
