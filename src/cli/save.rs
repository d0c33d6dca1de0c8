//! Writes a checkpoint. The ranks take turns to send the states of their subdomains to rank 0, which writes each one
//! before it receives the next.

use std::iter;
use std::path::Path;

use riverbed_output::{Checkpoint, Section};
use riverbed_solver::{State, SubdomainState};

use crate::driver::Job;
use crate::error::Error;

/// The header of the job's checkpoint after that many iterations.
pub fn header(job: Job<'_>, iterations: usize) -> Checkpoint {
    let is_whole = job.model.partitions_meshes_whole();
    Checkpoint {
        version: if is_whole { Checkpoint::WHOLE_MESH_VERSION } else { Checkpoint::VERSION },
        fingerprint: job.model.case.fingerprint,
        iterations: iterations as u64,
        method: job.plan.method.name().into(),
        splits: job.plan.splits.iter().map(|split| split.map(|parts| parts as u64)).collect(),
    }
}

/// Writes the checkpoint, of which each rank passes its own part. It is collective, but only rank 0 learns of a failure.
pub fn write(job: Job<'_>, folder: &Path, iterations: usize, state: State) -> Result<(), Error> {
    let comm = job.comm;
    if !comm.is_root() {
        // Without the wait for its turn, all ranks' short messages would pile up in MPI's buffers on rank 0.
        let _turn: u8 = comm.receive(0);
        state.into_subdomains().map(Some).chain([None]).for_each(|subdomain| comm.send(0, subdomain));
        return Ok(());
    }
    let of_other_ranks = (1..comm.size()).flat_map(|rank| {
        comm.send(rank, 0_u8);
        iter::from_fn(move || comm.receive::<Option<SubdomainState>>(rank))
    });
    let mut sections = (state.into_subdomains().chain(of_other_ranks))
        .map(|SubdomainState { id, interface, interior }| Section { subdomain: id.0, interface, interior });
    let result = header(job, iterations).write(folder, &mut sections);
    // After a failure, the remaining ranks are still waiting to send.
    sections.for_each(drop);
    result.map_err(Error::output)
}
