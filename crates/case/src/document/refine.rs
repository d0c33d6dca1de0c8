//! Writes `--refine` into a valid document, so that reading it again gives the refined case.

use serde_json::Value;

use crate::description::keys::{block, explicit_lines, interface, root, segment};
use crate::model::{Block, BlockShape};

/// Doubles every cell count `times` times. `blocks` are the document's, already refined.
pub fn refine(document: &mut Value, blocks: &[Block], times: u32) {
    if times == 0 {
        return;
    }
    for (written, block) in items(document, root::BLOCKS.name).zip(blocks) {
        match &block.shape {
            BlockShape::Mesh { refinements, .. } => written[block::REFINEMENTS.name] = (*refinements).into(),
            // Its cells are the voxels of its image.
            BlockShape::Grid { .. } if written[block::CELLS.name].is_null() => {
                add(&mut written[block::REFINEMENTS.name], times)
            }
            BlockShape::Grid { lines, .. } => {
                for (axis, lines) in items(written, block::CELLS.name).zip(lines) {
                    match axis.get_mut(explicit_lines::LINES.name).filter(|explicit| !explicit.is_null()) {
                        Some(explicit) => *explicit = lines.as_slice().into(),
                        None => multiply(axis, 1 << times),
                    }
                }
            }
        }
    }
    for count in
        items(document, root::INTERFACES.name).flat_map(|interface| items(interface, interface::CELLS.name))
    {
        multiply(count, 1 << times);
    }
}

fn items<'a>(object: &'a mut Value, key: &str) -> impl Iterator<Item = &'a mut Value> + use<'a> {
    object.get_mut(key).and_then(Value::as_array_mut).into_iter().flatten()
}

/// Adds to a count, which is 0 if absent.
fn add(count: &mut Value, term: u32) {
    match count {
        Value::String(expression) => *expression = format!("({expression}) + {term}"),
        _ => *count = (count.as_f64().unwrap_or(0.0) as u32 + term).into(),
    }
}

/// Multiplies a count, or the counts of an axis's segments.
fn multiply(cells: &mut Value, factor: u64) {
    match cells {
        Value::Array(segments) => segments.iter_mut().for_each(|segment| multiply(segment, factor)),
        Value::Object(_) => multiply(&mut cells[segment::CELLS.name], factor),
        Value::String(expression) => *expression = format!("({expression}) * {factor}"),
        _ => *cells = cells.as_f64().map(|count| count as u64 * factor).into(),
    }
}
