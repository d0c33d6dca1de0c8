//! Numbers of twice double precision, as unevaluated sums.

use std::ops::{Add, AddAssign, Mul, Sub};

use crate::iterate::two_sum;

/// `high + low`, with `low` below the rounding of `high`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Double {
    pub high: f64,
    pub low: f64,
}

impl Double {
    fn normalised(high: f64, low: f64) -> Self {
        let (high, low) = two_sum(high, low);
        Self { high, low }
    }
}

impl From<f64> for Double {
    fn from(high: f64) -> Self {
        Self { high, low: 0.0 }
    }
}

impl Add for Double {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let (sum, error) = two_sum(self.high, other.high);
        Self::normalised(sum, error + (self.low + other.low))
    }
}

impl AddAssign for Double {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Double {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.add(Self { high: -other.high, low: -other.low })
    }
}

impl Mul<f64> for Double {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        let product = self.high * factor;
        Self::normalised(product, self.high.mul_add(factor, -product) + self.low * factor)
    }
}
