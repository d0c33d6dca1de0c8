//! The model, and its queries about blocks.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use riverbed_case::{Block, BlockShape, BoundaryPart, Case, Condition, Material, Permeability, Physics};
use riverbed_geometry::{
    BlockId, Body, BoxIndex, Interface, InterfaceId, Period, Phase, PlanarBoundary, Point, Side,
};
use riverbed_solver::MortarId;
use serde::{Deserialize, Serialize};

use super::composition::Composition;
use crate::error::ModelWarning;
use crate::mortar::{Blocks, Mortar, Part, PatchSide};
use crate::vector::{difference, dot};

/// In a list by [side](Side::number) of a block's bounding box, the entry for the rest of its boundary, such as
/// the walls of cut-outs. A case calls it `other`.
pub const OTHER_SIDE: usize = 6;
/// The length of such a list.
pub const SIDE_SLOTS: usize = OTHER_SIDE + 1;

/// A face's entry in such a list, given the side of the bounding box that it lies on.
pub(crate) fn side_slot(side: Option<Side>) -> usize {
    side.map_or(OTHER_SIDE, Side::number)
}

/// A validated case, with its geometry and its mortars.
///
/// Each of its blocks has one physics. A block of the case that has materials becomes one for each [`Phase`] that it has cells
/// of, and so none if it is all solid. A [`BlockId`] always stands for a block of the model.
#[derive(Debug)]
pub struct Model {
    /// What the user asked for.
    pub case: Case,
    /// 2 or 3.
    pub dimension: usize,
    /// Per block, its cells.
    pub bodies: Vec<Body>,
    /// The pairs of blocks that touch. Those between two phases of one grid have no patches.
    pub interfaces: Vec<Interface>,
    /// The connected components of the domain.
    pub components: Vec<DomainComponent>,
    /// What looks like a mistake, but can be solved.
    pub warnings: Vec<ModelWarning>,
    /// The bounding box of the domain, and its periodic axes. The hydrostatic pressure is zero at x₀, its low corner.
    pub period: Period,
    /// Per block, what it is of the case. They are sorted by the case's blocks, and then by phase.
    pub(super) parts: Vec<Part>,
    /// Per block of the case.
    pub(super) compositions: Vec<Option<Box<Composition>>>,
    /// Per block of the case, where it touches blocks that have materials.
    pub(super) covers: Vec<Covers>,
    /// Per block.
    pub(super) boundaries: Vec<BlockBoundary>,
    /// Per interface and patch.
    pub(super) mortars: Vec<Vec<Mortar>>,
    /// The conditions that prescribe a flow rate, by the case's block and their position in its `boundary`.
    pub(super) flow_rates: BTreeMap<[usize; 2], SharedPressure>,
    /// Per well.
    pub(super) wells: Vec<SharedPressure>,
}

/// The faces of a condition with a flow rate, or the cells of a well, which all have one pressure.
#[derive(Debug)]
pub(super) struct SharedPressure {
    /// The components that it joins, sorted. There is at least one.
    pub members: Vec<BlockComponent>,
    /// The area of the faces in the first member's block, or the fraction of the well that is open.
    pub size: f64,
    /// Where the pressure is unknown, it is this mortar unknown.
    pub id: MortarId,
}

/// A porous cell that a [well](crate::wells) is open in.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Perforation {
    /// The cell's [global number](crate::cells::Cells::global_number).
    pub cell: u64,
    /// The well's position in the case.
    pub well: usize,
    /// From the cell's centre to the well.
    pub offset: Point,
    /// R.
    pub resistance: f64,
    /// The well's true pressure is p_w − Σ excess × q, where R has been raised to be positive.
    pub excess: f64,
    /// Its part of the well's Σ 1/R.
    pub weight: f64,
}

/// The planar boundaries of blocks with materials that face one block. A face there is a wall where it meets a solid.
#[derive(Debug, Default)]
pub(super) struct Covers {
    /// Each with the position of its block in the case.
    pub boundaries: Vec<(usize, PlanarBoundary)>,
    /// Of their rectangles, in the plane of the block's own faces.
    pub index: BoxIndex,
}

