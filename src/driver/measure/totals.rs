//! The sums and maxima over each block and each interface, from which the figures and the warnings are derived.

use riverbed_discretization::{Flow, FluxBalance, InterfaceFlux, SIDE_SLOTS};

use crate::driver::job::Job;
use crate::driver::reductions::{max_rows, sum_rows};
use crate::error::Error;

/// The totals of one of the case's blocks. The fields that [`FluxBalance`] has too are documented there.
pub struct BlockTotals {
    pub volume: f64,
    /// ∫ p.
    pub pressure_integral: f64,
    /// ∫ h, or 0 if the case has no heads.
    pub head_integral: f64,
    pub source: f64,
    pub gross: f64,
    pub sides: [f64; SIDE_SLOTS],
    pub has_other_side: bool,
    pub cell_flow: f64,
    pub cell_residual: f64,
    /// The least and the greatest diagonal entry of K. `None` if no cell has one.
    pub permeability_range: Option<[f64; 2]>,
}

impl BlockTotals {
    /// The flow through the block: half of all that enters and leaves, or the flow through a cell if that is
    /// more, as it is where the water only circulates.
    pub fn throughflow(&self) -> f64 {
        self.cell_flow.max(0.5 * self.gross)
    }
}

/// The flow across an interface in each direction, as the faces of one of its blocks have it.
#[derive(Clone, Copy)]
pub struct Exchange {
    /// From the interface's first block to its second.
    pub forward: f64,
    pub backward: f64,
}

impl Exchange {
    pub fn net(self) -> f64 {
        self.forward - self.backward
    }

    /// The flow that crosses and comes back.
    pub fn returning(self) -> f64 {
        self.forward.min(self.backward)
    }
}

/// |value| / scale, or 0 if the scale is 0.
pub fn relative(value: f64, scale: f64) -> f64 {
    if scale > 0.0 { value.abs() / scale } else { 0.0 }
}

impl Job<'_> {
    /// Per block of the case.
    pub(super) fn block_totals(
        self,
        flows: &[Flow<'_>],
        balances: &[FluxBalance],
    ) -> Result<Vec<BlockTotals>, Error> {
        let Self { model, comm, pool, .. } = self;
        let (count, blocks) =
            (model.case.blocks.len(), || flows.iter().map(|flow| model.case_block(flow.subdomain.block())));
        let ranges = self.all(pool.map(flows.len(), |index| flows[index].subdomain.permeability_range()))?;
        let integrals = pool.map(flows.len(), |index| {
            [
                flows[index].volume(),
                flows[index].pressure_integral(),
                flows[index].head_integral(),
                balances[index].source,
                balances[index].gross,
            ]
        });
        let integrals = sum_rows(comm, count, blocks().zip(integrals));
        let sides = sum_rows(comm, count, blocks().zip(balances.iter().map(|balance| balance.sides)));
        // The least K is negated, so that one reduction finds it with the maxima.
        let maxima = balances.iter().zip(ranges).map(|(balance, range)| {
            let [least, greatest] = range.unwrap_or([f64::INFINITY, 0.0]);
            [balance.cell_flow, balance.cell_residual, -least, greatest, f64::from(balance.has_other_side)]
        });
        let maxima = max_rows(comm, count, blocks().zip(maxima));

        let totals = (0..count).map(|block| {
            let [volume, pressure_integral, head_integral, source, gross] = integrals[block];
            let [cell_flow, cell_residual, negated_least, greatest, has_other_side] = maxima[block];
            BlockTotals {
                volume,
                pressure_integral,
                head_integral,
                source,
                gross,
                sides: sides[block],
                has_other_side: has_other_side > 0.0,
                cell_flow,
                cell_residual,
                permeability_range: (greatest > 0.0).then_some([-negated_least, greatest]),
            }
        });
        Ok(totals.collect())
    }

    /// Per interface, the exchange as each of its two blocks has it.
    pub(super) fn exchanges(self, balances: &[FluxBalance]) -> Vec<[Exchange; 2]> {
        let row = |&InterfaceFlux { interface, end, outflow }: &InterfaceFlux| {
            let forward = if end == 0 { outflow } else { -outflow };
            let mut row = [0.0; 4];
            (row[2 * end], row[2 * end + 1]) = (forward.max(0.0), (-forward).max(0.0));
            (interface, row)
        };
        let rows = balances.iter().flat_map(|balance| &balance.interfaces).map(row);
        let of_block =
            |sums: &[f64; 4], end: usize| Exchange { forward: sums[2 * end], backward: sums[2 * end + 1] };
        sum_rows(self.comm, self.model.interfaces.len(), rows)
            .iter()
            .map(|sums| [0, 1].map(|end| of_block(sums, end)))
            .collect()
    }
}
