//! Which cells the materials take. The keys are read with their block, but the maps are made last, and only for a case
//! without mistakes, since that takes time.

use std::sync::Arc;

use super::node::{Node, ReadContext};
use super::rule::PlacedRule;
use crate::description::keys::{block, root};
use crate::image::{BlockImage, Classes, ImageMap};
use crate::limits;
use crate::material_map::MaterialMap;
use crate::model::{Block, BlockShape, Physics};
use crate::paint::{PaintError, Painter, Rule};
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
    let mut has_fluid = all.len() < blocks.len();
    let mut free_runs = limits::MATERIAL_RUNS;
    for regions in all {
        let block = &mut blocks[regions.block];
        let Some(map) = regions.paint(block, free_runs, context) else { return };
        let is_used = used_materials(&map, block.materials.len());
        for (rule, _) in regions.rules.iter().zip(&is_used[1..]).filter(|(_, is_used)| !**is_used) {
            warn_of_unused(rule, context);
        }
        let mut used = block.materials.iter().zip(is_used).filter(|(_, is_used)| *is_used);
        has_fluid |= used.any(|(material, _)| !matches!(material.physics, Physics::Solid));
        free_runs -= map.runs().len();
        block.material_map = Some(Arc::new(map));
    }
    if !has_fluid {
        // A refused case has no warnings, but the first probably gives the cause.
        let cause =
            context.warnings.borrow().first().map(|(path, message)| format!(". At {path}: {message}"));
        context.report(
            root::BLOCKS.name,
            format!("every cell is solid, so nothing can flow{}", cause.unwrap_or_default()),
        );
    }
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
    fn paint(&self, block: &mut Block, max_runs: usize, context: &ReadContext) -> Option<MaterialMap> {
        let BlockShape::Grid { lines, exclude } = &block.shape else { return None };
        let image = match &self.image {
            Some(image) => Some(self.classify(image, max_runs, context)?),
            None => None,
        };
        block.image_labels = image.as_ref().map(|image| image.census.labels()).unwrap_or_default();
        let rules = Vec::from_iter(self.rules.iter().map(|placed| &placed.rule));
        let dimension = context.dimension.unwrap_or(3);
        let painter = Painter { lines, dimension, cut_outs: exclude, image: image.as_ref(), rules: &rules };
        painter.paint(max_runs).map_err(|error| context.report(&self.path_of(&error), error)).ok()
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
