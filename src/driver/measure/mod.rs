//! The figures of the summary, from the subdomains' flows: mean pressures, outflows, mass balances and errors.
//!
//! Each subdomain gives its terms of a sum or a maximum, which is then completed over the ranks. So every
//! method here is collective, and every rank gets the same figures.

mod blocks;
mod interfaces;
mod materials;
mod pressure_level;
mod totals;
mod warnings;

use riverbed_discretization::Flow;

use super::job::Job;
use super::reductions::sum_rows;
use crate::error::Error;
use crate::summary::{Block, Interface, Named, PlaneFlow, Well};

/// The parts of the summary that describe the flow.
pub(super) struct Figures {
    pub blocks: Named<Block>,
    pub interfaces: Vec<Interface>,
    pub planes: Named<PlaneFlow>,
    pub wells: Named<Well>,
}

impl Job<'_> {
    /// Shifts the pressure of each closed component to a mean of 0, measures the flows, and warns of doubtful
    /// results.
    pub(super) fn measure(self, flows: &mut [Flow<'_>]) -> Result<Figures, Error> {
        let error_offsets = self.normalise_pressure(flows);
        let flows = &*flows;
        let balances = self.all(self.pool.map(flows.len(), |index| flows[index].balance()))?;
        let totals = self.block_totals(flows, &balances)?;
        let exchanges = self.exchanges(&balances);
        let blocks = self.block_figures(flows, &balances, &totals, &error_offsets)?;
        warnings::warn_of_seepage_near_rounding(self.model, &totals);
        warnings::warn_of_leaks(self.model, &exchanges, &totals);
        let mut interfaces = self.interface_figures(flows, &exchanges, &totals, &error_offsets);
        interfaces.extend(self.contact_figures(flows));
        Ok(Figures {
            blocks,
            interfaces,
            planes: self.plane_figures(flows)?,
            wells: self.well_figures(flows),
        })
    }

    fn well_figures(self, flows: &[Flow<'_>]) -> Named<Well> {
        let Self { model, comm, .. } = self;
        if model.case.wells.is_empty() {
            return Named(Vec::new());
        }
        let terms = flows.iter().flat_map(Flow::well_sums).map(|own| (own.well, [own.rate, own.pressure]));
        let sums = sum_rows(comm, model.case.wells.len(), terms);
        let figures =
            model.case.wells.iter().zip(sums).enumerate().map(|(position, (well, [rate, pressure]))| {
                let pressure = well.radius.map(|_| pressure);
                let head = model
                    .case
                    .heads
                    .zip(pressure)
                    .map(|(heads, pressure)| heads.head(pressure, well.ends[0]));
                (
                    well.name.clone(),
                    Well { rate, pressure, head, open_fraction: model.open_fraction(position) },
                )
            });
        Named(figures.collect())
    }

    fn plane_figures(self, flows: &[Flow<'_>]) -> Result<Named<PlaneFlow>, Error> {
        let figures = self.model.case.output.planes.iter().map(|plane| {
            let terms = self.all(self.pool.map(flows.len(), |index| flows[index].plane_flows(plane)))?;
            let [forward, backward] =
                sum_rows(self.comm, 1, terms.into_iter().map(|terms| (0_usize, terms)))[0];
            Ok((plane.name.clone(), PlaneFlow { flux: forward - backward, forward, backward }))
        });
        figures.collect::<Result<_, _>>().map(Named)
    }
}
