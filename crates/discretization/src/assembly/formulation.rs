//! Two sets of unknowns for the same discrete solution.

use riverbed_case::Method;

/// The algebraic form in which a subdomain is assembled. Both give the same pressures and fluxes.
///
/// | | `Hybrid` | `Compact` |
/// |---|---|---|
/// | Viscous term | The symmetric gradient | The vector Laplacian, plus boundary terms |
/// | Internal interface of free flow | Each side has its own normal velocity, and a normal stress joins them | The two sides share one normal velocity |
/// | A face between free flow and a lumped porous material | Its pressure joins the two sides | They share its normal velocity |
/// | Porous grid with a diagonal K | Face pressures | Cell pressures, and the face pressures that cannot be eliminated |
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Formulation {
    /// Each subdomain is a boundary value problem of its own, with a positive semi-definite Schur complement.
    Hybrid,
    /// The fewest unknowns and entries, in blocks that are close to M-matrices, with the solver's
    /// [hints](riverbed_solver::Hints) for a block preconditioner.
    Compact,
}

impl Formulation {
    /// The one that a method needs.
    pub fn of(method: Method) -> Self {
        match method {
            Method::Cg | Method::Petsc => Self::Hybrid,
            Method::Multigrid => Self::Compact,
        }
    }
}
