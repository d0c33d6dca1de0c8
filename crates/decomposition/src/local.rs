//! One subdomain, factored: its Schur complement on the traces, and its solution for given traces.
//!
//! A spring s at unknown k makes M′ = M + s eₖeₖᵀ invertible. The amplitude α takes the spring out
//! again: the free rows read M′x = b + s α eₖ, and the equation s (xₖ − α) = 0 joins the interface problem.

use std::sync::Arc;
use std::time::Instant;

use riverbed_linalg::{Factor, Sparse, Spring, Symbolic, Symmetric, factor_partially};

use crate::cache::{Cache, Key};
use crate::subdomain::{LocalProblem, Role, Subdomain, Trace};

/// A solve is refined until its residual is this small beside the terms of the equations.
const BACKWARD_ERROR: f64 = 2e-13;
const MOST_REFINEMENTS: usize = 4;

/// What subdomains with one pattern share. Unknowns are renumbered: free, then traces, then given.
struct Pattern {
    /// Per unknown of the subdomain, its new number.
    place: Vec<u32>,
    /// Per new number.
    roles: Vec<Role>,
    free: usize,
    traces: usize,
}

/// What only the factorisation needs of a pattern.
struct Analysis {
    pattern: Arc<Pattern>,
    starts: Vec<u32>,
    rows: Vec<u32>,
    /// Per entry of the problem, its place among the matrix's values.
    slots: Vec<u32>,
    symbolic: Symbolic,
}

impl Analysis {
    fn new(problem: &LocalProblem, mut order: Vec<u32>) -> Self {
        let (count, free) = (problem.roles.len(), order.len());
        let with = |test: fn(Role) -> bool| {
            (0..count as u32).filter(move |&unknown| test(problem.roles[unknown as usize]))
        };
        order.extend(with(|role| role == Role::Trace));
        let traces = order.len() - free;
        order.extend(with(|role| role != Role::Trace && !role.is_free()));
        assert_eq!(order.len(), count, "the elimination order holds every free unknown");
        let mut place = vec![0; count];
        order.iter().zip(0..).for_each(|(&unknown, new)| place[unknown as usize] = new);

        // Sort the entries into columns by counting, and each short column by its rows.
        let lower = |&[i, j]: &[u32; 2]| {
            (place[i as usize].max(place[j as usize]), place[i as usize].min(place[j as usize]) as usize)
        };
        let mut ends = vec![0_u32; count + 1];
        problem.places.iter().for_each(|entry| ends[lower(entry).1 + 1] += 1);
        (0..count).for_each(|column| ends[column + 1] += ends[column]);
        let mut sorted = vec![0_u64; problem.places.len()];
        for ((row, column), entry) in problem.places.iter().map(lower).zip(0_u64..) {
            sorted[ends[column] as usize] = u64::from(row) << 32 | entry;
            ends[column] += 1;
        }
        let (mut starts, mut rows, mut slots) = (vec![0], Vec::new(), vec![0; sorted.len()]);
        let mut begin = 0;
        for &end in &ends[..count] {
            let column = &mut sorted[std::mem::replace(&mut begin, end as usize)..end as usize];
            column.sort_unstable();
            for same in column.chunk_by(|a, b| a >> 32 == b >> 32) {
                same.iter().for_each(|&entry| slots[entry as u32 as usize] = rows.len() as u32);
                rows.push((same[0] >> 32) as u32);
            }
            starts.push(rows.len() as u32);
        }
        drop(sorted);
        let symbolic = Symbolic::new(&starts, &rows, free, traces);
        let roles = order.iter().map(|&unknown| problem.roles[unknown as usize]).collect();
        Self { pattern: Arc::new(Pattern { place, roles, free, traces }), starts, rows, slots, symbolic }
    }
}

/// What subdomains with one matrix share.
pub(crate) struct Operator {
    pub key: Key,
    pattern: Arc<Pattern>,
    /// The lower triangle of M.
    matrix: Sparse,
    /// Its entries in the rows of traces and given unknowns: row, column and value.
    border: Vec<(u32, u32, f64)>,
    diffusive: bool,
    factor: Factor,
    pub springs: Vec<Spring>,
    /// The Schur complement on the traces and then the amplitudes.
    pub schur: Symmetric,
    /// The time that the numerical factorisation took.
    pub seconds: f64,
}

