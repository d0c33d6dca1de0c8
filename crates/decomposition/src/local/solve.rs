//! Solving subdomains that share an operator, for given traces, with iterative refinement.

use riverbed_linalg::add_scaled;

use super::analysis::Pattern;
use super::operator::Operator;
use crate::batches::slices;

/// A solve is refined until its residual is this small beside the terms of the equations.
const BACKWARD_ERROR: f64 = 2e-13;
const MOST_REFINEMENTS: usize = 4;

/// A vector to more than double precision, which strong contrasts need: high + low.
#[derive(Default)]
pub(super) struct Field {
    pub high: Vec<f64>,
    /// Empty where it is zero.
    pub low: Vec<f64>,
}

/// One subdomain's solve.
pub(super) struct Solve<'a> {
    load: &'a [f64],
    amplitudes: &'a [f64],
    /// What rounding took from the traces' values.
    remainders: &'a [f64],
    field: Field,
    residual: Vec<f64>,
    /// The sizes of the terms in each row.
    terms: Vec<f64>,
    /// The backward error before the last refinement.
    error: f64,
}

impl<'a> Solve<'a> {
    /// `values` has zeros for the free unknowns, and then the traces and the given unknowns.
    pub fn new(load: &'a [f64], values: Vec<f64>, amplitudes: &'a [f64], remainders: &'a [f64]) -> Self {
        let (field, error) = (Field { high: values, low: Vec::new() }, f64::INFINITY);
        Self { load, amplitudes, remainders, field, residual: load.to_vec(), terms: Vec::new(), error }
    }

    fn is_at_rest(&self) -> bool {
        [self.load, &self.field.high, self.amplitudes]
            .iter()
            .all(|part| part.iter().all(|&value| value == 0.0))
    }

    /// Whether another refinement is needed, and is likely to help.
    fn goes_on(&mut self, pattern: &Pattern) -> bool {
        let [residuals, terms] =
            [&self.residual, &self.terms].map(|rows| pattern.largest(&rows[..pattern.free]));
        let error = (0..2).map(|kind| residuals[kind] / terms[kind]).fold(0.0, f64::max);
        let before = std::mem::replace(&mut self.error, error);
        error > BACKWARD_ERROR && error <= 0.1 * before
    }
}

impl Operator {
    /// Per solve, the residuals of the traces and amplitudes, and all unknowns.
    pub(super) fn solve(&self, mut solves: Vec<Solve<'_>>, refined: bool) -> Vec<(Vec<f64>, Field)> {
        let Pattern { free, traces, .. } = *self.pattern;
        let mut moving: Vec<&mut Solve<'_>> = solves.iter_mut().filter(|solve| !solve.is_at_rest()).collect();
        let driving = |solve: &mut &mut Solve<'_>| {
            for (spring, amplitude) in self.springs.iter().zip(solve.amplitudes) {
                solve.residual[spring.unknown as usize] += spring.stiffness * amplitude;
            }
            let mut driving = solve.residual.clone();
            self.subtract_border(&solve.field.high, &mut driving);
            driving
        };
        let mut values: Vec<Vec<f64>> = moving.iter_mut().map(driving).collect();
        self.factor.solve(&mut slices(&mut values));
        for (solve, values) in moving.iter_mut().zip(values) {
            solve.field.high[..free].copy_from_slice(&values[..free]);
            if refined {
                solve.terms = solve.load.iter().map(|load| load.abs()).collect();
                self.subtract(&solve.field.high, &mut solve.residual, &mut solve.terms);
            } else {
                self.subtract_border(&solve.field.high, &mut solve.residual);
            }
        }
        for _ in 0..if refined { MOST_REFINEMENTS } else { 0 } {
            moving.retain_mut(|solve| solve.goes_on(&self.pattern));
            self.refine(&mut moving);
        }

        let finish = |Solve { amplitudes, field, residual, .. }: Solve<'_>| {
            let imbalances = self.springs.iter().zip(amplitudes).map(|(spring, amplitude)| {
                let k = spring.unknown as usize;
                spring.stiffness * (field.high[k] - amplitude + field.low.get(k).unwrap_or(&0.0))
            });
            (residual[free..free + traces].iter().copied().chain(imbalances).collect(), field)
        };
        solves.into_iter().map(finish).collect()
    }

    fn refine(&self, solves: &mut [&mut Solve<'_>]) {
        let size = self.pattern.place.len();
        let mut unused = vec![0.0; if solves.is_empty() { 0 } else { size }];
        for solve in solves.iter_mut().filter(|solve| solve.field.low.is_empty()) {
            solve.field.low = vec![0.0; size];
            solve.field.low[self.pattern.free..][..solve.remainders.len()].copy_from_slice(solve.remainders);
            self.subtract_border(&solve.field.low, &mut solve.residual);
        }
        let mut corrections: Vec<Vec<f64>> = solves.iter().map(|solve| solve.residual.clone()).collect();
        self.factor.solve(&mut slices(&mut corrections));
        for (solve, correction) in solves.iter_mut().zip(corrections) {
            self.subtract(&correction, &mut solve.residual, &mut unused);
            add_scaled(&mut solve.field.low, 1.0, &correction);
        }
    }
}
