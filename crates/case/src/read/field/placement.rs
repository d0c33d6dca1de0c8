//! Where a field lies: the box that it is stretched over, and how that compares with the geometry in its file.

use std::sync::Arc;

use super::metadata::Metadata;
use crate::axes::{AXES, Point};
use crate::description::field_keys::field;
use crate::permeability::field::{Average, Field, PlacedField};
use crate::permeability::selection::Selection;
use crate::permeability::spacing::Spacing;
use crate::read::axis::tolerance;
use crate::read::node::{Node, Read};
use crate::wording;

/// Lengths that differ by less than this share of themselves agree.
const AGREEMENT: f64 = 2e-3;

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
    if let Some(bounds) = bounds {
        compare_with_file(node, &field, bounds);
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

/// Warns if the box has not the lengths that the file states, either in its own unit or in metres. A mere shift, as from
/// map coordinates to local ones, gets a note.
fn compare_with_file(node: Node, field: &Field, [low, high]: [Point; 2]) {
    let stated = (0..node.context.dimension.unwrap_or(3))
        .filter_map(|axis| Some((axis, field.spacings[axis].as_ref()?)));
    // A single cell is the same however far it is stretched.
    let stated = stated.filter(|(axis, spacing)| {
        spacing.widths.len() > 1 && spacing.lines_between([low[*axis], high[*axis]]).is_none()
    });
    let stated = Vec::from_iter(stated);
    let describe = |ends: &dyn Fn(usize, &Spacing) -> String| {
        Vec::from_iter(
            stated.iter().map(|&(axis, spacing)| format!("{} along {}", ends(axis, spacing), AXES[axis])),
        )
        .join(", ")
    };
    let range = |low: f64, high: f64| format!("{} to {}", rounded(low), rounded(high));
    let in_file = describe(&|_, spacing| {
        spacing.low.map_or(rounded(spacing.length()), |low| range(low, low + spacing.length()))
    });
    let in_case = describe(&|axis, _| range(low[axis], high[axis]));
    let agree = |a: f64, b: f64, length: f64| (a - b).abs() <= AGREEMENT * length;
    let has_lengths = |unit: &f64| {
        stated
            .iter()
            .all(|&(axis, own)| agree(unit * own.length(), high[axis] - low[axis], unit * own.length()))
    };
    let is_shifted = |unit: f64| {
        stated.iter().any(|&(axis, own)| {
            own.low.is_some_and(|own_low| !agree(unit * own_low, low[axis], unit * own.length()))
        })
    };
    let in_unit = field
        .length_unit
        .filter(|&unit| unit != 1.0)
        .map_or(String::new(), |unit| format!(", in units of {unit} m"));
    match [1.0].into_iter().chain(field.length_unit).find(has_lengths) {
        None => node.warn(format!(
            "the file's cells span {in_file}{in_unit}, but are stretched over {in_case}; if that is not meant, correct the \
             block's \"box\", or give the field its own \"box\" or a \"window\""
        )),
        Some(unit) if is_shifted(unit) => {
            node.note(format!("the file's cells span {in_file}{in_unit}, and are moved to {in_case}"));
        }
        Some(_) => {}
    }
}

/// A coordinate without the rounding errors of a sum of widths.
fn rounded(value: f64) -> String {
    wording::number(format!("{value:.9e}").parse().unwrap_or(value))
}
