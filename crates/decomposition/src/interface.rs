//! The interface operator, and the true residual.
//!
//! With Tᵢ a subdomain's Schur complement on its traces, Sᵢ = Bᵢᵀ Tᵢ Bᵢ. Each subdomain counts
//! pressures from a level of its own, so that a large constant pressure costs no digits.

use std::collections::HashMap;

use riverbed_linalg::{Sparse, add_scaled, dot};

use crate::layout::Layout;
use crate::local::{Local, LocalSolution, Response, Shared};
use crate::ranks::Ranks;
use crate::subdomain::{MortarId, Subdomain, Trace};
use crate::workers::Workers;

/// The bits of the largest flux that are summed exactly. The rest of a double leaves room for the sums.
const QUANTUM_BITS: f64 = 44.0;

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
    fn new(local: Local, traces: &[Trace], ids: &[MortarId]) -> Self {
        let (operator, count) = (&local.operator, ids.len());
        let mut by_id: Vec<(MortarId, usize)> = ids.iter().copied().zip(0..).collect();
        by_id.sort_unstable();
        let mut terms =
            sprs::TriMatI::<f64, u32>::new((operator.schur.size(), count + operator.amplitudes()));
        let column = |trace: &Trace| by_id[by_id.partition_point(|entry| entry.0 < trace.mortar)].1;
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

    /// B (high + low), in two parts again. Means over faces may cancel where the mortar is the finer.
    fn project_exactly(&self, high: &[f64], low: &[f64]) -> Iterate {
        let mut traces = Iterate { high: vec![0.0; self.projection.rows()], low: self.project(low) };
        for (terms, &value) in self.columns().zip(high) {
            terms.for_each(|(trace, weight)| {
                add_product(&mut traces.high[trace], &mut traces.low[trace], weight, value)
            });
        }
        traces
    }

    /// Bᵀ y.
    pub fn collect(&self, y: &[f64]) -> Vec<f64> {
        self.columns().map(|terms| terms.map(|(trace, weight)| weight * y[trace]).sum()).collect()
    }

    /// Bᵀ `fluxes` in two parts, of which the first is a multiple of `quantum`, so that sums of it are exact.
    fn collect_exactly(&self, fluxes: &[f64], quantum: f64) -> Iterate {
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
    fn level(&self, high: &[f64], low: &[f64]) -> (f64, f64) {
        let Some(row) = &self.reference else { return (self.local.datum.unwrap_or(0.0), 0.0) };
        // As differences from one entry, a constant gives itself exactly.
        let first = row[0].0;
        let mean: f64 =
            row.iter().map(|&(j, weight)| weight * ((high[j] - high[first]) + (low[j] - low[first]))).sum();
        let (level, error) = two_sum(high[first], mean);
        (level, error + low[first])
    }
}

/// a + b as a rounded sum and its exact error.
pub(crate) fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let part = sum - a;
    (sum, (a - (sum - part)) + (b - part))
}

/// high + low += a b, to twice double precision.
fn add_product(high: &mut f64, low: &mut f64, a: f64, b: f64) {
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

/// The operator's product with a direction.
pub(crate) struct Product {
    pub assembled: Vec<f64>,
    /// Per subdomain, its share on its own traces.
    pub traces: Vec<Vec<f64>>,
    /// This rank's part of λᵀSλ + αᵀEα.
    pub energy: f64,
}

/// This rank's subdomains, factored and joined to their neighbours.
pub struct InterfaceProblem<'a> {
    pub(crate) ranks: &'a Ranks,
    pub(crate) workers: &'a Workers,
    pub(crate) layout: Layout,
    pub(crate) subdomains: Vec<Coupled>,
}

