//! Fault injection on real processes: the signals, full disks, lost ranks, wrong launchers and resource
//! limits that occur on clusters and in containers.
#![cfg(target_os = "linux")]

#[path = "../support/mod.rs"]
mod support;

#[cfg(feature = "mpi")]
mod batch;
#[cfg(feature = "mpi")]
mod checkpoints;
mod disks;
mod job;
mod launchers;
mod limits;
#[cfg(feature = "mpi")]
mod multigrid;
#[cfg(feature = "mpi")]
mod ranks;
#[path = "../../build/rpath.rs"]
mod rpath;
#[cfg(feature = "mpi")]
mod settings;
