//! The iterate of the monolithic system in extended precision: its start, its true residual, and the solutions that it gives.

use riverbed_linalg::{DoubleDouble, TripleDouble};

use super::system::MonolithicSystem;
use crate::convergence::Verdict;
use crate::local::{Load, LocalSolution};
use crate::state::State;

impl MonolithicSystem {
    /// All potentials at one of the Dirichlet values, so that a large common potential costs no digits.
    pub(crate) fn default_guess(&self, load: &Load) -> Vec<TripleDouble> {
        let potential = load.reference_potential(&self.comm);
        let numberings = self.subdomains.iter().map(|subdomain| &subdomain.equations.numbering);
        let interior =
            numberings.flat_map(|numbering| &numbering.is_potential[..numbering.interior]).copied();
        let is_potential = interior.chain(self.layout.ids.iter().map(|id| id.is_potential()));
        is_potential
            .map(|is_potential| TripleDouble::from(if is_potential { potential } else { 0.0 }))
            .collect()
    }

    /// The values of `start`, completed by the default guess. That alone is taken if the load drives no flow, since it is then
    /// the exact solution, and any other would leave a flow that is all error.
    pub(crate) fn starting_guess(&self, load: &Load, start: Option<&State>) -> Vec<TripleDouble> {
        let mut x = self.default_guess(load);
        let Some(state) = start else { return x };
        if !load.drives_flow(&self.comm, self.subdomains.iter().map(|own| &*own.equations.numbering)) {
            return x;
        }
        for (subdomain, local) in self.subdomains.iter().zip(&self.layout.subdomains) {
            let own = &mut x[subdomain.interior_places()];
            let saved = state.interior(local.id).filter(|values| values.len() == own.len());
            own.iter_mut().zip(saved.unwrap_or_default()).for_each(|(x, &value)| *x = value.into());
        }
        let mut mortar: Vec<DoubleDouble> = x[self.interior..].iter().map(|x| x.head).collect();
        state.restore(&self.layout, &mut mortar);
        self.layout.copy_from_owners(&self.comm, &mut mortar);
        x[self.interior..].iter_mut().zip(mortar).for_each(|(x, value)| *x = value.into());
        x
    }

    /// All of this rank's unknowns, whose values are given by their places.
    pub(crate) fn state(&self, value: impl Fn(usize) -> DoubleDouble) -> State {
        let own = self.subdomains.iter().zip(&self.layout.subdomains);
        let interiors =
            own.map(|(subdomain, local)| (local.id, subdomain.interior_places().map(&value).collect()));
        State::local(&self.layout, (self.interior..self.length()).map(&value))
            .with_interiors(interiors.collect())
    }

    /// b − A x with zeros for the ghosts, and the verdict on it. `step` is the last change of x, if an inner solver that is
    /// close to exact has made it.
    pub(crate) fn residual(
        &mut self,
        load: &Load,
        x: &[TripleDouble],
        step: Option<&[f64]>,
    ) -> (Vec<f64>, Verdict) {
        let Self { comm, pool, layout, subdomains, .. } = &*self;
        let mut residual = vec![0.0; self.length()];
        let (parts, _) = self.split(&mut residual);
        let results =
            pool.map_items(parts, |index, part| subdomains[index].residual(&load.0[index], (x, step), part));
        let (terms, sums): (Vec<_>, Vec<_>) = results.into_iter().unzip();

        let mut on_mortar = layout.assemble_exactly(comm, &terms);
        residual[self.interior..].copy_from_slice(&on_mortar.sum);
        self.clear_ghosts(&mut residual);
        on_mortar
            .sum
            .iter_mut()
            .zip(&self.flux_per_residual)
            .for_each(|(residual, weight)| *residual *= weight);
        (residual, self.test.check_true(&self.layout, &on_mortar, &sums))
    }

    /// Per subdomain of this rank.
    pub(crate) fn solutions(&self, load: &Load, x: &[TripleDouble]) -> Vec<LocalSolution> {
        let subdomains = &self.subdomains;
        self.pool.map(subdomains.len(), |index| subdomains[index].solution(&load.0[index], x))
    }
}