impl<'a> InterfaceProblem<'a> {
    /// Assembles and factors the subdomains that `owners` gives to this rank, in the order of their
    /// numbers. Where any rank meets bad data, all return the first message.
    pub fn new(
        ranks: &'a Ranks,
        workers: &'a Workers,
        owners: &[u32],
        own: &[impl Subdomain],
    ) -> Result<Self, String> {
        let shared = Shared::default();
        let locals: Result<Vec<_>, String> =
            workers.map(own.len(), |i| Local::new(&own[i], &shared)).into_iter().collect();
        drop(shared);
        if let Some(message) = ranks.first_text(locals.as_ref().err().map(String::as_str)) {
            return Err(message);
        }
        let locals = locals?;

        ranks.begin("connect");
        let touched = workers.map(locals.len(), |i| touched_by(&locals[i].1));
        let numbers =
            (0..).zip(owners).filter(|&(_, &owner)| owner as usize == ranks.rank()).map(|(number, _)| number);
        let members: Vec<_> = numbers
            .zip(&touched)
            .zip(&locals)
            .map(|((number, ids), (local, _))| (number, &ids[..], local.operator.amplitudes()))
            .collect();
        let layout = Layout::new(ranks, owners, &members);
        let couple = |(member, (local, traces)): (usize, (Local, Vec<Trace>))| {
            Coupled::new(local, &traces, &Self::ids_in(&layout, member))
        };
        let subdomains = locals.into_iter().enumerate().map(couple).collect();
        Ok(Self { ranks, workers, layout, subdomains })
    }

    fn ids_in(layout: &Layout, member: usize) -> Vec<MortarId> {
        layout.members[member]
            .globs
            .iter()
            .flat_map(|&glob| &layout.ids[layout.globs[glob].range.clone()])
            .copied()
            .collect()
    }

    /// This rank's distinct factors: their number, their entries and the seconds that they took.
    pub fn factors(&self) -> (usize, usize, f64) {
        let distinct: HashMap<_, _> =
            self.subdomains.iter().map(|sub| (sub.local.operator.key, &sub.local.operator)).collect();
        let entries = distinct.values().map(|operator| operator.factor_entries()).sum();
        (distinct.len(), entries, distinct.values().map(|operator| operator.seconds).sum())
    }

    /// The mortar unknowns that this rank speaks for.
    pub fn owned_unknowns(&self) -> usize {
        self.layout.owned().map(|range| range.len()).sum()
    }

    /// The operator's product with the vector that has `value(id)` for each mortar unknown and no
    /// amplitudes, for the unknowns that this rank speaks for.
    pub fn multiply(&self, value: impl Fn(MortarId) -> f64) -> Vec<(MortarId, f64)> {
        let mut vector: Vec<f64> = self.layout.ids.iter().map(|&id| value(id)).collect();
        vector.resize(self.layout.length, 0.0);
        let product = self.apply(&vector).assembled;
        self.layout.owned().flatten().map(|i| (self.layout.ids[i], product[i])).collect()
    }

    /// The start of the iteration: every pressure at the mean of the subdomains' data. Those that conduct
    /// best weigh most, as a wrong level drives the largest flows there.
    pub(crate) fn first_guess(&self) -> Iterate {
        let data = || self.subdomains.iter().filter_map(|sub| Some((sub.local.datum?, &sub.local.operator)));
        let mut highest = [data().map(|(datum, _)| datum).fold(f64::NEG_INFINITY, f64::max)];
        self.ranks.max(&mut highest);
        let mut sums = [0.0; 2];
        for (datum, operator) in data() {
            let conductance = (0..operator.traces()).map(|j| operator.schur.get(j, j)).fold(0.0, f64::max);
            sums = [sums[0] + conductance * (datum - highest[0]), sums[1] + conductance];
        }
        self.ranks.sum(&mut sums);
        let level = if sums[1] > 0.0 { highest[0] + sums[0] / sums[1] } else { 0.0 };
        let mut high: Vec<f64> =
            self.layout.ids.iter().map(|id| if id.is_pressure() { level } else { 0.0 }).collect();
        high.resize(self.layout.length, 0.0);
        Iterate { high, low: vec![0.0; self.layout.length] }
    }

