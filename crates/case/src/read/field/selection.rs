//! The keys that choose cells of a file, and which way they lie: `layer`, `window` and `flip`.

use super::values::RawField;
use crate::axes::AXES;
use crate::description::field_keys::field;
use crate::permeability::selection::Selection;
use crate::read::forms;
use crate::read::node::{Node, Read};
use crate::wording;

/// Reads the choice, and tells whether a direction that the file states has reversed an axis without a `flip`.
pub fn read(node: Node, raw: &RawField) -> Option<(Selection, bool)> {
    let shape = raw.shape;
    let dimension = node.context.dimension.unwrap_or(3);
    let layer = node.optional_with(field::LAYER, |layer| field::LAYER.form.at_most(shape[2]).read(layer))?;
    // A 2D case takes a file with one cell along i or j as a vertical section, with its layers along y.
    let file_axes = match shape {
        _ if dimension == 3 || layer.is_some() => [0, 1, 2],
        [_, _, 1] => [0, 1, 2],
        [_, 1, _] => [0, 2, 1],
        [1, _, _] => [1, 2, 0],
        _ => {
            let (cells, layers) = (wording::shape(&shape), shape[2]);
            return node.refuse(format!(
                "the field has {cells} cells, so a 2D case needs a \"layer\" from 1 to {layers}"
            ));
        }
    };

    let mut window = shape.map(|count| 0..count);
    if let Some(layer) = layer {
        window[2] = layer - 1..layer;
    }
    let ranges = node.or_empty(field::WINDOW, |node| {
        let most = if layer.is_some() { 2 } else { dimension };
        node.list(2..=most, "one index range per axis, as in [[0, 60], [55, 165]]", |axis, range| {
            forms::index_range(range, shape[file_axes[axis]])
        })
    });
    let flipped = node.optional_with(field::FLIP, forms::axis_set);
    for (range, file_axis) in ranges?.into_iter().zip(file_axes) {
        window[file_axis] = range;
    }
    let flipped = flipped?.unwrap_or_default();
    let mut reversed = [0, 1, 2].map(|axis| flipped[axis] != (raw.is_top_down() && file_axes[axis] == 2));
    let mut is_turned = false;
    // Where the file itself says that it runs backwards, a `flip` only says so again.
    for axis in (0..dimension).filter(|&axis| raw.metadata.descending[file_axes[axis]]) {
        if flipped[axis] {
            let name = AXES[axis];
            node.note(format!(
                "the file itself says that it runs against {name}, so its \"flip\" changes nothing"
            ));
        }
        is_turned |= !std::mem::replace(&mut reversed[axis], true);
    }
    Some((Selection { window, file_axes, reversed }, is_turned))
}
