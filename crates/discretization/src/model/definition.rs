//! The model, and the queries that only look something up in it.

use std::collections::HashMap;

use riverbed_case::{Case, Exact, Permeability, Physics};
use riverbed_geometry::{BlockId, Body, Interface, InterfaceId, Patch, PlanarBoundary, Point, Side};
use riverbed_solver::{GroupId, MortarId};
use serde::{Deserialize, Serialize};

use crate::error::ModelWarning;
use crate::mortar::{self, Blocks, Defaults, Mortar, PatchSide};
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
#[derive(Debug)]
pub struct Model {
    /// What the user asked for.
    pub case: Case,
    /// 2 or 3.
    pub dimension: usize,
    /// Per block, its cells.
    pub bodies: Vec<Body>,
    /// The pairs of blocks that touch.
    pub interfaces: Vec<Interface>,
    /// The connected components of the domain.
    pub components: Vec<DomainComponent>,
    /// What looks like a mistake, but can be solved.
    pub warnings: Vec<ModelWarning>,
    /// Per block.
    pub(super) boundaries: Vec<BlockBoundary>,
    /// Per interface and patch.
    pub(super) mortars: Vec<Vec<Mortar>>,
    /// x₀, where the hydrostatic pressure is zero: the low corner of the domain's bounding box.
    pub(super) origin: Point,
}

/// How a block is connected to the boundary conditions and to other blocks.
#[derive(Debug, Default)]
pub(super) struct BlockBoundary {
    /// For a mesh they are kept only while the model is built.
    pub planar: Vec<PlanarBoundary>,
    /// The patches of all its interfaces.
    pub patches: Vec<PatchSide>,
    /// Per [side slot](side_slot), the position of its condition in the block's `boundary`.
    pub side_conditions: [Option<usize>; SIDE_SLOTS],
    /// The same per boundary id of a mesh whose faces have a condition through a physical name.
    pub named_conditions: HashMap<u32, usize>,
    /// Where its conditions and walls act.
    pub exposed: Vec<ExposedPart>,
    /// Whether one of the block's own conditions prescribes a pressure or a normal stress.
    pub has_pressure: bool,
    /// See [`Model::is_enclosed_fluid`].
    pub enclosed_fluid: bool,
    /// Per connected component of the block, its position in [`Model::components`].
    pub domain_components: Vec<usize>,
}

