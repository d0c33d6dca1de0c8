//! What a block with materials is made of: how much of each, which touch, and how its pores are connected.

use std::collections::BTreeMap;
use std::sync::Arc;

use riverbed_case::{Block, CUT_OUT, Material, MaterialMap, Physics, Tensor};
use riverbed_geometry::{
    CellIndex, Clusters, Grid, Phase, PoreSpace, all_runs, cells_in, for_each_common_faces,
};

/// A material of a case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct MaterialId {
    /// The position of its block in the case.
    pub block: usize,
    /// Its position in that block's materials.
    pub material: u16,
}

/// Two materials of a block, neither of them solid, that have faces in common.
#[derive(Clone, Copy, Debug)]
pub struct MaterialContact {
    /// In increasing order.
    pub materials: [u16; 2],
    /// The number of those faces.
    pub faces: u64,
    /// Whether one is free flow and the other porous, so that a mortar and the slip law join them.
    pub is_coupled: bool,
}

impl MaterialContact {
    /// The name of its mortar space, and its number of unknowns.
    pub fn describe_mortar(&self) -> (&'static str, u64) {
        if self.is_coupled { ("P0 pressure", self.faces) } else { ("none", 0) }
    }
}

/// The materials of one of the case's blocks, as its cells have them.
#[derive(Debug)]
pub struct Composition {
    /// The grid of all its cells, including the solid ones.
    pub grid: Grid,
    /// Per material, the number of its cells.
    pub cells: Vec<usize>,
    /// Per material, its volume.
    pub volumes: Vec<f64>,
    /// Sorted by their materials.
    pub contacts: Vec<MaterialContact>,
    /// The volume of the fluid divided by that of the block.
    pub porosity: f64,
    /// The connectivity of the cells that are not solid.
    pub pore_space: PoreSpace,
    pub(super) clusters: Arc<Clusters>,
    /// Per material, its K if that is the same everywhere.
    pub(super) uniform_permeabilities: Vec<Option<Tensor>>,
}

/// The phase of a material's cells, unless they are enclosed; `None` for a solid.
pub(crate) fn phase_of(material: &Material) -> Option<Phase> {
    match material.physics {
        Physics::Stokes | Physics::Brinkman { .. } => Some(Phase::Free),
        Physics::Darcy { .. } => Some(Phase::Porous),
        Physics::Solid => None,
    }
}

impl Composition {
    /// `openings` has an entry for each range of the grid's boundary: its side slot, if fluid can pass there. `wells` has the
    /// cells that wells pass through, each with a number that is beyond those slots and tells the wells apart.
    pub(super) fn new(
        block: &Block,
        map: &Arc<MaterialMap>,
        grid: Grid,
        openings: &[Option<usize>],
        wells: &[(CellIndex, usize)],
    ) -> Self {
        let phases: Vec<_> = block.materials.iter().map(phase_of).collect();
        let (mut cells, mut volumes) = (vec![0; phases.len()], vec![0.0; phases.len()]);
        for run in all_runs(map).filter(|run| run.material != CUT_OUT) {
            cells[usize::from(run.material)] += run.length;
            volumes[usize::from(run.material)] += grid.volume(run.cells());
        }
        let fluid: f64 =
            block.materials.iter().zip(&volumes).map(|(material, volume)| material.porosity * volume).sum();
        let is_solid: Vec<bool> = phases.iter().map(Option::is_none).collect();
        let mut clusters = Clusters::new(map.clone(), &phases, grid.periodic);
        enclose_vugs(&mut clusters, &grid, openings);
        let uniform = |material: &Material| material.physics.permeability()?.as_uniform(grid.dimension);
        Self {
            contacts: contacts(map, &phases, grid.periodic),
            porosity: fluid / volumes.iter().sum::<f64>(),
            pore_space: PoreSpace::new(&grid, map.clone(), &is_solid, |range| openings[range], wells),
            clusters: Arc::new(clusters),
            uniform_permeabilities: block.materials.iter().map(uniform).collect(),
            grid,
            cells,
            volumes,
        }
    }

    /// The position in [`Self::contacts`] of that between two materials, in either order.
    pub(crate) fn contact(&self, [a, b]: [u16; 2]) -> Option<usize> {
        self.contacts.binary_search_by_key(&[a.min(b), a.max(b)], |contact| contact.materials).ok()
    }
}

fn contacts(map: &MaterialMap, phases: &[Option<Phase>], periodic: [bool; 3]) -> Vec<MaterialContact> {
    let phase = |material: u16| phases.get(usize::from(material)).copied().flatten();
    let mut faces = BTreeMap::new();
    for_each_common_faces(map, periodic, |common| {
        let [a, b] = common.runs.map(|run| map.runs()[run].material);
        if a != b && phase(a).is_some() && phase(b).is_some() {
            *faces.entry([a.min(b), a.max(b)]).or_default() += common.count as u64;
        }
    });
    let contact = |(materials @ [a, b], faces): ([u16; 2], u64)| MaterialContact {
        materials,
        faces,
        is_coupled: phase(a) != phase(b),
    };
    faces.into_iter().map(contact).collect()
}

/// If free flow reaches an opening or a periodic side, the clusters that fluid reaches only through a porous material become
/// a phase of their own. The convergence test then compares their residuals with their own flow.
fn enclose_vugs(clusters: &mut Clusters, grid: &Grid, openings: &[Option<usize>]) {
    let (all, map) = (clusters.all(), clusters.map());
    let [mut is_open, mut is_coupled] = [(); 2].map(|()| vec![false; all.len()]);
    for (range, _) in grid.boundary().iter().zip(openings).filter(|(_, opening)| opening.is_some()) {
        let behind =
            cells_in(range.cells[0], range.cells[1]).filter_map(|cell| clusters.number_of(map.run_of(cell)));
        behind.for_each(|cluster| is_open[cluster] = true);
    }
    for_each_common_faces(map, grid.periodic, |faces| match faces.runs.map(|run| clusters.number_of(run)) {
        [Some(a), Some(b)] if a != b => (is_coupled[a], is_coupled[b]) = (true, true),
        [Some(a), Some(_)] => is_open[a] |= faces.wrap,
        _ => {}
    });
    let free: Vec<usize> = (0..all.len()).filter(|&cluster| all[cluster].phase == Phase::Free).collect();
    if free.iter().any(|&cluster| is_open[cluster]) {
        clusters.enclose(free.into_iter().filter(|&cluster| is_coupled[cluster] && !is_open[cluster]));
    }
}