impl Operator {
    fn new(key: Key, analysis: &Analysis, problem: &LocalProblem) -> Self {
        let Analysis { pattern, starts, rows, slots, symbolic } = analysis;
        let mut values = vec![0.0; rows.len()];
        slots.iter().zip(&problem.entries).for_each(|(&slot, entry)| values[slot as usize] += entry);
        let size = pattern.place.len();
        let matrix = Sparse::new_csc((size, size), starts.clone(), rows.clone(), values);
        let entries = matrix.iter().map(|(&value, (row, column))| (row, column, value));
        let border = entries.filter(|entry| entry.0 as usize >= pattern.free).collect();
        let renumber =
            |spring: &Spring| Spring { unknown: pattern.place[spring.unknown as usize], ..*spring };
        let springs: Vec<Spring> = problem.springs.iter().map(renumber).collect();

        let start = Instant::now();
        let partial = factor_partially(symbolic, &matrix, &springs);
        let mut operator = Self {
            key,
            pattern: pattern.clone(),
            matrix,
            border,
            diffusive: problem.diffusive,
            factor: partial.factor,
            springs: partial.springs,
            schur: partial.schur,
            seconds: start.elapsed().as_secs_f64(),
        };
        operator.append_amplitudes();
        operator
    }

    /// Extends the Schur complement by the response to each amplitude.
    fn append_amplitudes(&mut self) {
        let (count, traces, size) = (self.springs.len(), self.traces(), self.pattern.place.len());
        if count == 0 {
            return;
        }
        let response = |k: usize| {
            let amplitudes: Vec<f64> = (0..count).map(|other| f64::from(other == k)).collect();
            let mut field = Field { high: vec![0.0; size], low: Vec::new() };
            self.solve(&vec![0.0; size], &amplitudes, &mut field, Some(&[]))
        };
        let responses: Vec<Vec<f64>> = (0..count).map(response).collect();
        self.schur = Symmetric::from_fn(traces + count, |i, j| match i.checked_sub(traces) {
            Some(k) => -responses[k][j],
            None => self.schur.column(j)[i - j],
        });
    }

    pub fn traces(&self) -> usize {
        self.pattern.traces
    }

