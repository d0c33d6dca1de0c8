//! The solver against mathematics, the paper and reference solutions. `docs/verification.md` is the guide.

#[path = "../support/mod.rs"]
mod support;

mod balances;
mod closed_domains;
mod common;
mod darcy;
mod few_subdomains;
mod gravity;
mod iterations;
mod layouts;
mod meshes;
mod mortars;
mod operator;
mod paper;
mod pockets;
#[cfg(feature = "mpi")]
mod ranks;
mod references;
mod refusals;
mod samples;
mod scales;
mod seams;
mod slip;
mod splitting;
mod stokes;
mod stokes_blocks;
mod strips;
mod three_dimensions;
