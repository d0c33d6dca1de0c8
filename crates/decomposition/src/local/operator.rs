//! A subdomain's matrix with its factor, and its Schur complement on the traces.
//!
//! A spring s at unknown k makes M′ = M + s eₖeₖᵀ invertible. The amplitude α takes the spring out
//! again: the free rows read M′x = b + s α eₖ, and the equation s (xₖ − α) = 0 joins the interface problem.

use std::sync::Arc;
use std::time::Instant;

use riverbed_linalg::{Factor, Sparse, Spring, Symmetric, factor_partially};

use super::analysis::{Analysis, Pattern};
use super::solve::Solve;
use crate::cache::Key;
use crate::ranks::{Delivery, Parcel, Portable};
use crate::subdomain::{LocalProblem, Role};

/// What subdomains with one matrix share.
pub(crate) struct Operator {
    pub key: Key,
    pub(super) pattern: Arc<Pattern>,
    /// The lower triangle of M.
    pub(super) matrix: Sparse,
    /// Its entries in the rows of traces and given unknowns: row, column and value.
    border: Vec<(u32, u32, f64)>,
    diffusive: bool,
    pub(super) factor: Factor,
    pub springs: Vec<Spring>,
    /// Per amplitude, the force on it that a unit stress can exert: on all traces, or else around its spring.
    pub leverages: Vec<f64>,
    /// The Schur complement on the traces and then the amplitudes.
    pub schur: Symmetric,
    /// The time that the numerical factorisation took on this rank.
    pub seconds: f64,
}

fn border(matrix: &Sparse, free: usize) -> Vec<(u32, u32, f64)> {
    let entries = matrix.iter().map(|(&value, (row, column))| (row, column, value));
    entries.filter(|entry| entry.0 as usize >= free).collect()
}

impl Operator {
    pub(super) fn new(key: Key, analysis: &Analysis, problem: &LocalProblem) -> Self {
        let Analysis { pattern, starts, rows, slots, symbolic } = analysis;
        let mut values = vec![0.0; rows.len()];
        slots.iter().zip(&problem.entries).for_each(|(&slot, entry)| values[slot as usize] += entry);
        let size = pattern.place.len();
        let matrix = Sparse::new_csc((size, size), starts.clone(), rows.clone(), values);
        let renumber =
            |spring: &Spring| Spring { unknown: pattern.place[spring.unknown as usize], ..*spring };
        let springs: Vec<Spring> = problem.springs.iter().map(renumber).collect();

        let start = Instant::now();
        let partial = factor_partially(symbolic, &matrix, &springs);
        let mut operator = Self {
            key,
            pattern: pattern.clone(),
            border: border(&matrix, pattern.free),
            matrix,
            diffusive: problem.diffusive,
            factor: partial.factor,
            springs: partial.springs,
            leverages: Vec::new(),
            schur: partial.schur,
            seconds: start.elapsed().as_secs_f64(),
        };
        operator.append_amplitudes();
        operator.leverages = operator.find_leverages();
        operator
    }

    /// Extends the Schur complement by the response to each amplitude.
    fn append_amplitudes(&mut self) {
        let (count, traces, size) = (self.springs.len(), self.traces(), self.pattern.place.len());
        if count == 0 {
            return;
        }
        let zeros = vec![0.0; size];
        let units: Vec<Vec<f64>> =
            (0..count).map(|k| (0..count).map(|other| f64::from(other == k)).collect()).collect();
        let solves = units.iter().map(|amplitudes| Solve::new(&zeros, zeros.clone(), amplitudes, &[]));
        let responses = self.solve(solves.collect(), true);
        self.schur = Symmetric::from_fn(traces + count, |i, j| match i.checked_sub(traces) {
            Some(k) => -responses[k].0[j],
            None => self.schur.column(j)[i - j],
        });
    }

    pub fn traces(&self) -> usize {
        self.pattern.traces
    }

    pub fn amplitudes(&self) -> usize {
        self.springs.len()
    }

    /// No trace feels a spring in a dead end, where the pressure alone bears its force.
    fn find_leverages(&self) -> Vec<f64> {
        if self.springs.is_empty() {
            return Vec::new();
        }
        let mut areas = vec![0.0; self.pattern.place.len()];
        for (value, (i, j)) in self.matrix.iter() {
            for [own, other] in [[i, j], [j, i]].map(|pair| pair.map(|unknown| unknown as usize)) {
                if self.pattern.roles[other] == Role::Pressure {
                    areas[own] += value.abs();
                }
            }
        }
        let leverage = |(k, spring): (usize, &Spring)| {
            let on_traces: f64 = (0..self.traces()).map(|j| self.schur.get(self.traces() + k, j).abs()).sum();
            on_traces.max(areas[spring.unknown as usize])
        };
        self.springs.iter().enumerate().map(leverage).collect()
    }

    pub fn factor_entries(&self) -> usize {
        self.factor.entries()
    }

