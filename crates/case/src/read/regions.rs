//! Which cells the materials take. The keys are read with their block, but the maps are made last, and only for a case
//! without mistakes, since that takes time.

use std::collections::HashSet;
use std::sync::Arc;

use super::closed_cells;
use super::node::{Node, ReadContext};
use super::rule::PlacedRule;
use crate::description::keys::{block, root};
use crate::image::{BlockImage, Classes, ImageMap};
use crate::limits;
use crate::material_map::MaterialMap;
use crate::model::{Block, BlockShape, Physics};
use crate::paint::{ClosedScan, PaintError, Painter, Rule};
use crate::wording;

/// What is needed to make the map of one block.
pub struct Regions {
    /// The block's position in the case.
    pub block: usize,
    /// The block's key path.
    pub path: String,
    pub image: Option<BlockImage>,
    /// The rule of each listed material.
    pub rules: Vec<PlacedRule>,
}

/// Gives the blocks their maps.
pub fn paint_all(blocks: &mut [Block], all: Vec<Regions>, context: &ReadContext) {
    let Some(all) = with_closing_fields(blocks, all, context) else { return };
    let mut has_fluid = all.len() < blocks.len();
    let mut free_runs = limits::MATERIAL_RUNS;
    let materials = blocks.iter().filter(|_| !all.is_empty()).flat_map(|block| &block.materials);
    let names: HashSet<String> = materials.map(|material| material.name.clone()).collect();
    for regions in all {
        let block = &mut blocks[regions.block];
        let Some((map, has_closed_cells)) = regions.paint(block, free_runs, context) else { return };
        if has_closed_cells {
            block.materials.push(closed_cells::material(block, &names));
        }
        let is_used = used_materials(&map, block.materials.len());
        for (rule, _) in regions.rules.iter().zip(&is_used[1..]).filter(|(_, is_used)| !**is_used) {
            warn_of_unused(rule, context);
        }
        let mut used = block.materials.iter().zip(is_used).filter(|(_, is_used)| *is_used);
        has_fluid |= used.any(|(material, _)| !matches!(material.physics, Physics::Solid));
        free_runs -= map.runs().len();
        let needs_map = block.materials.len() > 1 || matches!(block.materials[0].physics, Physics::Solid);
        block.material_map = needs_map.then(|| Arc::new(map));
    }
    if !has_fluid {
        // A refused case has no warnings, but the first probably gives the cause.
        let (warnings, notes) = (context.warnings.borrow(), context.notes.borrow());
        let closing = notes.last().filter(|_| blocks.iter().any(Block::has_closed_cells));
        let cause = closing.or(warnings.first()).map(|(path, message)| format!(". At {path}: {message}"));
        context.report(
            root::BLOCKS.name,
            format!("every cell is solid, so nothing can flow{}", cause.unwrap_or_default()),
        );
    }
}

/// Adds the blocks that need a map only since their field has closed cells.
fn with_closing_fields(
    blocks: &[Block],
    mut all: Vec<Regions>,
    context: &ReadContext,
) -> Option<Vec<Regions>> {
    let cells = |block: &Block| match &block.shape {
        BlockShape::Grid { lines, .. } => lines.iter().map(|lines| lines.len() as u64 - 1).product(),
        BlockShape::Mesh { .. } => 0,
    };
    let mut total: u64 = all.iter().map(|regions| cells(&blocks[regions.block])).sum();
    for (position, block) in blocks.iter().enumerate() {
        if block.materials.len() > 1 || closed_cells::fields(block).next().is_none() {
            continue;
        }
        let path = format!("{}.{}", root::BLOCKS.name, wording::excerpt(&block.name));
        total += cells(block);
        if total > limits::MATERIAL_CELLS {
            let limit = limits::MATERIAL_CELLS;
            let message = format!(
                "with this block the case has {total} cells in blocks with materials or closed cells, \
                 and the limit is {limit}"
            );
            context.report(&path, message);
            return None;
        }
        all.push(Regions { block: position, path, image: None, rules: Vec::new() });
    }
    Some(all)
}

