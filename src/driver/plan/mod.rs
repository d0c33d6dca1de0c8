//! How the blocks are split into subdomains, and which rank owns each. Neither changes the discrete solution.

mod meshes;
mod owners;
mod splits;
mod strategy;

use std::collections::HashSet;

use riverbed_case::Method;
use riverbed_discretization::Model;
use riverbed_geometry::{BlockId, Point, Split, SubdomainCells};
use riverbed_parallel::Communicator;
use riverbed_solver::SubdomainId;

pub use self::splits::{aspect_limits, bending_amplification, is_too_slender};
pub use self::strategy::Strategy;
use crate::error::Error;

/// A subdomain that this rank owns.
pub struct OwnedSubdomain {
    pub id: SubdomainId,
    pub block: BlockId,
    pub cells: SubdomainCells,
    /// Whether it has the lowest id in its connected component of the block.
    pub is_first: bool,
}

/// The subdomains of all ranks, numbered block by block.
pub struct Plan {
    pub method: Method,
    /// Per block.
    pub splits: Vec<Split>,
    /// Per subdomain, the rank that owns it.
    pub owners: Vec<u32>,
    /// Per subdomain, its block.
    pub blocks: Vec<BlockId>,
    /// This rank's subdomains, by increasing id.
    pub owned: Vec<OwnedSubdomain>,
}

impl Plan {
    /// Divides the blocks and assigns the subdomains to ranks. It is collective, and every rank finds the same
    /// assignment.
    pub fn new(
        model: &Model,
        comm: &Communicator,
        Strategy { method, splits }: Strategy,
    ) -> Result<Self, Error> {
        let mut all = owners::divide_blocks(model, comm, &splits)?;
        let owners = owners::choose_owners(model, &all, comm.size());
        meshes::deliver(comm, &mut all, &owners);
        let blocks = all.iter().map(|&(block, _)| block).collect();

        let (mut seen, mut owned) = (HashSet::new(), Vec::new());
        for (number, (block, cells)) in all.into_iter().enumerate() {
            let is_first = seen.insert((block, cells.component));
            if owners[number] as usize == comm.rank() {
                owned.push(OwnedSubdomain { id: SubdomainId(number as u32), block, cells, is_first });
            }
        }
        Ok(Self { method, splits, owners, blocks, owned })
    }

    /// The centres of this rank's subdomains.
    pub fn centres(&self) -> Vec<Point> {
        self.owned.iter().map(|subdomain| subdomain.cells.centre).collect()
    }
}