    /// What an entry of the lower triangle adds to M x in its row and in its column.
    #[inline(always)]
    fn products<const DIFFUSIVE: bool>(x: &[f64], i: usize, j: usize, value: f64) -> (f64, f64) {
        match DIFFUSIVE {
            true => (value * (x[j] - x[i]), value * (x[i] - x[j])),
            false => (if i == j { 0.0 } else { value * x[j] }, value * x[i]),
        }
    }

    /// residual −= M′x, and `terms` += the sizes of what was subtracted.
    pub(super) fn subtract(&self, x: &[f64], residual: &mut [f64], terms: &mut [f64]) {
        fn columns<const DIFFUSIVE: bool>(
            matrix: &Sparse,
            x: &[f64],
            residual: &mut [f64],
            terms: &mut [f64],
        ) {
            let (residual, terms) = (&mut residual[..x.len()], &mut terms[..x.len()]);
            for (j, ends) in matrix.indptr().raw_storage().windows(2).enumerate() {
                let (entries, mut sum, mut size) = (ends[0] as usize..ends[1] as usize, 0.0, 0.0);
                for (&i, &value) in matrix.indices()[entries.clone()].iter().zip(&matrix.data()[entries]) {
                    let (to_row, to_column) = Operator::products::<DIFFUSIVE>(x, i as usize, j, value);
                    residual[i as usize] -= to_row;
                    terms[i as usize] += to_row.abs();
                    sum += to_column;
                    size += to_column.abs();
                }
                residual[j] -= sum;
                terms[j] += size;
            }
        }
        (if self.diffusive { columns::<true> } else { columns::<false> })(&self.matrix, x, residual, terms);
        for &Spring { unknown, stiffness } in &self.springs {
            residual[unknown as usize] -= stiffness * x[unknown as usize];
        }
    }

    /// The same with the border alone, which is exact in its rows, and in all where the free unknowns are 0.
    pub(super) fn subtract_border(&self, x: &[f64], residual: &mut [f64]) {
        for &(i, j, value) in &self.border {
            let (i, j) = (i as usize, j as usize);
            let products = if self.diffusive { Self::products::<true> } else { Self::products::<false> };
            let (to_row, to_column) = products(x, i, j, value);
            residual[i] -= to_row;
            residual[j] -= to_column;
        }
    }

    /// Per trace and amplitude, the size of the terms whose rounding limits its residual; and the largest stress.
    /// `least` holds a stress and a speed that count even where they have cancelled in x.
    pub(super) fn magnitudes(&self, x: &[f64], least: [f64; 2]) -> (Vec<f64>, f64) {
        let Pattern { ref roles, free, traces, .. } = *self.pattern;
        let largest = self.pattern.largest(x);
        let [stress, speed] = [0, 1].map(|kind| least[kind].max(largest[kind]));
        let mut sizes: Vec<f64> = (0..traces).map(|j| self.schur.get(j, j).abs() * stress).collect();
        for &(i, j, value) in &self.border {
            let (i, j) = (i as usize, j as usize);
            for (trace, other) in [(i, j), (j, i)] {
                if roles[trace] == Role::Trace && roles[other].is_velocity() {
                    sizes[trace - free] += value.abs() * speed;
                }
            }
        }
        let forces = self
            .springs
            .iter()
            .enumerate()
            .map(|(k, spring)| self.leverages[k] * stress + spring.stiffness.abs() * speed);
        sizes.extend(forces);
        (sizes, stress)
    }
}

impl Portable for Operator {
    fn pack<'a>(&'a self, parcel: &mut Parcel<'a>) {
        let Pattern { ref place, ref roles, free, traces } = *self.pattern;
        parcel.copy(&[free, traces, place.len(), self.diffusive.into()]);
        parcel.copy(place);
        parcel.copy(&Role::to_bytes(roles));
        parcel.copy(self.matrix.indptr().raw_storage());
        parcel.copy(self.matrix.indices());
        parcel.lend(self.matrix.data());
        parcel.copy(&self.key.0);
        self.factor.pack(parcel);
        parcel.copy(&self.springs.iter().map(Spring::to_reals).collect::<Vec<_>>());
        parcel.copy(&self.leverages);
        self.schur.pack(parcel);
    }

    fn unpack(delivery: &mut Delivery) -> Self {
        let ([free, traces, size, diffusive], place) = (delivery.array(), delivery.list());
        let roles = Role::from_bytes(&delivery.list());
        let matrix = Sparse::new_csc((size, size), delivery.list(), delivery.list(), delivery.reals());
        Self {
            key: Key(delivery.array()),
            pattern: Arc::new(Pattern { place, roles, free, traces }),
            border: border(&matrix, free),
            matrix,
            diffusive: diffusive != 0,
            factor: Factor::unpack(delivery),
            springs: delivery.list().into_iter().map(Spring::from_reals).collect(),
            leverages: delivery.list(),
            schur: Symmetric::unpack(delivery),
            seconds: 0.0,
        }
    }
}