/// Refuses an image from which no material selects, and says what it holds.
pub fn refuse_unused_image<T>(node: Node, image: &BlockImage) -> Option<T> {
    node.report_with(|| match ImageMap::new(image, &mut Classes::new(&[]), limits::MATERIAL_RUNS) {
        Ok(ImageMap { census, .. }) => format!(
            "no material selects from the image; say where the fluid is with \"labels\" or \"range\" in \
             \"materials\": {census}"
        ),
        Err(error) => error.to_string(),
    });
    None
}

impl Regions {
    /// The map, and whether a field has closed any of its cells.
    fn paint(
        &self,
        block: &mut Block,
        max_runs: usize,
        context: &ReadContext,
    ) -> Option<(MaterialMap, bool)> {
        let BlockShape::Grid { lines, exclude } = &block.shape else { return None };
        let image = match &self.image {
            Some(image) => Some(self.classify(image, max_runs, context)?),
            None => None,
        };
        block.image_labels = image.as_ref().map(|image| image.census.labels()).unwrap_or_default();
        let rules = Vec::from_iter(self.rules.iter().map(|placed| &placed.rule));
        let dimension = context.dimension.unwrap_or(3);
        let painter = Painter { lines, dimension, cut_outs: exclude, image: image.as_ref(), rules: &rules };
        let mut scans = Vec::from_iter(closed_cells::fields(block).map(|(material, field)| {
            ClosedScan::new(material, field.overlap(lines.each_ref().map(Vec::as_slice), dimension))
        }));
        let map = painter
            .paint(&mut scans, max_runs)
            .map_err(|error| context.report(&self.path_of(&error), error))
            .ok()?;
        for scan in &scans {
            let listed =
                usize::from(scan.material).checked_sub(1).map(|rule| &self.rules[rule].material_path);
            let key = block.materials[usize::from(scan.material)].permeability_key;
            closed_cells::report(scan, &format!("{}.{key}", listed.unwrap_or(&self.path)), context);
        }
        Some((map, scans.iter().any(|scan| scan.closed > 0)))
    }

    /// Reads the image. Values that it lacks give a warning, or a mistake if it lacks them all.
    fn classify(&self, image: &BlockImage, max_runs: usize, context: &ReadContext) -> Option<ImageMap> {
        let by_material =
            self.rules.iter().zip(1..).map(|(placed, material)| (material, placed.rule.intervals()));
        let intervals =
            by_material.flat_map(|(material, all)| all.iter().map(move |&interval| (material, interval)));
        let intervals = Vec::from_iter(intervals);
        let mut classes = Classes::new(&intervals);
        let map = ImageMap::new(image, &mut classes, max_runs);
        let map = map
            .map_err(|error| context.report(&format!("{}.{}", self.path, block::IMAGE.name), error))
            .ok()?;
        let has_any = intervals.iter().any(|&(_, interval)| classes.has_found(interval));
        for PlacedRule { rule, path, .. } in &self.rules {
            let missing = rule.intervals().iter().filter(|&&interval| !classes.has_found(interval));
            let missing = Vec::from_iter(missing.map(describe_interval));
            if !missing.is_empty() {
                let message =
                    format!("no voxel has {}; {}", wording::excerpt(&missing.join(" or ")), map.census);
                if has_any { context.warn(path, message) } else { context.report(path, message) }
            }
        }
        has_any.then_some(map)
    }

    /// The key that is at fault.
    fn path_of(&self, error: &PaintError) -> String {
        match *error {
            PaintError::Undefined { material, .. } => self.rules[usize::from(material) - 1].path.clone(),
            PaintError::TooManyRuns => format!("{}.{}", self.path, block::MATERIALS.name),
        }
    }
}

fn describe_interval(&[low, high]: &[f64; 2]) -> String {
    let [from, to] = [low, high].map(wording::number);
    if low == high { format!("the label {from}") } else { format!("a value from {from} to {to}") }
}

fn warn_of_unused(placed: &PlacedRule, context: &ReadContext) {
    if context.warnings.borrow().iter().any(|(path, _)| *path == placed.path) {
        return;
    }
    let mut message = "this material takes no cell: it selects none, or later ones take them all".to_owned();
    if let Rule::Inside(surface) = &placed.rule {
        let [low, high] = surface.bounds().map(|corner| wording::numbers(&corner));
        message += &format!(". Its surface lies between ({low}) and ({high})");
    }
    context.warn(&placed.material_path, message);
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
