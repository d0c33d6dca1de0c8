//! What the block preconditioner needs to know about a subdomain's matrix, and cannot read from its entries.

/// Hints for the [multigrid solver](crate::multigrid). They affect its speed, and never the solution.
#[derive(Debug, Default)]
pub struct Hints {
    /// Every flux density. One that is listed several times has the sum of those volumes.
    pub flux_densities: Vec<FluxDensity>,
    /// Flux densities that pass through a resistance, each with that part of its diagonal entry of A. The flow of their
    /// neighbours cannot drag them through it, so the reciprocal bounds their entry of W.
    pub resistances: Vec<(u32, f64)>,
    /// The diagonal matrix Γ that approximates the inverse of D A⁻¹Dᵀ for potentials that oscillate from one unknown to the
    /// next. Unknowns that are not listed have 0.
    pub inverse_masses: Vec<(u32, f64)>,
    /// Interior potentials and multipliers that the preconditioner eliminates, in an order that has no zero pivot. Every
    /// interior multiplier must be among them.
    pub condensed: Vec<Condensed>,
}

/// The place of a flux density in a vector field.
#[derive(Clone, Copy, Debug)]
pub struct FluxDensity {
    /// Its number in the subdomain.
    pub unknown: u32,
    /// Its component. The preconditioner ignores the entries of A between different components.
    pub component: u8,
    /// The force on it under a unit gradient of the potential.
    pub volume: f64,
}

/// An unknown for static condensation.
#[derive(Clone, Copy, Debug)]
pub struct Condensed {
    /// Its number in the subdomain.
    pub unknown: u32,
    /// Those with the same number here are eliminated together, as a small dense matrix. The preconditioner ignores the
    /// entries between different blocks, so these must be potentials' entries that only make C less positive.
    pub block: u32,
}
