//! Where a field lies: the box that it is stretched over, and the widths of its cells.

use std::sync::Arc;

use super::metadata::Metadata;
use crate::axes::{AXES, Point};
use crate::description::field_keys::field;
use crate::permeability::extent::{self, Difference};
use crate::permeability::field::{Average, Field, PlacedField};
use crate::permeability::selection::Selection;
use crate::permeability::spacing::Spacing;
use crate::read::axis::tolerance;
use crate::read::node::{Node, Read};
use crate::wording;

/// What the file states of the chosen cells, along x, y and z. In a `top_down` file, the first layer is the highest.
pub fn spacings(metadata: &Metadata, selection: &Selection, top_down: bool) -> [Option<Spacing>; 3] {
    std::array::from_fn(|axis| {
        let file_axis = selection.file_axes[axis];
        let (all, range) = (metadata.widths[file_axis].as_ref()?, &selection.window[file_axis]);
        let chosen = |values: &[f64]| {
            Vec::from_iter((0..range.len()).map(|index| values[selection.file_index(axis, index)]))
        };
        let is_descending = metadata.descending[file_axis] || (top_down && file_axis == 2);
        let below = if is_descending { all.get(range.end..)? } else { &all.get(..range.end)?[..range.start] };
        let points =
            metadata.points[file_axis].as_deref().filter(|_| selection.reversed[axis] == is_descending);
        let low = metadata.origin[file_axis].map(|origin| origin + below.iter().sum::<f64>());
        Some(Spacing { widths: chosen(all), low, points: points.map(chosen) })
    })
}

/// `field` is `None` if it is faulty, and `block_box` for a mesh, or if the block's box is faulty.
pub fn read(node: Node, field: Option<Arc<Field>>, block_box: Option<[Point; 2]>) -> Option<PlacedField> {
    let average = node.optional(field::AVERAGE);
    let own_box = node.optional_with(field::BOX, |node| read_box(node, block_box));
    let (field, bounds) = (field?, own_box?.or(block_box));
    let shares = [0, 1, 2].map(|axis| {
        field.spacings[axis].as_ref()?.shares(bounds.map(|corners| corners.map(|corner| corner[axis])))
    });
    let is_uneven = shares.iter().any(Option::is_some);
    let average = average?.unwrap_or(if is_uneven { Average::Directional } else { Average::Geometric });
    match bounds.and_then(|bounds| extent::compare(&field, bounds, node.context.dimension.unwrap_or(3))) {
        Some(Difference::Stretched(message)) => node.warn(message),
        Some(Difference::Moved(message)) => node.note(message),
        None => {}
    }
    Some(PlacedField { field, bounds, shares, average })
}

/// The field's own box, which must cover the block's.
fn read_box(node: Node, block_box: Option<[Point; 2]>) -> Option<[Point; 2]> {
    let [low, high] = field::BOX.form.read(node)?;
    let Some([block_low, block_high]) = block_box else { return Some([low, high]) };
    for axis in 0..3 {
        let slack = tolerance(low[axis], high[axis]);
        if block_low[axis] < low[axis] - slack || block_high[axis] > high[axis] + slack {
            let [from, to, block_from, block_to] =
                [low, high, block_low, block_high].map(|corner| wording::number(corner[axis]));
            return node.refuse(format!(
                "the field runs from {from} to {to} along {}, which does not cover \
                 the block's {block_from} to {block_to}",
                AXES[axis]
            ));
        }
    }
    Some([low, high])
}
