//! The `box` and `cells` of a block that leaves them to its field's file.

use serde_json::{Value, json};

use super::{placement, selection, source};
use crate::description::field_keys::field;
use crate::description::keys::{block, explicit_lines};
use crate::permeability::spacing::Spacing;
use crate::read::data_files::DataFiles;
use crate::read::node::{Node, ReadContext};

/// Writes them into a `block` that has a field and no shape of its own, if the file states its extent. Cells that the block
/// has are kept. Mistakes are left to be found when the block is read, so the `context` is one that is thrown away.
pub fn fill_in(block: &mut Value, context: &mut ReadContext, files: &mut DataFiles) {
    let has_shape =
        [block::BOX.name, block::MESH.name, block::IMAGE.name].iter().any(|key| !block[key].is_null());
    let mut keys = [block::PERMEABILITY.name, block::HYDRAULIC_CONDUCTIVITY.name].into_iter();
    let Some(key) = keys.find(|&key| block[key].is_object() && !has_shape) else { return };
    context.dimension = context
        .dimension
        .or(block[block::CELLS.name].as_array().map(Vec::len).filter(|axes| (2..=3).contains(axes)));
    let Some(axes) = grid_lines(&block[key], context, files) else { return };
    let [low, high] =
        [Vec::from_iter(axes.iter().map(|axis| axis.low)), Vec::from_iter(axes.iter().map(|axis| axis.high))];
    block[block::BOX.name] = json!([low, high]);
    if block[block::CELLS.name].is_null() {
        block[block::CELLS.name] = axes.into_iter().map(|axis| axis.cells).collect();
    }
}

/// One axis of the block, with its entry of `cells`.
struct Axis {
    low: f64,
    high: f64,
    cells: Value,
}

/// This settles the dimension, if no block has done so: a field with a single layer makes it 2.
fn grid_lines(permeability: &Value, context: &mut ReadContext, files: &mut DataFiles) -> Option<Vec<Axis>> {
    let node = Node::root(permeability, context);
    // A field with its own box does not say where the block is.
    let raw = source::read(node, files).filter(|_| !node.has(field::BOX))?;
    let is_flat = raw.shape[2] == 1 || node.has(field::LAYER);
    let lacks_an_axis = raw.metadata.widths.iter().any(Option::is_none);
    let dimension = *context.dimension.get_or_insert(if is_flat || lacks_an_axis { 2 } else { 3 });
    let (selection, _) = selection::read(Node::root(permeability, context), &raw)?;
    let spacings = placement::spacings(&raw.metadata, &selection, raw.is_top_down());
    spacings[..dimension]
        .iter()
        .map(|spacing| Some(axis(spacing.as_ref()?, raw.metadata.length_unit.unwrap_or(1.0))))
        .collect()
}

fn axis(spacing: &Spacing, unit: f64) -> Axis {
    let (low, length) = (unit * spacing.low.unwrap_or(0.0), unit * spacing.length());
    let cells = match spacing.shares(None) {
        None => json!(spacing.widths.len()),
        Some(shares) => {
            let mut lines = Vec::from_iter(shares.iter().map(|share| low + length * share));
            // A layer may have no thickness.
            lines.dedup_by(|next, kept| *next - *kept <= 1e-9 * length);
            json!({ explicit_lines::LINES.name: lines })
        }
    };
    Axis { low, high: low + length, cells }
}
