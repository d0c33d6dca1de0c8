//! This rank's subdomains, with the compatibility condition of closed components imposed on their data.

use riverbed_discretization::{Compatibility, DomainComponent, Formulation, Subdomain};

use super::job::Job;
use super::reductions::sum_rows;
use crate::error::Error;

/// The data of a closed component may miss their balance by this fraction, since users write numbers such as
/// 1/3 to a few digits.
const INPUT_PRECISION: f64 = 1e-6;
/// An imbalance below this fraction of the data is a rounding error, and is removed without a message.
const ROUNDING: f64 = 1e-13;

impl<'a> Job<'a> {
    /// This rank's subdomains. Fails if the prescribed fluxes and sources of a closed component do not sum to zero.
    pub fn subdomains(self) -> Result<Vec<Subdomain<'a>>, Error> {
        let Self { model, plan, pool, .. } = self;
        let mut subdomains = pool.map(plan.owned.len(), |index| {
            let owned = &plan.owned[index];
            Subdomain::new(model, owned.block, &owned.cells, owned.is_first, Formulation::of(plan.method))
        });
        if model.components.iter().any(|component| component.closed) {
            let totals = self.compatibility_totals(&subdomains)?;
            let (cut_off, others): (Vec<_>, Vec<_>) = (model.components.iter().zip(&totals))
                .partition(|(component, total)| is_unbalanced(total) && self.is_cut_off(component));
            others
                .into_iter()
                .try_for_each(|(component, total)| self.check_compatibility(component, total))?;
            self.warn_of_cut_off(&cut_off);
            for subdomain in &mut subdomains {
                subdomain.remove_imbalance(&totals[subdomain.domain_component()]);
            }
        }
        Ok(subdomains)
    }

    /// Per component of the domain, the sums over all its subdomains. They are 0 if it is not closed.
    fn compatibility_totals(self, subdomains: &[Subdomain<'_>]) -> Result<Vec<Compatibility>, Error> {
        let components = &self.model.components;
        let terms = self.all(self.pool.map(subdomains.len(), |index| {
            let is_closed = components[subdomains[index].domain_component()].closed;
            if is_closed { subdomains[index].compatibility() } else { Ok(Compatibility::default()) }
        }))?;
        let rows = terms.iter().map(|terms| [terms.net, terms.gross, terms.accurate, terms.uncertainty]);
        let sums = sum_rows(
            self.comm,
            components.len(),
            subdomains.iter().map(Subdomain::domain_component).zip(rows),
        );
        Ok(sums
            .into_iter()
            .map(|[net, gross, accurate, uncertainty]| Compatibility { net, gross, accurate, uncertainty })
            .collect())
    }

    /// Whether the closed cells of a field may be what separates a component from the case's pressure conditions, as they
    /// do the stray cells at the edge of a map.
    fn is_cut_off(self, component: &DomainComponent) -> bool {
        let model = self.model;
        model.case.blocks[model.case_block(component.representative.block)].has_closed_cells()
            && model.components.iter().any(|other| !other.closed)
    }

    fn warn_of_cut_off(self, components: &[(&DomainComponent, &Compatibility)]) {
        let Some((first, _)) = components.first() else { return };
        let at = self.model.place_in_pores(first).map_or(String::new(), |point| format!(", as at {point}"));
        log::warn!(
            "{}: closed cells cut a part of the domain off from every prescribed pressure{at}. Its sources and prescribed \
             flows do not balance, so their excess is left out. Such parts: {}; flow left out: {:.3e}",
            self.model.place(first.representative.block, "boundary"),
            components.len(),
            components.iter().map(|(_, total)| total.net.abs()).sum::<f64>()
        );
    }

    /// Refuses an imbalance that the quadrature error cannot explain, and logs one that it can.
    fn check_compatibility(self, component: &DomainComponent, total: &Compatibility) -> Result<(), Error> {
        let &Compatibility { net, gross, accurate, .. } = total;
        let place = || self.model.place(component.representative.block, "boundary");
        if is_unbalanced(total) {
            let (more, less) = if accurate > 0.0 { ("leaves", "enters") } else { ("enters", "leaves") };
            let amount: f64 = format!("{:.5e}", accurate.abs()).parse().unwrap_or(accurate);
            let amount = if amount < 1e-4 { format!("{amount:e}") } else { amount.to_string() };
            let remedy = match self.model.place_in_pores(component) {
                Some(point) => format!(
                    "the pores at {point} are a dead end, so drive the flow by a pressure, or let it enter through a block of \
                     free flow in front of the sample"
                ),
                None => "correct them, or give one side a pressure".into(),
            };
            return Err(Error::input(format!(
                "{}: no side of this connected component of the domain has a prescribed pressure, so its prescribed flows and \
                 sources must balance, but their imbalance is {amount}: that much more {more} than {less}; {remedy}",
                place()
            )));
        }
        if net.abs() > ROUNDING * gross {
            log::info!(
                "{}: removed an imbalance of {net:.3e}, left by quadrature, by changing the prescribed flows by a fraction of {:.1e}",
                place(),
                net.abs() / gross
            );
        }
        Ok(())
    }
}

/// Whether the data of a component miss their balance by more than quadrature and rounding explain.
fn is_unbalanced(total: &Compatibility) -> bool {
    total.accurate.abs() > total.uncertainty + INPUT_PRECISION * total.gross
}