    pub(crate) fn apply(&self, direction: &[f64]) -> Product {
        let Self { ranks, workers, layout, subdomains } = self;
        let shares = workers.map(subdomains.len(), |member| {
            let sub = &subdomains[member];
            let mut x = layout.restrict(member, direction);
            if let Some(row) = &sub.reference {
                let level = x[row[0].0];
                add_scaled(&mut x, -level, &sub.pressures);
                let rest = row.iter().map(|&(j, weight)| weight * x[j]).sum::<f64>();
                add_scaled(&mut x, -rest, &sub.pressures);
            }
            let (t, count) = (sub.project(&x), sub.local.operator.traces());
            let mut y = vec![0.0; t.len()];
            sub.local.operator.schur.multiply(&t, &mut y);
            let energy = dot(&t[..count], &y[..count]) - dot(&t[count..], &y[count..]);
            (sub.collect(&y), y, energy)
        });
        Product {
            assembled: layout.assemble(ranks, shares.iter().map(|share| &share.0[..])),
            energy: shares.iter().map(|share| share.2).sum(),
            traces: shares.into_iter().map(|share| share.1).collect(),
        }
    }

    /// Solves every subdomain for `iterate`, with its sparse matrix and not its Schur complement.
    /// Returns the assembled residual too.
    pub(crate) fn respond(&self, iterate: &Iterate, refined: bool) -> (Vec<f64>, Vec<Response>) {
        let Self { ranks, workers, layout, subdomains } = self;
        let responses = workers.map(subdomains.len(), |member| {
            let sub = &subdomains[member];
            let [mut high, mut low] = [&iterate.high, &iterate.low].map(|part| layout.restrict(member, part));
            let level = sub.level(&high, &low);
            for ((high, low), pressure) in high.iter_mut().zip(&mut low).zip(&sub.pressures) {
                let (difference, error) = two_sum(*high, -level.0 * pressure);
                (*high, *low) = two_sum(difference, error + (*low - level.1 * pressure));
            }
            let traces = sub.project_exactly(&high, &low);
            sub.local.respond(&traces.high, refined.then_some(&traces.low[..sub.local.operator.traces()]))
        });
        // Some mortar functions are felt by tight rock alone. Their residual must not take up the rounding
        // of the free flow's far larger shares, which cancel in it.
        let mut largest = [responses
            .iter()
            .flat_map(|response| &response.residual)
            .fold(1e-200, |largest: f64, flux| flux.abs().max(largest))];
        ranks.max(&mut largest);
        let quantum = (largest[0].log2().ceil() - QUANTUM_BITS).exp2();
        let shares = workers.map(responses.len(), |member| {
            subdomains[member].collect_exactly(&responses[member].residual, quantum)
        });
        let mut residual = layout.assemble(ranks, shares.iter().map(|share| &share.high[..]));
        add_scaled(&mut residual, 1.0, &layout.assemble(ranks, shares.iter().map(|share| &share.low[..])));
        (residual, responses)
    }

    pub(crate) fn solutions(&self, iterate: &Iterate, responses: Vec<Response>) -> Vec<LocalSolution> {
        let solution = |(member, response): (usize, Response)| {
            let sub = &self.subdomains[member];
            let [high, low] = [&iterate.high, &iterate.low].map(|part| self.layout.restrict(member, part));
            let mut mortar: Vec<_> =
                Self::ids_in(&self.layout, member).into_iter().zip(high.iter().copied()).collect();
            mortar.sort_unstable_by_key(|entry| entry.0);
            LocalSolution { level: sub.level(&high, &low).0, mortar, ..sub.local.solution(&response) }
        };
        responses.into_iter().enumerate().map(solution).collect()
    }

    /// This rank's part of the product of two vectors' mortar unknowns.
    pub(crate) fn own_dot(&self, x: &[f64], y: &[f64]) -> f64 {
        self.layout.owned().map(|range| dot(&x[range.clone()], &y[range])).sum()
    }
}

/// The mortar unknowns in these terms, sorted.
pub(crate) fn touched_by(traces: &[Trace]) -> Vec<MortarId> {
    let mut ids: Vec<MortarId> = traces.iter().map(|trace| trace.mortar).collect();
    ids.sort_unstable();
    ids.dedup();
    ids
}
