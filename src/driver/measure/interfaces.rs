//! The summary's figures for each interface.

use std::collections::HashSet;

use riverbed_discretization::Flow;
use riverbed_geometry::{BlockId, InterfaceId};

use super::totals::{BlockTotals, Exchange};
use crate::driver::job::Job;
use crate::driver::reductions::sum_rows;
use crate::summary::{Interface, MortarErrors};

impl Job<'_> {
    /// `error_offsets` has, per component of the domain, what is added to the mortar when errors are measured.
    pub(super) fn interface_figures(
        self,
        flows: &[Flow<'_>],
        exchanges: &[[Exchange; 2]],
        totals: &[BlockTotals],
        error_offsets: &[f64],
    ) -> Vec<Interface> {
        let Self { model, comm, .. } = self;
        let errors = flows
            .iter()
            .flat_map(|flow| flow.square_mortar_errors(error_offsets[flow.subdomain.domain_component()]));
        let errors = sum_rows(comm, model.interfaces.len(), errors);
        let in_case: HashSet<[usize; 2]> =
            model.case.interfaces.iter().map(|choice| choice.between).collect();
        // The rounding error of a flux grows with the flow beside it. So the reported flux is that of the
        // porous block, or of the block with the slower flow.
        let rounding = |block: BlockId| (model.is_free(block), totals[model.case_block(block)].cell_flow);
        let exchange = |interface: InterfaceId| {
            let [a, b] = model.interfaces[interface].blocks;
            exchanges[interface][usize::from(rounding(b) < rounding(a))]
        };

        let figures = |([a, b], parts): ([usize; 2], Vec<InterfaceId>)| {
            let total =
                |term: &dyn Fn(InterfaceId) -> f64| parts.iter().fold(0.0, |sum, &part| sum + term(part));
            let (forward, backward) =
                (total(&|part| exchange(part).forward), total(&|part| exchange(part).backward));
            // The blocks are listed in the order of the case's entry for their interface, if it has one.
            let (between, forward, backward) = if in_case.contains(&[b, a]) {
                ([b, a], backward, forward)
            } else {
                ([a, b], forward, backward)
            };
            let (mortar, unknowns) = model.describe_mortar(&parts);
            let [gauss, midpoint] = [0, 1].map(|rule| total(&|part| errors[part][rule]).sqrt());
            Interface {
                between: between.map(|block| model.case.blocks[block].name.clone()),
                flux: forward - backward,
                forward,
                backward,
                mismatch: total(&|part| exchanges[part][0].net() - exchanges[part][1].net()).abs(),
                mortar,
                unknowns,
                errors: model
                    .exact_on(parts[0])
                    .map(|_| MortarErrors { mortar: gauss, mortar_midpoint: midpoint }),
            }
        };
        model.case_interfaces().into_iter().map(figures).collect()
    }
}
