//! The model's queries about wells and conditions with a flow rate, each of which has one pressure.

use std::collections::BTreeSet;

use riverbed_geometry::BlockId;
use riverbed_solver::MortarId;

use super::definition::{BlockComponent, Model, Perforation, SharedPressure};

impl Model {
    /// The wells in one of a block's cells, which is given by its [global number](crate::cells::Cells::global_number).
    pub(crate) fn perforations(&self, block: BlockId, cell: u64) -> &[Perforation] {
        let all = &self.boundaries[block].perforations;
        &all[all.partition_point(|own| own.cell < cell)..all.partition_point(|own| own.cell <= cell)]
    }

    pub(crate) fn has_wells(&self, block: BlockId) -> bool {
        !self.boundaries[block].perforations.is_empty()
    }

    /// The fraction of a well that lies in porous cells.
    pub fn open_fraction(&self, well: usize) -> f64 {
        self.wells[well].size
    }

    /// The unknown pressure of a well with a prescribed rate.
    pub(crate) fn well_pressure(&self, well: usize) -> MortarId {
        self.wells[well].id
    }

    /// The unknown pressure of a condition with a flow rate, and the area of the block's faces over which that rate is spread in the
    /// load. It is infinite for porous faces if there are free ones, whose rounding errors would swamp the seepage.
    pub(crate) fn flow_rate(&self, block: BlockId, part: usize) -> (MortarId, f64) {
        let shared = &self.flow_rates[&[self.case_block(block), part]];
        (shared.id, if shared.members[0].block == block { shared.size } else { f64::INFINITY })
    }

    pub(super) fn shared_pressures(&self) -> impl Iterator<Item = &SharedPressure> {
        self.flow_rates.values().chain(&self.wells)
    }

    /// The pressure that some components share. `number` tells it from all others.
    pub(super) fn shared_pressure(
        &self,
        members: BTreeSet<BlockComponent>,
        size: f64,
        number: usize,
    ) -> Option<SharedPressure> {
        // The faces of the group have the low indices.
        let id = MortarId::potential(
            self.internal_group(members.first()?.block),
            MortarId::LAST_INDEX - number as u64,
        );
        Some(SharedPressure { members: members.into_iter().collect(), size, id })
    }
}
