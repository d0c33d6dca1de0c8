//! A subdomain's tie to the mortar: t = Bλ one way, and Bᵀ of its fluxes the other.
//!
//! Each subdomain counts pressures from a level of its own, so that a large constant pressure costs no digits.

use riverbed_linalg::{Sparse, add_scaled};

use crate::iterate::{Iterate, add_product, two_sum};
use crate::local::Local;
use crate::subdomain::{MortarId, Trace};

/// A subdomain with its place in the interface problem.
pub(crate) struct Coupled {
    pub local: Local,
    /// B, from the local vector to the traces and amplitudes, by columns.
    pub projection: Sparse,
    /// Per entry of the local vector, 1 for a pressure and otherwise 0.
    pressures: Vec<f64>,
    /// Where no data set a pressure, the row of B whose value serves as the level: entries and weights.
    reference: Option<Vec<(usize, f64)>>,
    /// Where no data set a pressure, they set the net outflow through the traces: this.
    net_outflow: f64,
}

impl Coupled {
    pub fn new(local: Local, traces: &[Trace], ids: &[MortarId]) -> Self {
        let (operator, count) = (&local.operator, ids.len());
        let mut by_id: Vec<(MortarId, usize)> = ids.iter().copied().zip(0..).collect();
        by_id.sort_unstable();
        let column = |trace: &Trace| by_id[by_id.partition_point(|entry| entry.0 < trace.mortar)].1;
        let shape = (operator.schur.size(), count + operator.amplitudes());
        let mut terms = sprs::TriMatI::<f64, u32>::with_capacity(shape, traces.len() + operator.amplitudes());
        traces
            .iter()
            .for_each(|trace| terms.add_triplet(trace.unknown as usize, column(trace), trace.weight));
        (0..operator.amplitudes()).for_each(|k| terms.add_triplet(operator.traces() + k, count + k, 1.0));
        let projection: Sparse = terms.to_csc();

        let mut pressures: Vec<f64> = ids.iter().map(|id| f64::from(id.is_pressure())).collect();
        pressures.resize(projection.cols(), 0.0);
        // Rounding hurts most where the subdomain conducts best, so that is where pressures count from.
        let on_pressures = traces.iter().filter(|trace| trace.mortar.is_pressure() && local.datum.is_none());
        let conductance = |&trace: &u32| operator.schur.get(trace as usize, trace as usize);
        let best =
            on_pressures.map(|trace| trace.unknown).max_by(|a, b| conductance(a).total_cmp(&conductance(b)));
        let row = |best: u32| {
            traces
                .iter()
                .filter(|trace| trace.unknown == best)
                .map(|trace| (column(trace), trace.weight))
                .collect()
        };
        let reference = best.map(row);
        let net_outflow = reference.as_ref().map_or(0.0, |_| local.net_outflow(traces));
        Self { local, projection, pressures, reference, net_outflow }
    }

    /// Per entry of the local vector, its traces and their weights.
    #[inline]
    pub fn columns(&self) -> impl Iterator<Item = impl Iterator<Item = (usize, f64)>> {
        let (traces, weights) = (self.projection.indices(), self.projection.data());
        let ends = self.projection.indptr().into_raw_storage().windows(2);
        ends.map(move |ends| {
            (ends[0] as usize..ends[1] as usize).map(move |k| (traces[k] as usize, weights[k]))
        })
    }

    /// B x.
    fn project(&self, x: &[f64]) -> Vec<f64> {
        let mut traces = vec![0.0; self.projection.rows()];
        for (terms, value) in self.columns().zip(x) {
            terms.for_each(|(trace, weight)| traces[trace] += weight * value);
        }
        traces
    }

    /// B x, for a local vector whose pressures may count from any level.
    pub fn traces(&self, mut x: Vec<f64>) -> Vec<f64> {
        if let Some(row) = &self.reference {
            let level = x[row[0].0];
            add_scaled(&mut x, -level, &self.pressures);
            let rest = row.iter().map(|&(j, weight)| weight * x[j]).sum::<f64>();
            add_scaled(&mut x, -rest, &self.pressures);
        }
        self.project(&x)
    }

    /// B (x − level), in two parts again. Means over faces may cancel where the mortar is the finer.
    pub fn exact_traces(&self, Iterate { mut high, mut low }: Iterate) -> Iterate {
        let level = self.level(&high, &low);
        for ((high, low), pressure) in high.iter_mut().zip(&mut low).zip(&self.pressures) {
            let (difference, error) = two_sum(*high, -level.0 * pressure);
            (*high, *low) = two_sum(difference, error + (*low - level.1 * pressure));
        }
        let mut traces = Iterate { high: vec![0.0; self.projection.rows()], low: self.project(&low) };
        for (terms, value) in self.columns().zip(high) {
            terms.for_each(|(trace, weight)| {
                add_product(&mut traces.high[trace], &mut traces.low[trace], weight, value)
            });
        }
        traces
    }

    /// The largest mortar value in a local vector `high + low`, counted from the level.
    pub fn spread(&self, high: &[f64], low: &[f64]) -> f64 {
        let (level, mortars) = (self.level(high, low).0, high.len() - self.local.operator.amplitudes());
        let values = high[..mortars].iter().zip(&self.pressures);
        values.map(|(value, pressure)| (value - level * pressure).abs()).fold(0.0, f64::max)
    }

    /// Bᵀ y.
    pub fn collect(&self, y: &[f64]) -> Vec<f64> {
        self.columns().map(|terms| terms.map(|(trace, weight)| weight * y[trace]).sum()).collect()
    }

    /// Bᵀ `fluxes` in two parts, of which the first is a multiple of `quantum`, so that sums of it are exact.
    pub fn collect_exactly(&self, fluxes: &[f64], quantum: f64) -> Iterate {
        let mut share = Iterate { high: Vec::new(), low: Vec::new() };
        let (mut excess, mut excess_low) = (-self.net_outflow, 0.0);
        for (terms, &pressure) in self.columns().zip(&self.pressures) {
            let (mut high, mut low) = (0.0, 0.0);
            terms.for_each(|(trace, weight)| add_product(&mut high, &mut low, weight, fluxes[trace]));
            [high, low]
                .into_iter()
                .for_each(|part| add_product(&mut excess, &mut excess_low, pressure, part));
            let whole = (high / quantum).round() * quantum;
            share.high.push(whole);
            share.low.push((high - whole) + low);
        }
        // Around an enclosed fluid, what rounding adds to the net outflow would pass for seepage.
        self.reference.iter().flatten().for_each(|&(j, weight)| share.low[j] -= weight * excess);
        share
    }

    /// The level for a local vector `high + low`, in two parts.
    pub fn level(&self, high: &[f64], low: &[f64]) -> (f64, f64) {
        let Some(row) = &self.reference else { return (self.local.datum.unwrap_or(0.0), 0.0) };
        // As differences from one entry, a constant gives itself exactly.
        let first = row[0].0;
        let mean: f64 =
            row.iter().map(|&(j, weight)| weight * ((high[j] - high[first]) + (low[j] - low[first]))).sum();
        let (level, error) = two_sum(high[first], mean);
        (level, error + low[first])
    }
}
