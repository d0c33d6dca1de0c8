//! Which cells the materials take. The keys are read with their block, but the maps are made last, and only for a case
//! without mistakes, since that takes time.

use std::sync::Arc;

use super::node::{Node, ReadContext};
use crate::description::keys::{block, material, root};
use crate::limits;
use crate::material_map::MaterialMap;
use crate::model::{Block, BlockShape, Physics};
use crate::paint::{PaintError, Painter, Rule};

/// What is needed to make the map of one block.
pub struct Regions {
    /// The block's position in the case.
    pub block: usize,
    /// The block's key path.
    pub path: String,
    /// The key path of each listed material.
    pub material_paths: Vec<String>,
    /// The rule of each listed material.
    pub rules: Vec<Rule>,
}

/// Reads the key that selects a material's cells.
pub fn read_rule(node: Node) -> Option<Rule> {
    node.read(material::WHERE).map(Rule::Where)
}

/// Gives the blocks their maps.
pub fn paint_all(blocks: &mut [Block], all: Vec<Regions>, context: &ReadContext) {
    let mut has_fluid = all.len() < blocks.len();
    let mut free_runs = limits::MATERIAL_RUNS;
    for regions in all {
        let block = &mut blocks[regions.block];
        let Some(map) = regions.paint(block, free_runs, context) else { return };
        let is_used = used_materials(&map, block.materials.len());
        for (path, _) in regions.material_paths.iter().zip(&is_used[1..]).filter(|(_, is_used)| !**is_used) {
            context.warn(path, "this material takes no cell: it selects none, or later ones take them all");
        }
        let mut used = block.materials.iter().zip(is_used).filter(|(_, is_used)| *is_used);
        has_fluid |= used.any(|(material, _)| !matches!(material.physics, Physics::Solid));
        free_runs -= map.runs().len();
        block.material_map = Some(Arc::new(map));
    }
    if !has_fluid {
        context.report(root::BLOCKS.name, "every cell is solid, so nothing can flow");
    }
}

impl Regions {
    fn paint(&self, block: &Block, max_runs: usize, context: &ReadContext) -> Option<MaterialMap> {
        let BlockShape::Grid { lines, exclude } = &block.shape else { return None };
        let dimension = context.dimension.unwrap_or(3);
        let painter = Painter { lines, dimension, cut_outs: exclude, rules: &self.rules };
        painter.paint(max_runs).map_err(|error| context.report(&self.path_of(&error), error)).ok()
    }

    /// The key that is at fault.
    fn path_of(&self, error: &PaintError) -> String {
        match *error {
            PaintError::Undefined { material, .. } => {
                format!("{}.{}", self.material_paths[usize::from(material) - 1], material::WHERE.name)
            }
            PaintError::TooManyRuns => format!("{}.{}", self.path, block::MATERIALS.name),
        }
    }
}

/// Whether each of `count` materials has a cell.
fn used_materials(map: &MaterialMap, count: usize) -> Vec<bool> {
    let mut is_used = vec![false; count];
    for run in map.runs() {
        if let Some(is_used) = is_used.get_mut(usize::from(run.material)) {
            *is_used = true;
        }
    }
    is_used
}
