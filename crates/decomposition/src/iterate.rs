//! Vectors to twice double precision, in which the mortar values and the true residual are summed.

/// a + b as a rounded sum and its exact error.
pub(crate) fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let part = sum - a;
    (sum, (a - (sum - part)) + (b - part))
}

/// high + low += a b, to twice double precision.
pub(crate) fn add_product(high: &mut f64, low: &mut f64, a: f64, b: f64) {
    let product = a * b;
    let (sum, error) = two_sum(*high, product);
    (*high, *low) = two_sum(sum, *low + error + a.mul_add(b, -product));
}

/// A vector to twice double precision: `high + low`.
#[derive(Clone)]
pub(crate) struct Iterate {
    pub high: Vec<f64>,
    pub low: Vec<f64>,
}

impl Iterate {
    /// x += step × direction.
    pub fn advance(&mut self, step: f64, direction: &[f64]) {
        for ((high, low), &direction) in self.high.iter_mut().zip(&mut self.low).zip(direction) {
            add_product(high, low, step, direction);
        }
    }
}
