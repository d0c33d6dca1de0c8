//! Verification against exact solutions, the paper's tables and independent reference solutions.
//! `docs/verification.md` lists what each module checks.

#[path = "../support/mod.rs"]
mod support;

mod balances;
mod closed_domains;
mod common;
mod conditions;
mod darcy;
mod decks;
mod dice;
#[cfg(feature = "mpi")]
mod distributed_meshes;
mod few_subdomains;
mod field_files;
mod gravity;
mod hard;
mod heads;
mod inclusions;
mod iterations;
mod layouts;
mod leaks;
mod materials;
mod meshes;
mod mortars;
mod multigrid;
mod narrow_data;
mod operator;
mod paper;
mod periodic;
mod planes;
mod proportions;
#[cfg(feature = "mpi")]
mod ranks;
mod references;
mod refusals;
mod reports;
mod samples;
mod scales;
mod slip;
mod splitting;
mod spurious_modes;
mod stokes;
mod stokes_blocks;
mod strips;
mod three_dimensions;
mod wells;
