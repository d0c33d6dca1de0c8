//! One subdomain within the whole system. Its unknowns are u = E x + c: a free one is an entry of the
//! rank's vector x, a trace is Bλ, and c holds what is given. It adds EᵀME to the matrix, and
//! Eᵀ(b − M u) to the residual.

use super::double::Double;
use crate::local::LocalSolution;
use crate::subdomain::{LocalProblem, MortarId, Role};

/// What a subdomain adds to the verdict on its block. All are volumes per time.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    /// The mass that its equations lose.
    pub mass: f64,
    /// The flow that its unbalanced forces could drive.
    pub force: f64,
    /// The flow through it.
    pub flow: f64,
    /// The size of the terms whose rounding limits `mass` and `force`.
    pub gross: f64,
}

pub(super) struct Piece {
    problem: LocalProblem,
    /// The place in x of its first free unknown.
    first: usize,
    /// Per term of B, the place in x of its mortar unknown.
    mortars: Vec<usize>,
    /// The pressure from which x's mortar unknowns count.
    level: f64,
}

impl Piece {
    pub fn new(
        mut problem: LocalProblem,
        first: usize,
        level: f64,
        place: impl Fn(MortarId) -> usize,
    ) -> Self {
        problem.traces.sort_by_key(|trace| trace.unknown);
        let mortars = problem.traces.iter().map(|trace| place(trace.mortar)).collect();
        Self { problem, first, mortars, level }
    }

    /// The entries of E, row by row: unknown, place in x, and weight.
    fn terms(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        let free = self.problem.roles.iter().enumerate().filter(|(_, role)| role.is_free());
        let traces = self.problem.traces.iter().zip(&self.mortars);
        (free.zip(self.first..).map(|((unknown, _), place)| (unknown, place, 1.0)))
            .chain(traces.map(|(trace, &place)| (trace.unknown as usize, place, trace.weight)))
    }