/// How a block is connected to the boundary conditions and to other blocks.
#[derive(Debug, Default)]
pub(super) struct BlockBoundary {
    /// They are kept only while the model is built.
    pub planar: Vec<PlanarBoundary>,
    /// The patches of all its interfaces.
    pub patches: Vec<PatchSide>,
    /// Of those patches, in the plane of the block's own faces.
    pub patch_index: BoxIndex,
    /// Per [side slot](side_slot), the positions of its conditions in the block's `boundary`.
    pub side_conditions: [Range<usize>; SIDE_SLOTS],
    /// The same per boundary id of a mesh whose faces have conditions through a physical name.
    pub named_conditions: HashMap<u32, Range<usize>>,
    /// Sorted by cell.
    pub perforations: Vec<Perforation>,
    /// Where its conditions and walls act, each with its area.
    pub exposed: BTreeMap<ExposedPart, f64>,
    /// Whether one of the block's own conditions or wells prescribes a pressure or a normal stress.
    pub has_pressure: bool,
    /// See [`Model::is_enclosed_fluid`].
    pub enclosed_fluid: bool,
    /// Per connected component of the block, its position in [`Model::components`].
    pub domain_components: Vec<usize>,
}

/// A part of a block's boundary that other blocks do not entirely cover.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct ExposedPart {
    /// The connected component of the block.
    pub component: u32,
    /// The axis that it is normal to, if any.
    pub normal_axis: Option<usize>,
    /// The position of its condition in the block's `boundary`; `None` for a wall.
    pub condition: Option<usize>,
    /// Its [side slot](side_slot).
    pub slot: usize,
    /// Whether that condition ties its pressure or its normal stress to a prescribed one.
    pub has_pressure: bool,
}

/// One connected component of one block. Cut-outs may divide a block into several.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BlockComponent {
    /// The block.
    pub block: BlockId,
    /// The component's number within the block.
    pub component: u32,
}

/// A connected component of the domain: components of blocks that are joined by interfaces.
#[derive(Clone, Debug)]
pub struct DomainComponent {
    /// Whether no condition prescribes a pressure on it. Its pressure is then determined only up to a constant,
    /// and its prescribed fluxes and sources must sum to zero.
    pub closed: bool,
    /// The member that messages name. If the component is closed, the pressure of this member's first cell is
    /// fixed at 0 during the solve.
    pub representative: BlockComponent,
}

impl Model {
    /// All blocks, in the case's order.
    pub fn block_ids(&self) -> impl Iterator<Item = BlockId> + Clone + use<> {
        BlockId::range(self.bodies.len())
    }

    /// All interfaces.
    pub fn interface_ids(&self) -> impl Iterator<Item = InterfaceId> + Clone + use<> {
        InterfaceId::range(self.interfaces.len())
    }

    /// The position in the case of the block that a block of the model is, or is a phase of.
    pub fn case_block(&self, block: BlockId) -> usize {
        self.parts[block].block
    }

    /// The model's blocks that make up one of the case.
    pub fn parts_of(&self, case_block: usize) -> impl DoubleEndedIterator<Item = BlockId> + Clone + use<> {
        let first = |case_block: usize| self.parts.partition_point(|part| part.block < case_block);
        (first(case_block)..first(case_block + 1)).map(BlockId)
    }

    /// The case's description of a block.
    pub fn data(&self, block: BlockId) -> &Block {
        &self.case.blocks[self.case_block(block)]
    }

    /// What a block of the case is made of; `None` if it has only its own material, and that is not solid.
    pub fn composition(&self, case_block: usize) -> Option<&Composition> {
        self.compositions[case_block].as_deref()
    }

    /// Whether a block is a phase of one with materials.
    pub fn has_materials(&self, block: BlockId) -> bool {
        self.compositions[self.case_block(block)].is_some()
    }

    /// A block's name, which all its phases have.
    pub fn name(&self, block: BlockId) -> &str {
        &self.data(block).name
    }

    /// The kind of a block's cells.
    pub fn phase(&self, block: BlockId) -> Phase {
        self.parts[block].phase
    }

    /// The materials that a block may have cells of.
    pub fn materials(&self, block: BlockId) -> impl Iterator<Item = &Material> + Clone {
        let all = &self.data(block).materials;
        self.parts[block].materials.iter().map(move |&material| &all[usize::from(material)])
    }

    /// The condition that an entry of a block's `boundary` has for the block's physics.
    pub(crate) fn condition(&self, block: BlockId, part: usize) -> Option<&Condition> {
        self.data(block).boundary[part].condition(self.is_free(block))
    }

    /// The file, line and path of one of a block's keys, to begin a message with.
    pub fn place(&self, block: BlockId, key: &str) -> String {
        place(&self.case, self.case_block(block), key)
    }

    /// Whether a block is free flow, by Stokes's or Brinkman's equations.
    pub fn is_free(&self, block: BlockId) -> bool {
        self.blocks().is_free(block)
    }