    pub fn amplitudes(&self) -> usize {
        self.springs.len()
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
    fn subtract(&self, x: &[f64], residual: &mut [f64], terms: &mut [f64]) {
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
    fn subtract_border(&self, x: &[f64], residual: &mut [f64]) {
        for &(i, j, value) in &self.border {
            let (i, j) = (i as usize, j as usize);
            let products = if self.diffusive { Self::products::<true> } else { Self::products::<false> };
            let (to_row, to_column) = products(x, i, j, value);
            residual[i] -= to_row;
            residual[j] -= to_column;
        }
    }

    /// The free unknowns that remove this residual.
    fn correction(&self, mut correction: Vec<f64>) -> Vec<f64> {
        self.factor.forward(&mut correction);
        correction[self.pattern.free..].fill(0.0);
        self.factor.backward(&mut correction);
        correction
    }

    fn backward_error(&self, residual: &[f64], terms: &[f64]) -> f64 {
        let mut largest = [[0.0_f64; 2]; 2];
        for ((role, residual), terms) in
            self.pattern.roles[..self.pattern.free].iter().zip(residual).zip(terms)
        {
            let [error, scale] = &mut largest[usize::from(role.is_velocity())];
            (*error, *scale) = (error.max(residual.abs()), scale.max(*terms));
        }
        largest.iter().map(|[error, scale]| error / scale).fold(0.0, f64::max)
    }

    /// Fills in the free unknowns of `field`, and returns the residuals of the traces and amplitudes.
    /// `remainders` asks for refinement, and holds what rounding took from the traces' values.
    fn solve(
        &self,
        load: &[f64],
        amplitudes: &[f64],
        field: &mut Field,
        remainders: Option<&[f64]>,
    ) -> Vec<f64> {
        let Pattern { free, traces, .. } = *self.pattern;
        let mut residual = load.to_vec();
        for (spring, amplitude) in self.springs.iter().zip(amplitudes) {
            residual[spring.unknown as usize] += spring.stiffness * amplitude;
        }
        let mut driving = residual.clone();
        self.subtract_border(&field.high, &mut driving);
        field.high[..free].copy_from_slice(&self.correction(driving)[..free]);
        let mut terms: Vec<f64> =
            remainders.map_or(Vec::new(), |_| load.iter().map(|load| load.abs()).collect());
        match remainders {
            Some(_) => self.subtract(&field.high, &mut residual, &mut terms),
            None => self.subtract_border(&field.high, &mut residual),
        }

        let mut previous = f64::INFINITY;
        for _ in 0..remainders.map_or(0, |_| MOST_REFINEMENTS) {
            let error = self.backward_error(&residual, &terms);
            if error <= BACKWARD_ERROR || error > 0.1 * previous {
                break;
            }
            previous = error;
            let mut unused = vec![0.0; load.len()];
            if field.low.is_empty() {
                field.low = vec![0.0; load.len()];
                let remainders = remainders.unwrap_or_default();
                field.low[free..][..remainders.len()].copy_from_slice(remainders);
                self.subtract(&field.low, &mut residual, &mut unused);
            }
            let correction = self.correction(residual.clone());
            self.subtract(&correction, &mut residual, &mut unused);
            riverbed_linalg::add_scaled(&mut field.low, 1.0, &correction);
        }
        let imbalance = |(spring, amplitude): (&Spring, &f64)| {
            let k = spring.unknown as usize;
            spring.stiffness * (field.high[k] - amplitude + field.low.get(k).unwrap_or(&0.0))
        };
        residual[free..free + traces]
            .iter()
            .copied()
            .chain(self.springs.iter().zip(amplitudes).map(imbalance))
            .collect()
    }

    /// Per trace and amplitude, the size of the terms whose rounding limits its residual; and the largest stress.
    /// `least` holds a stress and a speed that count even where they have cancelled in x.
    fn magnitudes(&self, x: &[f64], least: [f64; 2]) -> (Vec<f64>, f64) {
        let Pattern { ref roles, free, traces, .. } = *self.pattern;
        let mut largest = least;
        for (role, value) in roles.iter().zip(x) {
            let largest = &mut largest[usize::from(role.is_velocity())];
            *largest = largest.max(value.abs());
        }
        let [stress, speed] = largest;
        let mut sizes: Vec<f64> = (0..traces).map(|j| self.schur.get(j, j).abs() * stress).collect();
        for &(i, j, value) in &self.border {
            let (i, j) = (i as usize, j as usize);
            for (trace, other) in [(i, j), (j, i)] {
                if roles[trace] == Role::Trace && roles[other].is_velocity() {
                    sizes[trace - free] += value.abs() * speed;
                }
            }
        }
        for (k, spring) in self.springs.iter().enumerate() {
            let forces: f64 = (0..traces).map(|j| self.schur.get(traces + k, j).abs()).sum();
            sizes.push(forces * stress + spring.stiffness.abs() * speed);
        }
        (sizes, stress)
    }
}

/// A vector to more than double precision, which strong contrasts need: high + low.
#[derive(Default)]
struct Field {
    high: Vec<f64>,
    /// Empty where it is zero.
    low: Vec<f64>,
}

/// A subdomain's unknowns, in its own numbering.
#[derive(Clone, Debug, Default)]
pub struct LocalSolution {
    /// The values. Pressures count from `level`.
    pub values: Vec<f64>,
    /// Corrections, too small to survive being added to `values`. Empty where there are none.
    pub corrections: Vec<f64>,
    /// See `values`.
    pub level: f64,
    /// The mortar unknowns that the subdomain touches, sorted, with their full values.
    pub mortar: Vec<(crate::MortarId, f64)>,
}

/// A subdomain's answer to given traces.
pub(crate) struct Response {
    /// Per trace the flux that leaves, and per amplitude the force left over.
    pub residual: Vec<f64>,
    /// The sizes of the terms in each.
    pub magnitudes: Vec<f64>,
    /// The largest stress, counted from the subdomain's level.
    pub stress: f64,
    field: Field,
}

/// The analyses and factors that are made once for all equal subdomains.
#[derive(Default)]
pub(crate) struct Shared {
    analyses: Cache<Analysis>,
    operators: Cache<Operator>,
}

pub(crate) struct Local {
    pub operator: Arc<Operator>,
    load: Vec<f64>,
    /// The values of the traces' offsets and of the given unknowns.
    given: Vec<f64>,
    pub datum: Option<f64>,
    /// The stress in the offsets, and the speed that the load on one unknown would give it.
    data_sizes: [f64; 2],
}

impl Local {
    /// Assembles and factors. Also returns the terms of B, with the traces counted from 0.
    pub fn new(subdomain: &impl Subdomain, shared: &Shared) -> Result<(Self, Vec<Trace>), String> {
        let mut problem = subdomain.assemble()?;
        let roles: Vec<u8> = problem.roles.iter().map(|&role| role as u8).collect();
        let pattern = Key::default().with(&roles).with(&problem.places);
        let springs: Vec<[f64; 2]> =
            problem.springs.iter().map(|spring| [spring.unknown.into(), spring.stiffness]).collect();
        let key = pattern.with(&problem.entries).with(&springs);
        let operator = shared.operators.get(key, || {
            let analysis = shared
                .analyses
                .get(pattern, || Analysis::new(&problem, subdomain.elimination_order(&problem)));
            problem.places = Vec::new();
            Operator::new(key, &analysis, &problem)
        });

        let Pattern { ref place, free, .. } = *operator.pattern;
        let (mut load, mut given) = (vec![0.0; place.len()], vec![0.0; place.len() - free]);
        for (unknown, &new) in place.iter().enumerate() {
            load[new as usize] = problem.load[unknown];
            if let Some(slot) = (new as usize).checked_sub(free) {
                given[slot] = problem.given[unknown];
            }
        }
        problem
            .traces
            .iter_mut()
            .for_each(|trace| trace.unknown = place[trace.unknown as usize] - free as u32);
        let offsets = given[..operator.traces()].iter().map(|offset| offset.abs());
        let loaded = (0..free).filter(|&j| load[j] != 0.0 && operator.pattern.roles[j] == Role::Velocity);
        let unsprung = loaded.filter(|&j| operator.springs.iter().all(|spring| spring.unknown as usize != j));
        // Each column begins with its diagonal entry.
        let speeds = unsprung
            .map(|j| (load[j] / operator.matrix.data()[operator.matrix.indptr().index(j) as usize]).abs());
        let data_sizes = [offsets.fold(0.0, f64::max), speeds.fold(0.0, f64::max)];
        Ok((Self { operator, load, given, datum: problem.datum, data_sizes }, problem.traces))
    }

    /// Solves the subdomain for Bλ and the amplitudes in `values`. See [`Operator::solve`] for `remainders`.
    pub fn respond(&self, values: &[f64], remainders: Option<&[f64]>) -> Response {
        let Pattern { free, traces, .. } = *self.operator.pattern;
        let mut high = vec![0.0; free];
        high.extend(&self.given);
        riverbed_linalg::add_scaled(&mut high[free..], 1.0, &values[..traces]);
        let mut field = Field { high, low: Vec::new() };
        let at_rest =
            [&self.load, &field.high, values].iter().all(|part| part.iter().all(|&value| value == 0.0));
        let residual = match at_rest {
            true => vec![0.0; values.len()],
            false => self.operator.solve(&self.load, &values[traces..], &mut field, remainders),
        };
        let (magnitudes, stress) = self.operator.magnitudes(&field.high, self.data_sizes);
        Response { residual, magnitudes, stress, field }
    }

    /// The solution in a response, in the subdomain's own numbering.
    pub fn solution(&self, response: &Response) -> LocalSolution {
        let restore = |x: &[f64]| {
            self.operator.pattern.place.iter().filter_map(|&new| x.get(new as usize).copied()).collect()
        };
        LocalSolution {
            values: restore(&response.field.high),
            corrections: restore(&response.field.low),
            ..LocalSolution::default()
        }
    }
}
