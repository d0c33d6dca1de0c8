//! A Krylov method on the [monolithic system](crate::monolithic), with a block preconditioner made of hypre's BoomerAMG.
//!
//! With u the flux densities and p the potentials, the system is
//!
//! ```text
//! [−A  Dᵀ] [u]   [f]
//! [ D  C ] [p] = [g]
//! ```
//!
//! The preconditioner is its upper block triangle, with the Schur complement S = D A⁻¹Dᵀ + C in place of C. Two
//! approximations make it cheap:
//!
//! ```text
//! A⁻¹ ≈ one V-cycle on A without the entries between different components,
//! S⁻¹ ≈ Γ + one V-cycle on D W Dᵀ + C,      W = diag(A⁻¹v) / diag(v).
//! ```
//!
//! Γ and the volumes v are the discretisation's [hints](crate::Hints). Γ is right for potentials that oscillate, as the
//! inverse pressure mass matrix is for Stokes flow. W is the flux density that a uniform gradient drives, so the second term
//! is right for potentials that vary slowly along narrow passages, as lubrication theory is.
//!
//! | File | Job |
//! |---|---|
//! | `condensation` | Eliminates small groups of interior unknowns exactly, so that the rest has the form above |
//! | `reduced` | The entries of that rest, and the kind of each unknown |
//! | `block` | Numbers one diagonal block across the ranks, assembles its rows, and applies its V-cycle |
//! | `network` | Reads a block's rows as a resistor network, and colours its nodes red and black |
//! | `first_level` | What shrinks a block before hypre gets it: `red_black` by exact elimination, or `aggregation` of `aggregates` |
//! | `galerkin` | The matrix that is left for hypre |
//! | `constraints` | The mortar unknowns that act on flux densities, which are eliminated into A |
//! | `preconditioner` | Builds the two blocks, and applies the triangle |
//! | `krylov` | CG if the system is positive definite, and otherwise GMRES |
//! | `solver` | Iterative refinement around that, ended by the [convergence test](crate::convergence) |

mod aggregates;
mod aggregation;
mod block;
mod condensation;
mod constraints;
mod first_level;
mod galerkin;
mod krylov;
mod network;
mod preconditioner;
mod red_black;
mod reduced;
mod solver;

pub use self::solver::MultigridSolver;
