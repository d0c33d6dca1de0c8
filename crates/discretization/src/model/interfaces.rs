//! The model's queries about interfaces and their mortars.

use std::collections::{BTreeMap, BTreeSet};

use riverbed_case::Exact;
use riverbed_geometry::{BlockId, InterfaceId, Patch};
use riverbed_solver::{GroupId, MortarId};

use super::definition::Model;
use crate::mortar::{self, Defaults, Mortar, PatchSide};

impl Model {
    /// The number of faces between free flow and a porous material in a block of the case.
    pub fn faces_between_phases(&self, case_block: usize) -> u64 {
        let contacts = self.composition(case_block).into_iter().flat_map(|composition| &composition.contacts);
        contacts.filter(|contact| contact.is_coupled).map(|contact| contact.faces).sum()
    }

    /// The pairs of the case's blocks that touch, each with its interfaces. These are several if a block has several phases.
    pub fn case_interfaces(&self) -> BTreeMap<[usize; 2], Vec<InterfaceId>> {
        let mut pairs: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for interface in
            self.interface_ids().filter(|&interface| !self.interfaces[interface].patches.is_empty())
        {
            let blocks = self.interfaces[interface].blocks;
            pairs.entry(blocks.map(|block| self.case_block(block))).or_default().push(interface);
        }
        pairs
    }

    /// The name of the first mortar space on some [interfaces](Self::case_interfaces), and the number of all their unknowns.
    pub fn describe_mortar(&self, interfaces: &[InterfaceId]) -> (&'static str, u64) {
        let mortars = interfaces.iter().flat_map(|&interface| &self.mortars[interface]);
        (self.mortars[interfaces[0]][0].name(), mortars.map(Mortar::unknowns).sum())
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
        let [a, b] = self.interfaces[interface].blocks.map(|block| self.case_block(block));
        self.mortars[interface].iter().any(|mortar| !mortar.on_overlaps && mortar.jumps.is_none())
            && self.case.interfaces.iter().any(|choice| choice.between == [a, b] || choice.between == [b, a])
    }

    /// The exact solution against which an interface's mortar is measured, and its block. A porous block is
    /// preferred, since its pressure is the mortar itself.
    pub fn exact_on(&self, interface: InterfaceId) -> Option<(BlockId, &Exact)> {
        let blocks = self.interfaces[interface].blocks.into_iter();
        let known = blocks.filter_map(|block| Some((block, self.data(block).exact.as_ref()?)));
        known.min_by_key(|&(block, _)| self.is_free(block))
    }

    /// The block across each patch of a block's interfaces. A neighbour appears once for each patch.
    pub fn neighbours(&self, block: BlockId) -> impl Iterator<Item = BlockId> + '_ {
        self.boundaries[block].patches.iter().map(|&patch| self.neighbour(patch))
    }

    /// Per interface group, the blocks on its two sides. Each interface is a group. After them, each block has
    /// one group for all the internal interfaces between its subdomains. The last groups have no unknowns, and only make neighbours
    /// of the blocks that a well or a flow rate joins.
    pub fn interface_groups(&self) -> Vec<[BlockId; 2]> {
        let between_blocks = self.interfaces.iter().map(|interface| interface.blocks);
        let pairs = self
            .shared_pressures()
            .flat_map(|shared| shared.members.iter().map(|own| [shared.members[0].block, own.block]));
        let joined = BTreeSet::from_iter(pairs.filter(|[a, b]| a != b));
        between_blocks.chain(self.block_ids().map(|block| [block; 2])).chain(joined).collect()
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
}
