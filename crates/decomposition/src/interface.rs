//! The interface operator, and the true residual.
//!
//! With Tᵢ a subdomain's Schur complement on its traces, Sᵢ = Bᵢᵀ Tᵢ Bᵢ.

use std::collections::HashMap;

use riverbed_linalg::{add_scaled, dot};

use crate::batches::{Batches, slices};
use crate::coupled::Coupled;
use crate::iterate::Iterate;
use crate::layout::Layout;
use crate::local::{Local, LocalSolution, Response, set_up};
use crate::ranks::Ranks;
use crate::subdomain::{MortarId, Subdomain, Trace};
use crate::workers::Workers;

/// The bits of the largest flux that are summed exactly. The rest of a double leaves room for the sums.
const QUANTUM_BITS: f64 = 44.0;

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
    /// Of subdomains with one operator.
    batches: Batches,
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
        let locals = set_up(ranks, workers, own)?;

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
        let batches = Batches::new(locals.iter().map(|(local, _)| Some(local.operator.key)), workers);
        let subdomains = workers.consume(locals, |member, (local, traces)| {
            Coupled::new(local, &traces, &Self::ids_in(&layout, member))
        });
        Ok(Self { ranks, workers, layout, subdomains, batches })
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
        let Self { ranks, workers, layout, subdomains, batches } = self;
        let shares = batches.map(workers, |members| {
            let operator = &subdomains[members[0]].local.operator;
            let stresses: Vec<Vec<f64>> = members
                .iter()
                .map(|&member| subdomains[member].traces(layout.restrict(member, direction)))
                .collect();
            let mut fluxes = stresses.clone();
            operator.schur.multiply(&mut slices(&mut fluxes));
            let count = operator.traces();
            let shares = members.iter().zip(stresses).zip(fluxes).map(|((&member, t), y)| {
                let energy = dot(&t[..count], &y[..count]) - dot(&t[count..], &y[count..]);
                (subdomains[member].collect(&y), y, energy)
            });
            shares.collect()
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
        let Self { ranks, workers, layout, subdomains, batches } = self;
        let traces = |&member: &usize| {
            let [high, low] = [&iterate.high, &iterate.low].map(|part| layout.restrict(member, part));
            (&subdomains[member].local, subdomains[member].exact_traces(Iterate { high, low }))
        };
        let responses = batches
            .map(workers, |members| Local::respond(&members.iter().map(traces).collect::<Vec<_>>(), refined));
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
