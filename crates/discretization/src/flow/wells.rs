//! The rates and the pressures of the wells.

use riverbed_case::{Well, WellControl};

use super::fields::Flow;
use crate::model::Perforation;

/// One perforation's terms in the figures of its well.
#[derive(Clone, Copy, Debug)]
pub struct WellSums {
    /// The well's position in the case.
    pub well: usize,
    /// What it injects.
    pub rate: f64,
    /// Its term of the pressure at the well's first end.
    pub pressure: f64,
}

impl Flow<'_> {
    /// One for each perforation in the subdomain.
    pub fn well_sums(&self) -> impl Iterator<Item = WellSums> {
        self.perforation_flows().map(|(_, &Perforation { well, weight, excess, .. }, [rate, piezometric])| {
            let Well { ends, control, .. } = self.model().case.wells[well];
            let pressure = piezometric + self.pressure_offset + self.model().hydrostatic(ends[0]);
            let correction = if matches!(control, WellControl::Rate(_)) { excess * rate } else { 0.0 };
            WellSums { well, rate, pressure: weight * pressure - correction }
        })
    }

    /// Each perforation with its cell, its rate and its piezometric pressure.
    pub(super) fn perforation_flows(&self) -> impl Iterator<Item = (usize, &Perforation, [f64; 2])> {
        self.subdomain
            .context
            .perforations
            .iter()
            .zip(&self.well_flows)
            .map(|(&(cell, perforation), &flow)| (cell, perforation, flow))
    }
}
