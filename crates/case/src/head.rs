//! The hydraulic head h = p/(ρg) + z, where z is the elevation.

use std::collections::HashMap;

use crate::axes::{AXES, Point};
use crate::expression::Expression;

/// ρ in kg/m³ for a case that has heads or conductivities but no `density`.
pub(crate) const WATER_DENSITY: f64 = 1000.0;
/// g in m/s² for such a case without `gravity`, as in a plan view.
pub(crate) const STANDARD_GRAVITY: f64 = 9.80665;

/// Converts between heads and pressures.
#[derive(Clone, Copy, Debug, Default)]
pub struct HeadScale {
    /// ρ|g|.
    pub specific_weight: f64,
    /// ρg along the axes that are not periodic. The elevation is measured against it, from the origin.
    pub(crate) weight: Point,
}

impl HeadScale {
    /// The head at a point that has this pressure.
    pub fn head(&self, pressure: f64, point: Point) -> f64 {
        (pressure - (0..3).map(|axis| self.weight[axis] * point[axis]).sum::<f64>()) / self.specific_weight
    }

    /// The pressure ρ|g| h + ρg·x.
    pub(crate) fn pressure(&self, head: &Expression) -> Expression {
        let coordinates =
            AXES.map(|axis| Expression::parse(axis, &HashMap::new(), 3).expect("an axis is an expression"));
        let terms =
            [(self.specific_weight, head)].into_iter().chain(self.weight.into_iter().zip(&coordinates));
        Expression::linear_combination(
            format!("the pressure of the head {}", head.text()),
            &Vec::from_iter(terms),
        )
    }
}
