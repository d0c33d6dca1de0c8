//! A face between free flow and a porous material of the same grid.
//!
//! It is coupled as a face between two blocks with matching grids is: its pressure is a mortar unknown, with the
//! [Robin coupling](super::split_face). Where the porous cell has [two-point fluxes](crate::darcy), the compact formulation eliminates
//! that pressure, and the two sides share the face's normal velocity instead.

use riverbed_geometry::{BlockId, CellIndex, Grid, InterfaceId, Phase, Side};
use riverbed_solver::MortarId;

use crate::cells::Cells;
use crate::model::Model;
use crate::roles;

/// The face, as its porous cell has it.
pub struct PhaseFace<'a> {
    /// The free and the porous block.
    pub blocks: [BlockId; 2],
    /// The porous block's.
    pub grid: &'a Grid,
    pub porous_cell: CellIndex,
    pub side: Side,
}

impl<'a> PhaseFace<'a> {
    /// The face in a slot of a cell of either block.
    pub fn new(model: &'a Model, block: BlockId, cells: &dyn Cells, cell: usize, slot: usize) -> Self {
        let ((porous, grid), side) = (model.porous_phase(block), Side::from_number(slot));
        let own = cells.grid_index(cell).expect("a block with materials is a grid");
        let other = grid.wrap(side.neighbour(own)).expect("the face is inside the grid");
        if block != porous {
            return Self { blocks: [block, porous], grid, porous_cell: other, side: side.opposite() };
        }
        let phase = grid.material(other).and_then(|(_, phase)| phase).unwrap_or(Phase::Free);
        let free = model.parts_of(model.case_block(block)).find(|&free| model.phase(free) == phase);
        Self { blocks: [free.expect("each phase has a block"), porous], grid, porous_cell: own, side }
    }

    /// Its mortar unknown, given its number in the grid. A shared velocity belongs to the porous block's internal group, since
    /// the convergence test must compare its error with the seepage.
    pub fn mortar(&self, model: &Model, number: u64, may_share_velocity: bool) -> MortarId {
        if may_share_velocity && model.is_two_point(self.blocks[1], self.grid, self.porous_cell) {
            return MortarId::potential(model.internal_group(self.blocks[1]), number).to_flux_density();
        }
        let interface = model.interfaces.partition_point(|interface| interface.blocks < self.blocks);
        roles::pressure_id(InterfaceId(interface), number)
    }
}
