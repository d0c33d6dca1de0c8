//! The input from which mortars are chosen.

use riverbed_case::Case;
use riverbed_geometry::{BlockId, Body, Interface, Phase};

/// The cells of a case's block that have one phase.
#[derive(Clone, Debug)]
pub struct Part {
    /// The block's position in the case.
    pub block: usize,
    pub phase: Phase,
    /// The positions of the block's materials that have cells of this physics.
    pub materials: Vec<u16>,
}

/// The model's blocks, with their geometry and their interfaces.
#[derive(Clone, Copy)]
pub struct Blocks<'a> {
    pub case: &'a Case,
    pub parts: &'a [Part],
    pub bodies: &'a [Body],
    pub interfaces: &'a [Interface],
}

impl Blocks<'_> {
    pub fn is_free(self, block: BlockId) -> bool {
        self.parts[block].phase != Phase::Porous
    }

    /// The dimension of the interfaces: 1 or 2.
    pub fn interface_dimension(self) -> usize {
        self.bodies[0].dimension() - 1
    }
}
