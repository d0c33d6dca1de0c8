//! What a solve leaves.

use riverbed_solver::State;

use crate::summary::Summary;

/// The results of one solve, on one rank.
pub struct Solved<T> {
    /// The same on all ranks.
    pub summary: Summary,
    /// What the caller has taken from this rank's fields.
    pub kept: T,
    /// This rank's iterate, as a starting guess for another load.
    pub state: State,
}
