//! What one subdomain contributes to the convergence test.

/// Sums over a subdomain's unknowns. All are fluxes, unless they are said to be potentials.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LocalSums {
    /// Σ |r| over the interior balances of fluxes.
    pub flux_residual: f64,
    /// Σ r over the interior potentials.
    pub net_source: f64,
    /// Σ w |r| over the interior balances of forces, where w is the flux that a unit force drives through its own face.
    pub force_residual: f64,
    /// The same over the equations of the fixing unknowns.
    pub fixing_residual: f64,
    /// The largest change of a flux in the last step of iterative refinement, if there was one.
    pub last_change: Option<f64>,
    /// The flow through the subdomain.
    pub flow: f64,
    /// The least and the greatest potential.
    pub potentials: [f64; 2],
    /// The largest potential that would balance the load on a single unknown.
    pub load_scale: f64,
    /// The largest magnitude of a prescribed potential.
    pub largest_prescribed: f64,
}

impl Default for LocalSums {
    fn default() -> Self {
        Self {
            flux_residual: 0.0,
            net_source: 0.0,
            force_residual: 0.0,
            fixing_residual: 0.0,
            last_change: None,
            flow: 0.0,
            potentials: [f64::INFINITY, f64::NEG_INFINITY],
            load_scale: 0.0,
            largest_prescribed: 0.0,
        }
    }
}
