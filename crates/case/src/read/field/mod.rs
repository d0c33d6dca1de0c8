//! A permeability field. Its values are cut to the window, scaled and checked, in that order.

mod deck;
#[expect(dead_code, reason = "only the warnings are used so far")]
mod metadata;
mod selection;
mod source;
mod values;

use std::sync::Arc;

use riverbed_formats::window::{Window, indices, window_cells};

use super::axis::tolerance;
use super::data_files::DataFiles;
use super::node::{Node, Read};
use crate::axes::{AXES, Point};
use crate::description::field_keys::field;
use crate::limits;
use crate::permeability::field::{Field, PlacedField};
use crate::permeability::store::Store;
use crate::permeability::tiling::Tiling;
use crate::permeability::{FieldError, FieldStorage};
use crate::wording;
use values::RawField;

/// Fields are held in memory, whatever the [`FieldStorage`], until they have this many cells together.
const SMALL_FIELD_CELLS: usize = 1 << 17;

/// `block_box` is `None` for a mesh, or if the block's box is faulty.
pub fn read(node: Node, block_box: Option<[Point; 2]>, files: &mut DataFiles) -> Option<PlacedField> {
    node.object(field::OBJECT)?;
    // Fields that differ only in their placement share their values.
    let identity = node.text_without(&[field::BOX, field::AVERAGE]);
    let values = files.fields.get(&identity).cloned().unwrap_or_else(|| {
        let values = read_values(node, files).map(Arc::new);
        files.fields.insert(identity, values.clone());
        values
    });
    let average = node.read(field::AVERAGE);
    let own_box = node.optional_with(field::BOX, |node| read_box(node, block_box));
    Some(PlacedField { field: values?, bounds: own_box?.or(block_box), average: average? })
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

fn read_values(node: Node, files: &mut DataFiles) -> Option<Field> {
    let scale = node.read(field::SCALE);
    let unit = node.optional_with(field::UNIT, |node| match node.as_str() {
        Some(unit) if unit.contains('/') => node.refuse(
            "that is a unit of hydraulic conductivity; turn it into K with \"scale\": μ/(ρg), \
             which is 1.02e-7 for water and m/s",
        ),
        _ => field::UNIT.form.read(node),
    });
    let minimum = node.optional(field::MINIMUM);
    let raw = source::read(node, files)?;
    raw.metadata.warnings.iter().for_each(|warning| node.context.warn(&node.path(), warning));
    let selection = selection::read(node, raw.shape, raw.is_top_down())?;
    let (factor, minimum) = (scale? * unit?.unwrap_or(1.0), minimum?);

    files.field_cells += window_cells(&selection.window);
    if files.field_cells > limits::FIELD_CELLS {
        return node
            .refuse(format!("the case's fields have more than the limit of {} cells", limits::FIELD_CELLS));
    }

    let components = node.accept(raw.components(selection.file_axes, node.context.dimension))?;
    let (is_isotropic, tiling) = (components.len() == 1, Tiling::new(&selection.window, raw.order()));
    let reader = Arc::new(move |window: &Window| scaled_values(&raw, &components, window, minimum, factor));
    let storage = if files.field_cells <= SMALL_FIELD_CELLS { FieldStorage::InMemory } else { files.storage };
    let store = node.accept(Store::new(tiling, reader, storage))?;
    Some(Field { shape: selection.shape(), is_isotropic, selection, store })
}

/// The components in a window, raised to the `minimum` and multiplied by the `factor`.
fn scaled_values(
    raw: &RawField,
    components: &[usize],
    window: &Window,
    minimum: Option<f64>,
    factor: f64,
) -> Result<Vec<Vec<f64>>, FieldError> {
    let mut all = raw.read(components, window)?;
    for (component, values) in all.iter_mut().enumerate() {
        for (position, value) in values.iter_mut().enumerate() {
            let raised = minimum.filter(|&minimum| (0.0..minimum).contains(value)).unwrap_or(*value);
            if !((raised * factor).is_normal() && raised > 0.0) {
                let cell = indices(window).nth(position).unwrap_or_default();
                let cell = cell[..if raw.shape[2] == 1 { 2 } else { 3 }].to_vec();
                let label = raw.label(component, components.len());
                return Err(FieldError::Value { label, component, cell, value: *value });
            }
            *value = raised * factor;
        }
    }
    Ok(all)
}
