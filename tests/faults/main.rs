//! What goes wrong on clusters and in containers, done to real processes.
#![cfg(target_os = "linux")]

#[path = "../support/mod.rs"]
mod support;

#[cfg(feature = "mpi")]
mod checkpoints;
mod disks;
mod job;
mod launchers;
mod limits;
#[cfg(feature = "mpi")]
mod ranks;
