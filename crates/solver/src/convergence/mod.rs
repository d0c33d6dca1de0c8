//! The convergence test, which all solvers share.
//!
//! A single norm of the residual would hide a small flow beside a large one. So the test is a backward error, taken
//! separately for each of several *balances*.
//!
//! Every equation is a balance of fluxes, or a balance of forces that is converted into one. Its residual is evaluated in
//! extended precision with the subdomains' sparse matrices, so the rounding of that evaluation is negligible. The iterate
//! is then the exact solution of a problem that has these residuals as extra sources. In a resistor network, sources
//! change no flux by more than the sum of their absolute values. So the test takes 1-norms of the residual, and divides
//! each by the flow that it could disturb:
//!
//! | [`Balance`] | Residual | Divided by |
//! |---|---|---|
//! | A region | Of its interior unknowns, its internal interfaces and its rigid-body modes | The flow through the region |
//! | An interface between regions | The jump of the flux, per mortar unknown | The flow across it, and at most that through either region |
//! | A floating set of regions | The net source, with signs: the compatibility condition of its Neumann problem | The largest flow through a neighbouring region |
//!
//! The *relative residual* is the largest of these ratios, plus the machine epsilon for rounding a flux to double precision.
//!
//! A flow can be zero, so each has a floor. With Δ the range of the potentials, an interface's flow counts as at least
//! Δ × the mean conductance of its faces. A region is *at rest* if its flow is below tolerance × Δ × its least conductance.
//! Its flow then counts as that bound, or as the least flow of a region that is not at rest if this is smaller.
//! All regions together are at rest only with a Δ that the data can explain.

mod balances;
mod reference_flows;
mod regions;
mod stopping;
mod sums;

pub(crate) use self::balances::{Amplification, Conductances, ConvergenceTest, INTERIOR_SHARE, Verdict};
pub use self::regions::{Balance, Region, Regions};
pub use self::stopping::{Limits, Reason};
pub(crate) use self::stopping::{RefinementControl, Stagnation};
pub(crate) use self::sums::LocalSums;
