//! PETSc's linear solvers, for a symmetric matrix whose rows are shared among ranks.
//!
//! Open a `Session`, give it default options, and make a `Solver`. All ranks must make the same calls
//! in the same order; a call then fails on all of them or on none.

#![cfg(feature = "link")]
// Every call into PETSc is unsafe, and this crate exists to hold them.
#![allow(unsafe_code)]

mod ffi;
mod session;
mod solver;
mod start;

pub use session::Session;
pub use solver::Solver;

/// Why PETSc gave no solution.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// MPI cannot start a second time.
    #[error("PETSc needs MPI, which has been finalised")]
    Finalised,
    /// The matrix does not fit `PetscInt`.
    #[error("the matrix has too many rows or entries for PETSc's 32-bit indices")]
    TooLarge,
    /// A call failed, with this message.
    #[error("PETSc failed: {0}")]
    Call(String),
    /// The factors outgrew the room that their analysis had foreseen.
    #[error("PETSc's factorisation ran out of working memory")]
    Workspace,
    /// A pivot vanished, or the preconditioner failed otherwise.
    #[error(
        "PETSc could not factor the matrix: the boundary conditions do not determine a flow, or PETSC_OPTIONS \
         chooses a method that fails on this indefinite matrix"
    )]
    Breakdown,
}
