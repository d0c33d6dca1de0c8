//! Rows of cells that next to nothing holds, found from the flow that they give.
//!
//! In a strip of free flow that is one cell across, with stresses given on both sides, the rows slide past each
//! other unresisted. A coarser mortar may not feel that. Mostly the coarse problem is then singular, and tells.
//! But the mortar may feel a little, or the friction that breaks ties at its corners may hold the rows.

use riverbed_discretization::Flow;

use super::Job;
use super::measure::max_rows;
use crate::error::Error;

/// The velocity is continuous, so a cell outruns those across an interface only by what the stress drives
/// across it. One that is this many times faster than both is suspect.
const SUSPECT: f64 = 10.0;
/// With this many times what the stress drives, the flow means nothing.
const ABSURD: f64 = 1e3;

impl Job<'_> {
    /// Warns or fails where a free flow races along another that stays behind.
    pub(super) fn check_for_runaways(self, flows: &[Flow<'_>]) -> Result<(), Error> {
        let Self { model, ranks, workers, .. } = self;
        let faces = workers.map(flows.len(), |index| flows[index].speeds_beside_free_flow());
        let rows = faces.into_iter().flatten().map(|(interface, end, speeds)| (2 * interface + end, speeds));
        let sides = max_rows(ranks, 2 * model.interfaces.len(), rows);
        let suspects = sides.iter().enumerate().filter_map(|(side, &[speed, driven])| {
            (speed > SUSPECT * driven.max(sides[side ^ 1][0])).then_some((side, speed / driven))
        });
        let Some((side, excess)) = suspects.max_by(|a, b| a.1.total_cmp(&b.1)) else { return Ok(()) };
        let [block, other] = [side, side ^ 1].map(|side| model.interfaces[side / 2].blocks[side % 2]);
        let message = format!(
            "{}: too little holds the cells along the block {:?}: they move at {:.1e}, and those across the interface at \
             {:.1e}; a strip of free flow beside another needs at least two cells across",
            model.place(block, "cells"),
            model.case.blocks[other].name,
            sides[side][0],
            sides[side ^ 1][0]
        );
        if excess > ABSURD {
            return Err(Error::input(message));
        }
        log::warn!("{message}");
        Ok(())
    }
}
