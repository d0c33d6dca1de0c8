//! A permeability field. Its values are cut to the window, converted and checked, in that order.

mod arrays;
mod conversion;
mod deck;
mod extent;
mod lists;
mod logarithms;
mod metadata;
mod placement;
mod selection;
mod source;
mod text;
mod values;

use std::sync::Arc;

use riverbed_formats::window::{Window, window_cells};

use super::data_files::DataFiles;
use super::node::Node;
use crate::axes::Point;
use crate::description::field_keys::field;
use crate::limits;
use crate::permeability::FieldStorage;
use crate::permeability::field::{Field, PlacedField};
use crate::permeability::store::Store;
use crate::permeability::tiling::Tiling;
use conversion::Conversion;
pub use extent::fill_in as fill_in_extent;

/// Fields are held in memory, whatever the [`FieldStorage`], until they have this many cells together.
const SMALL_FIELD_CELLS: usize = 1 << 17;

/// `block_box` is `None` for a mesh, or if the block's box is faulty. `conductivity_factor` is μ/(ρg) if the values are
/// hydraulic conductivities.
pub fn read(
    node: Node,
    block_box: Option<[Point; 2]>,
    conductivity_factor: Option<f64>,
    files: &mut DataFiles,
) -> Option<PlacedField> {
    node.object(field::OBJECT)?;
    // Fields that differ only in their placement share their values.
    let identity = format!("{}{conductivity_factor:?}", node.text_without(&[field::BOX, field::AVERAGE]));
    let values = files.fields.get(&identity).cloned().unwrap_or_else(|| {
        let values = read_values(node, conductivity_factor, files).map(Arc::new);
        files.fields.insert(identity, values.clone());
        values
    });
    let placed = placement::read(node, values, block_box)?;
    if placed.field.store.closed.is_some() || placed.shares.iter().any(Option::is_some) {
        files.mark_altered_field();
    }
    if block_box.is_none() {
        warn_of_closed_cells_in_mesh(node, &placed.field)?;
    }
    Some(placed)
}

fn read_values(node: Node, conductivity_factor: Option<f64>, files: &mut DataFiles) -> Option<Field> {
    let conversion = Conversion::read(node, conductivity_factor);
    let raw = source::read(node, files)?;
    raw.metadata.notes.iter().for_each(|note| node.note(note));
    raw.metadata.warnings.iter().for_each(|warning| node.warn(warning));
    let (selection, is_turned) = selection::read(node, &raw)?;
    let mut conversion = conversion?;
    conversion.reconcile_scale(node, &raw);
    logarithms::warn_if_likely(node, &raw);
    if is_turned || raw.metadata.alters_values {
        files.mark_altered_field();
    }

    files.field_cells += window_cells(&selection.window);
    if files.field_cells > limits::FIELD_CELLS {
        return node
            .refuse(format!("the case's fields have more than the limit of {} cells", limits::FIELD_CELLS));
    }

    let components = node.accept(raw.components(selection.file_axes, node.context.dimension))?;
    let (is_isotropic, tiling) = (components.len() == 1, Tiling::new(&selection.window, raw.order()));
    let spacings = placement::spacings(&raw.metadata, &selection, raw.is_top_down());
    let (length_unit, may_be_closed) = (raw.metadata.length_unit, conversion.may_close_cells(&raw));
    let reader = Arc::new(move |window: &Window| conversion.values(&raw, &components, window));
    let storage = if files.field_cells <= SMALL_FIELD_CELLS { FieldStorage::InMemory } else { files.storage };
    let store = node.accept(Store::new(tiling, reader, storage, may_be_closed))?;
    let has_unit = node.has(field::UNIT) || conductivity_factor.is_some();
    Some(Field { shape: selection.shape(), is_isotropic, has_unit, spacings, length_unit, selection, store })
}

fn warn_of_closed_cells_in_mesh(node: Node, field: &Field) -> Option<()> {
    let (Some(closed), Some(k)) = (&field.store.closed, field.closed_in_mesh()) else { return Some(()) };
    if !k.is_finite() {
        return node.refuse("no cell of the field holds water");
    }
    node.warn(format!(
        "a mesh has no solid cells, so any whose centre lies where the field holds no water ({} of its cells) gets \
         K = {k:.1e}, a millionth of the least elsewhere; leave such cells out of the mesh",
        closed.count
    ));
    Some(())
}
