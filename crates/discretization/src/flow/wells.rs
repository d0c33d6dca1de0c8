//! The rates and the pressures of the wells.

use super::fields::Flow;
use crate::model::Perforation;
use crate::subdomain::Discretization;

/// One perforation's terms in the figures of its well.
#[derive(Clone, Copy, Debug)]
pub struct WellSums {
    /// The well's position in the case.
    pub well: usize,
    /// What it injects.
    pub rate: f64,
    /// The pressure at the well's first end, times the perforation's fraction of the open section.
    pub pressure: f64,
}

impl Flow<'_> {
    /// One for each perforation in the subdomain.
    pub fn well_sums(&self) -> impl Iterator<Item = WellSums> {
        self.perforation_flows().map(|(_, &Perforation { well, share, .. }, [rate, piezometric])| {
            let model = self.model();
            let pressure =
                piezometric + self.pressure_offset + model.hydrostatic(model.case.wells[well].ends[0]);
            WellSums { well, rate, pressure: pressure * (share / model.open_fraction(well)) }
        })
    }

    /// Each perforation with its cell, its rate and its piezometric pressure.
    pub(super) fn perforation_flows(&self) -> impl Iterator<Item = (usize, &Perforation, [f64; 2])> {
        let darcy = if let Discretization::Darcy(darcy) = self.scheme { Some(darcy) } else { None };
        let flows = darcy.into_iter().flat_map(|darcy| darcy.well_flows(&self.solution));
        self.subdomain
            .context
            .perforations
            .iter()
            .zip(flows)
            .map(|(&(cell, perforation), flow)| (cell, perforation, flow))
    }
}
