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
/// Rough data draw a warning if the bound on their error exceeds this fraction of their total. The true error is far below the
/// bound until a feature is thinner than the smallest boxes.
const TOLERATED_UNCERTAINTY: f64 = 0.5;

impl<'a> Job<'a> {
    /// This rank's subdomains. Fails if the prescribed fluxes and sources of a closed component do not sum to zero.
    pub fn subdomains(self) -> Result<Vec<Subdomain<'a>>, Error> {
        let Self { model, plan, pool, .. } = self;
        let mut subdomains = pool.map(plan.owned.len(), |index| {
            let owned = &plan.owned[index];
            Subdomain::new(model, owned.block, &owned.cells, owned.is_first, Formulation::of(plan.method))
        });
        self.warn_of_unresolved_data(&subdomains)?;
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

    /// Warns of each block in which bisection has not resolved a source or a prescribed flux, such as a thin slanted strip.
    fn warn_of_unresolved_data(self, subdomains: &[Subdomain<'_>]) -> Result<(), Error> {
        let model = self.model;
        let is_rough = Vec::from_iter(model.block_ids().map(|block| model.may_have_rough_flows(block)));
        if !is_rough.contains(&true) {
            return Ok(());
        }
        let of = |subdomain: &Subdomain<'_>| {
            if is_rough[subdomain.block()] { subdomain.data_errors() } else { Ok([0.0; 4]) }
        };
        let terms = self.all(self.pool.map(subdomains.len(), |index| of(&subdomains[index])))?;
        let sums = sum_rows(self.comm, is_rough.len(), subdomains.iter().map(Subdomain::block).zip(terms));
        for (block, sums) in model.block_ids().zip(sums) {
            let kinds = [("source", "\"wells\""), ("boundary", "\"flow_rate\" with \"where\"")]
                .into_iter()
                .zip(sums.chunks(2));
            for ((key, remedy), sums) in kinds.filter(|(_, sums)| sums[1] > TOLERATED_UNCERTAINTY * sums[0]) {
                log::warn!(
                    "{}: this has features that are too thin to integrate, so its total of {:.2e} may be off by {:.1e}; refine \
                     the grid, or prescribe the total by {remedy}",
                    model.place(block, key),
                    sums[0],
                    sums[1]
                );
            }
        }
        Ok(())
    }

    /// Per component of the domain, the sums over all its subdomains. They are 0 if it is not closed.
    fn compatibility_totals(self, subdomains: &[Subdomain<'_>]) -> Result<Vec<Compatibility>, Error> {
        let components = &self.model.components;
        let terms = self.all(self.pool.map(subdomains.len(), |index| {
            let is_closed = components[subdomains[index].domain_component()].closed;
            if is_closed { subdomains[index].compatibility() } else { Ok(Compatibility::default()) }
        }))?;
        let rows = terms.iter().map(
            |&Compatibility { net, gross, accurate, uncertainty, by_rules: [sum, error] }| {
                [net, gross, accurate, uncertainty, sum, error]
            },
        );
        let sums = sum_rows(
            self.comm,
            components.len(),
            subdomains.iter().map(Subdomain::domain_component).zip(rows),
        );
        Ok(sums
            .into_iter()
            .map(|[net, gross, accurate, uncertainty, by_rules @ ..]| Compatibility {
                net,
                gross,
                accurate,
                uncertainty,
                by_rules,
            })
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
        if accurate.abs() > total.uncertainty + INPUT_PRECISION * gross {
            log::warn!(
                "{}: the prescribed flows and sources of this closed part of the domain miss their balance by {:.1e} of their total. \
                 That is within what the grid resolves, so they are scaled to balance",
                place(),
                net.abs() / gross
            );
        } else if net.abs() > ROUNDING * gross {
            log::info!(
                "{}: removed an imbalance of {net:.3e}, left by quadrature, by changing the prescribed flows by a fraction of {:.1e}",
                place(),
                net.abs() / gross
            );
        }
        Ok(())
    }
}

/// Whether the data of a component miss their balance by more than quadrature, the grid's resolution and rounding explain.
fn is_unbalanced(total: &Compatibility) -> bool {
    let estimates = [[total.accurate, total.uncertainty], total.by_rules];
    estimates.into_iter().all(|[sum, error]| sum.abs() > error + INPUT_PRECISION * total.gross)
}
