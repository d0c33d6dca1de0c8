//! One subdomain: its own data, and a factored matrix that it may share with others.

mod analysis;
mod operator;
mod setup;
mod solve;

use std::sync::Arc;

use self::analysis::Pattern;
use self::operator::Operator;
pub(crate) use self::setup::set_up;
use self::solve::{Field, Solve};
use crate::iterate::Iterate;
use crate::subdomain::{Role, Trace};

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

/// What a subdomain has of its own, as in its [`LocalProblem`](crate::LocalProblem).
struct Data {
    load: Vec<f64>,
    given: Vec<f64>,
    traces: Vec<Trace>,
    datum: Option<f64>,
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
    /// Also returns the terms of B, with the traces counted from 0.
    fn new(operator: Arc<Operator>, mut data: Data) -> (Self, Vec<Trace>) {
        let Pattern { ref place, free, .. } = *operator.pattern;
        let (mut load, mut given) = (vec![0.0; place.len()], vec![0.0; place.len() - free]);
        for (unknown, &new) in place.iter().enumerate() {
            load[new as usize] = data.load[unknown];
            if let Some(slot) = (new as usize).checked_sub(free) {
                given[slot] = data.given[unknown];
            }
        }
        data.traces.iter_mut().for_each(|trace| trace.unknown = place[trace.unknown as usize] - free as u32);
        let offsets = given[..operator.traces()].iter().map(|offset| offset.abs());
        let loaded = (0..free).filter(|&j| load[j] != 0.0 && operator.pattern.roles[j] == Role::Velocity);
        let unsprung = loaded.filter(|&j| operator.springs.iter().all(|spring| spring.unknown as usize != j));
        // Each column begins with its diagonal entry.
        let speeds = unsprung
            .map(|j| (load[j] / operator.matrix.data()[operator.matrix.indptr().index(j) as usize]).abs());
        let data_sizes = [offsets.fold(0.0, f64::max), speeds.fold(0.0, f64::max)];
        (Self { operator, load, given, datum: data.datum, data_sizes }, data.traces)
    }

    /// The sum of all mass balances: what the data send out through the `traces`, if they set no pressure.
    pub fn net_outflow(&self, traces: &[Trace]) -> f64 {
        let Pattern { ref roles, free, .. } = *self.operator.pattern;
        let mut is_balance: Vec<bool> = roles.iter().map(|&role| role == Role::Pressure).collect();
        traces
            .iter()
            .for_each(|trace| is_balance[free + trace.unknown as usize] = trace.mortar.is_pressure());
        let mut residual = self.load.clone();
        self.operator.subtract_border(&[&vec![0.0; free], &self.given[..]].concat(), &mut residual);
        residual.into_iter().zip(is_balance).filter(|entry| entry.1).map(|entry| entry.0).sum()
    }

    /// Solves subdomains that share an operator, each for its Bλ and amplitudes.
    pub fn respond(batch: &[(&Self, Iterate)], refined: bool) -> Vec<Response> {
        let operator = &batch[0].0.operator;
        let Pattern { free, traces, .. } = *operator.pattern;
        let solves = batch.iter().map(|(local, Iterate { high, low })| {
            let mut values = vec![0.0; local.load.len()];
            values[free..].copy_from_slice(&local.given);
            riverbed_linalg::add_scaled(&mut values[free..], 1.0, &high[..traces]);
            Solve::new(&local.load, values, &high[traces..], &low[..traces])
        });
        let solved = operator.solve(solves.collect(), refined).into_iter().zip(batch);
        let responses = solved.map(|((residual, field), (local, _))| {
            let (magnitudes, stress) = operator.magnitudes(&field.high, local.data_sizes);
            Response { residual, magnitudes, stress, field }
        });
        responses.collect()
    }

    /// The solution in a response, in the subdomain's own numbering.
    pub fn solution(&self, response: &Response) -> LocalSolution {
        let restore =
            |x: &[f64]| self.operator.pattern.place[..x.len()].iter().map(|&new| x[new as usize]).collect();
        LocalSolution {
            values: restore(&response.field.high),
            corrections: restore(&response.field.low),
            ..LocalSolution::default()
        }
    }
}