    /// Whether a block has free flow that reaches no pressure condition except through a porous medium, as in a
    /// vug.
    pub fn is_enclosed_fluid(&self, block: BlockId) -> bool {
        self.boundaries[block].enclosed_fluid
    }

    /// Whether a block's own coefficients are the same in every cell.
    pub fn has_uniform_coefficients(&self, block: BlockId) -> bool {
        self.parts[block].materials.len() == 1 && self.permeabilities_of(block).all(Permeability::is_uniform)
    }

    /// Whether a block's coefficients, forces, sources and boundary values are all constants, which the case's reader has checked.
    pub fn has_constant_data(&self, block: BlockId) -> bool {
        let mut of_materials =
            self.materials(block).flat_map(|material| material.force.iter().chain([&material.source]));
        of_materials.all(|expression| expression.as_constant().is_some())
            && self.data(block).boundary.iter().flat_map(BoundaryPart::conditions).all(Condition::is_constant)
            && self.permeabilities_of(block).all(Permeability::is_uniform)
    }

    /// Whether all cells of a block have the same size and coefficients, so that its subdomains can share
    /// factorisations.
    pub fn is_uniform(&self, block: BlockId) -> bool {
        let all_equal = |widths: &Vec<f64>| widths.iter().all(|&width| width == widths[0]);
        matches!(&self.bodies[block], Body::Grid(grid) if grid.widths.iter().all(all_equal))
            && self.has_uniform_coefficients(block)
            && !self.has_materials(block)
    }

    /// The unknowns of a block's mixed formulation: a pressure per cell, and a velocity per face unless mass
    /// lumping eliminates it.
    pub fn unknowns(&self, block: BlockId) -> usize {
        let (cells, faces) = self.bodies[block].cells_and_faces();
        cells + if self.is_lumped(block) { 0 } else { faces }
    }

    /// Whether a block is a porous grid with a diagonal K, whose [compact form](crate::Formulation) has its cells' pressures as
    /// unknowns.
    pub fn is_cell_centred(&self, block: BlockId) -> bool {
        matches!(self.bodies[block], Body::Grid(_))
            && !self.is_free(block)
            && self.permeabilities_of(block).all(Permeability::is_diagonal)
    }

    /// The unknowns of all blocks and of the mortars between them. Internal interfaces are not counted, so this
    /// does not depend on the split.
    pub fn total_unknowns(&self) -> u64 {
        let in_blocks = self.block_ids().map(|block| self.unknowns(block) as u64);
        let between_phases = (0..self.case.blocks.len()).map(|block| self.faces_between_phases(block));
        in_blocks.chain(between_phases).chain(self.mortars.iter().flatten().map(Mortar::unknowns)).sum()
    }

    /// The position in [`Self::components`] of the one that contains a component of a block.
    pub(crate) fn domain_component(&self, BlockComponent { block, component }: BlockComponent) -> usize {
        self.boundaries[block].domain_components[component as usize]
    }

    /// ρg·(x − x₀).
    pub(crate) fn hydrostatic(&self, point: Point) -> f64 {
        dot(self.case.weight, difference(point, self.period.bounds[0]))
    }

    /// Whether a block is porous, with a lumped RT0 mass matrix.
    pub fn is_lumped(&self, block: BlockId) -> bool {
        self.materials(block).all(|material| matches!(material.physics, Physics::Darcy { lumped: true, .. }))
    }

    /// The K of each of a block's materials that has one.
    pub(crate) fn permeabilities_of(&self, block: BlockId) -> impl Iterator<Item = &Permeability> {
        self.materials(block).filter_map(|material| material.physics.permeability())
    }

    pub(super) fn blocks(&self) -> Blocks<'_> {
        Blocks { case: &self.case, parts: &self.parts, bodies: &self.bodies, interfaces: &self.interfaces }
    }
}

/// [`Model::place`], for a block of the case.
pub(super) fn place(case: &Case, case_block: usize, key: &str) -> String {
    case.place(&format!("blocks.{}.{key}", case.blocks[case_block].name))
}

/// The place of the key that gives a block of the case its cells.
pub(super) fn place_of_cells(case: &Case, case_block: usize) -> String {
    let key = match case.blocks[case_block].shape {
        BlockShape::Mesh { .. } => "mesh",
        BlockShape::Grid { .. } if case.resolved["blocks"][case_block]["box"].is_null() => "image",
        BlockShape::Grid { .. } => "box",
    };
    place(case, case_block, key)
}