    /// The entries of M, each pair of places once.
    fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        let LocalProblem { places, entries, .. } = &self.problem;
        places.iter().zip(entries).map(|(&[i, j], &value)| (i as usize, j as usize, value))
    }

    /// The entries that tie a stress to a velocity, in that order. They are areas.
    fn couplings(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        let is_velocity = |unknown: usize| self.problem.roles[unknown].is_velocity();
        self.entries()
            .filter(move |&(i, j, _)| is_velocity(i) != is_velocity(j))
            .map(move |(i, j, area)| if is_velocity(j) { (i, j, area) } else { (j, i, area) })
    }

    /// Visits the entries of EᵀME in both triangles. Repeated places add up.
    pub fn visit_matrix(&self, mut visit: impl FnMut(usize, usize, f64)) {
        let (mut rows, mut terms) = (vec![0..0; self.problem.roles.len()], Vec::new());
        for (unknown, place, weight) in self.terms() {
            let start = if rows[unknown].is_empty() { terms.len() } else { rows[unknown].start };
            terms.push((place, weight));
            rows[unknown] = start..terms.len();
        }
        for (i, j, value) in self.entries() {
            for &(row, left) in &terms[rows[i].clone()] {
                for &(column, right) in &terms[rows[j].clone()] {
                    visit(row, column, left * value * right);
                    if i != j {
                        visit(column, row, left * value * right);
                    }
                }
            }
        }
    }

    fn diagonal(&self) -> Vec<f64> {
        let mut diagonal = vec![0.0; self.problem.roles.len()];
        self.entries().filter(|(i, j, _)| i == j).for_each(|(i, _, value)| diagonal[i] += value.abs());
        diagonal
    }

    /// Adds the size of each unknown's pivot: the diagonal, and for a stress in free flow, which has
    /// none, that of its Schur complement.
    pub fn add_pivots(&self, pivots: &mut [Double]) {
        let mut own = self.diagonal();
        for (stress, velocity, area) in self.couplings() {
            if own[velocity] > 0.0 {
                own[stress] += area * area / own[velocity];
            }
        }
        for (unknown, place, weight) in self.terms() {
            pivots[place] += Double::from(weight * weight * own[unknown]);
        }
    }

    /// From the level of the mortars to the subdomain's own.
    fn shift(&self) -> Double {
        Double::from(self.level) - self.problem.datum.unwrap_or(self.level).into()
    }

    /// u = E x + c.
    fn values(&self, x: &[Double]) -> Vec<Double> {
        let LocalProblem { roles, given, traces, .. } = &self.problem;
        let mut free = x[self.first..].iter().copied();
        let value = |(role, &given): (&Role, &f64)| {
            role.is_free().then(|| free.next()).flatten().unwrap_or(given.into())
        };
        let mut values: Vec<Double> = roles.iter().zip(given).map(value).collect();
        for (trace, &place) in traces.iter().zip(&self.mortars) {
            let stress = if trace.mortar.is_pressure() { x[place] + self.shift() } else { x[place] };
            values[trace.unknown as usize] += stress * trace.weight;
        }
        values
    }

    /// Adds Eᵀ(b − M u) to `residual`.
    pub fn add_residual(&self, x: &[Double], residual: &mut [Double]) -> Tally {
        let values = self.values(x);
        let mut own: Vec<Double> = self.problem.load.iter().map(|&load| load.into()).collect();
        for (i, j, value) in self.entries() {
            if !self.problem.diffusive {
                own[i] += values[j] * -value;
                if i != j {
                    own[j] += values[i] * -value;
                }
            } else if i != j {
                let flux = (values[j] - values[i]) * value;
                (own[i], own[j]) = (own[i] - flux, own[j] + flux);
            }
        }
        self.terms().for_each(|(unknown, place, weight)| residual[place] += own[unknown] * weight);
        self.tally(&values, &own)
    }

    fn tally(&self, values: &[Double], residual: &[Double]) -> Tally {
        let (roles, diagonal) = (&self.problem.roles, self.diagonal());
        let sum_over = |test: fn(Role) -> bool, term: &dyn Fn(usize) -> f64| -> f64 {
            (0..roles.len()).filter(|&unknown| test(roles[unknown])).map(|unknown| term(unknown).abs()).sum()
        };
        let defect = |unknown: usize| residual[unknown].high;
        let stress = |unknown: usize| values[unknown].high.abs() + self.shift().high.abs();
        let mass = sum_over(|role| role == Role::Pressure, &defect);
        if self.problem.diffusive {
            let flow = 0.5 * sum_over(|role| !role.is_free(), &defect);
            let gross = sum_over(|_| true, &|unknown| diagonal[unknown] * stress(unknown));
            return Tally { mass, force: 0.0, flow, gross };
        }

        let [mut areas, mut fluxes, mut forces] = [0.0; 3];
        for (pressure, velocity, area) in self.couplings() {
            areas += area.abs();
            fluxes += (area * values[velocity].high).abs();
            forces += area.abs() * stress(pressure);
        }
        // A streamline passes about this many cells. A force drives a flow of h/μ across one of them,
        // and so of L/μ across all.
        let length = (roles.len() as f64).sqrt();
        let mobility = length * areas / sum_over(Role::is_velocity, &|unknown| diagonal[unknown]);
        let force = mobility * sum_over(|role| role == Role::Velocity, &defect);
        Tally { mass, force, flow: 0.5 * fluxes / length, gross: length * fluxes + mobility * forces }
    }

    pub fn solution(&self, x: &[Double]) -> LocalSolution {
        let (values, corrections) = self.values(x).into_iter().map(|value| (value.high, value.low)).unzip();
        let full =
            |id: MortarId, place: usize| x[place].high + if id.is_pressure() { self.level } else { 0.0 };
        let mut mortar: Vec<(MortarId, f64)> = (self.problem.traces.iter().zip(&self.mortars))
            .map(|(trace, &place)| (trace.mortar, full(trace.mortar, place)))
            .collect();
        mortar.sort_unstable_by_key(|entry| entry.0);
        mortar.dedup_by_key(|entry| entry.0);
        LocalSolution { values, corrections, level: self.problem.datum.unwrap_or(self.level), mortar }
    }
}