/// A part of a block's boundary that other blocks do not entirely cover.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct ExposedPart {
    /// The connected component of the block.
    pub component: u32,
    /// The axis that it is normal to, if any.
    pub normal_axis: Option<usize>,
    /// The position of its condition in the block's `boundary`; `None` for a wall.
    pub condition: Option<usize>,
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

    /// A block's name.
    pub fn name(&self, block: BlockId) -> &str {
        &self.case.blocks[block].name
    }

    /// The file, line and path of one of a block's keys, to begin a message with.
    pub fn place(&self, block: BlockId, key: &str) -> String {
        place(&self.case, block, key)
    }

    /// Whether a block is free flow.
    pub fn is_stokes(&self, block: BlockId) -> bool {
        self.blocks().is_stokes(block)
    }

    /// Whether a block has free flow that reaches no pressure condition except through a porous medium, as in a
    /// vug.
    pub fn is_enclosed_fluid(&self, block: BlockId) -> bool {
        self.boundaries[block].enclosed_fluid
    }

    /// Whether a block's own coefficients are the same in every cell.
    pub fn has_uniform_coefficients(&self, block: BlockId) -> bool {
        self.permeability(block).is_none_or(Permeability::is_uniform)
    }

    /// Whether all cells of a block have the same size and coefficients, so that its subdomains can share
    /// factorisations.
    pub fn is_uniform(&self, block: BlockId) -> bool {
        let all_equal = |widths: &Vec<f64>| widths.iter().all(|&width| width == widths[0]);
        matches!(&self.bodies[block], Body::Grid(grid) if grid.widths.iter().all(all_equal))
            && self.has_uniform_coefficients(block)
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
            && self.permeability(block).is_some_and(Permeability::is_diagonal)
    }

    /// The unknowns of all blocks and of the mortars between them. Internal interfaces are not counted, so this
    /// does not depend on the split.
    pub fn total_unknowns(&self) -> u64 {
        let in_blocks = self.block_ids().map(|block| self.unknowns(block) as u64);
        in_blocks.chain(self.mortars.iter().flatten().map(Mortar::unknowns)).sum()
    }

    /// The name of an interface's mortar space, and its number of unknowns.
    pub fn describe_mortar(&self, interface: InterfaceId) -> (&'static str, u64) {
        let mortars = &self.mortars[interface];
        (mortars[0].name(), mortars.iter().map(Mortar::unknowns).sum())
    }

    /// The mortar unknowns on a block's interfaces, divided by its number of faces there; at least 1.
    pub fn mortar_unknowns_per_face(&self, block: BlockId) -> f64 {
        let patches = || self.boundaries[block].patches.iter().map(|&patch| (self.mortar(patch), patch.end));
        let unknowns: u64 = patches().map(|(mortar, _)| mortar.unknowns()).sum();
        let faces: usize = patches().map(|(mortar, end)| mortar.traces[end].count()).sum();
        (unknowns as f64 / faces as f64).max(1.0)
    }

    /// The axis normal to each flat part of an interface on which the two grids do not match.
    pub fn unmatched_axes(&self, interface: InterfaceId) -> impl Iterator<Item = usize> + '_ {
        let parts = self.mortars[interface].iter().zip(&self.interfaces[interface].patches);
        parts
            .filter(|(mortar, _)| mortar.jumps.is_some() || !mortar.has_one_cell_a_face())
            .map(|(_, patch)| patch.normal_axis())
    }

    /// Whether the case has chosen a mortar for an interface that matches only some moments of the flux. Water
    /// can then leave a block through one face and return through another without entering the other block.
    pub fn may_leak(&self, interface: InterfaceId) -> bool {
        let [a, b] = self.interfaces[interface].blocks.map(usize::from);
        self.mortars[interface].iter().any(|mortar| !mortar.on_overlaps && mortar.jumps.is_none())
            && self.case.interfaces.iter().any(|choice| choice.between == [a, b] || choice.between == [b, a])
    }

    /// The exact solution against which an interface's mortar is measured, and its block. A porous block is
    /// preferred, since its pressure is the mortar itself.
    pub fn exact_on(&self, interface: InterfaceId) -> Option<(BlockId, &Exact)> {
        let blocks = self.interfaces[interface].blocks.into_iter();
        let known = blocks.filter_map(|block| Some((block, self.case.blocks[block].exact.as_ref()?)));
        known.min_by_key(|&(block, _)| self.is_stokes(block))
    }

    /// The block across each patch of a block's interfaces. A neighbour appears once for each patch.
    pub fn neighbours(&self, block: BlockId) -> impl Iterator<Item = BlockId> + '_ {
        self.boundaries[block].patches.iter().map(|&patch| self.neighbour(patch))
    }

    /// Per interface group, the blocks on its two sides. Each interface is a group. After them, each block has
    /// one group for all the internal interfaces between its subdomains.
    pub fn interface_groups(&self) -> Vec<[BlockId; 2]> {
        let between_blocks = self.interfaces.iter().map(|interface| interface.blocks);
        between_blocks.chain(self.block_ids().map(|block| [block; 2])).collect()
    }

    /// Values for the unknowns of all interfaces, projected from those that a checkpoint of format 1 has
    /// `saved` for that format's default mortars.
    pub fn migrate_mortars(&self, saved: impl Fn(MortarId) -> Option<f64>) -> Vec<(MortarId, f64)> {
        let earlier = mortar::choose(self.blocks(), Defaults::Format1, &mut Vec::new());
        mortar::project(&earlier, &self.mortars, saved)
    }

    /// The [interface group](Self::interface_groups) of a block's internal interfaces.
    pub(crate) fn internal_group(&self, block: BlockId) -> GroupId {
        GroupId(self.interfaces.len() + block.0)
    }

    /// The position in [`Self::components`] of the one that contains a component of a block.
    pub(crate) fn domain_component(&self, BlockComponent { block, component }: BlockComponent) -> usize {
        self.boundaries[block].domain_components[component as usize]
    }

    pub(crate) fn patch(&self, patch: PatchSide) -> &Patch {
        &self.interfaces[patch.interface].patches[patch.index]
    }

    pub(crate) fn mortar(&self, patch: PatchSide) -> &Mortar {
        &self.mortars[patch.interface][patch.index]
    }

    /// The block across a patch.
    pub(crate) fn neighbour(&self, patch: PatchSide) -> BlockId {
        self.interfaces[patch.interface].blocks[1 - patch.end]
    }

    /// ρg·(x − x₀).
    pub(crate) fn hydrostatic(&self, point: Point) -> f64 {
        dot(self.case.weight, difference(point, self.origin))
    }

    /// Whether a block is porous, with a lumped RT0 mass matrix.
    pub fn is_lumped(&self, block: BlockId) -> bool {
        matches!(self.case.blocks[block].physics, Physics::Darcy { lumped: true, .. })
    }

    /// `None` for free flow.
    pub(crate) fn permeability(&self, block: BlockId) -> Option<&Permeability> {
        match &self.case.blocks[block].physics {
            Physics::Darcy { permeability, .. } => Some(permeability),
            Physics::Stokes => None,
        }
    }

    pub(super) fn blocks(&self) -> Blocks<'_> {
        Blocks { case: &self.case, bodies: &self.bodies, interfaces: &self.interfaces }
    }
}

/// [`Model::place`], for use before there is a model.
pub(super) fn place(case: &Case, block: BlockId, key: &str) -> String {
    case.place(&format!("blocks.{}.{key}", case.blocks[block].name))
}
