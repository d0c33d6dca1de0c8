//! The keys of a field that say where its values are, format by format.

use std::path::Path;
use std::sync::Arc;

use riverbed_formats::npy::Array;
use riverbed_formats::number_grid::{Column, Layout};
use riverbed_formats::spe10;
use riverbed_formats::window::{Order, checked_cell_count};
use serde_json::json;

use super::deck::DeckField;
use super::metadata::Metadata;
use super::values::{RawField, Values};
use crate::description::field_keys::{FILES, field};
use crate::description::field_words::{FILE_FORMATS, Format};
use crate::description::form::{Count, List, Name};
use crate::read::data_files::DataFiles;
use crate::read::node::{Node, Read};
use crate::wording;

/// Cells along i, j and k.
type CellCounts = [usize; 3];

pub fn read(node: Node, files: &mut DataFiles) -> Option<RawField> {
    let format = node.optional(field::FORMAT)?.unwrap_or_else(|| format_by_extension(node));
    forbid_keys_of_other_formats(node, format);
    let shape = node.optional_with(field::SHAPE, read_shape);
    if format == Format::Channels {
        let seed = node.read(field::SEED);
        let shape = node.read_with(field::SHAPE, |_| shape?)?;
        return Some(RawField {
            shape,
            file_names: Vec::new(),
            values: Values::Channels { seed: seed? as u64 },
            metadata: Metadata::default(),
        });
    }

    let file_names = node.read_with(field::FILE, |file| match format {
        Format::Grid | Format::Npy if file.list_length().is_some() => {
            per_component(file, &FILES, "file", |name| FILES.item.read(name))
        }
        _ => Some(vec![Name.read(file)?]),
    })?;
    let (file, shape) = (node.get(field::FILE)?, shape?);
    let mut metadata = Metadata::default();
    let (shape, values) = match (format, shape) {
        (Format::Spe10, _) => (spe10::SHAPE, Values::Spe10(file.accept(files.spe10(&file_names[0]))?)),
        (Format::Grdecl, _) => {
            let deck = file.accept(DeckField::open(&file_names[0], shape, files))?;
            metadata = deck.metadata();
            (deck.shape(), Values::Deck(deck))
        }
        (Format::Npy, _) => read_arrays(node, &file_names, shape, files)?,
        (Format::Grid, Some(shape)) => (shape, read_number_grids(node, &file_names, shape, files)?),
        (Format::Grid | Format::Channels, _) => {
            return node.refuse("the key \"shape\" is missing; give the file's [columns, rows]");
        }
    };
    Some(RawField { shape, file_names, values, metadata })
}

fn format_by_extension(node: Node) -> Format {
    let file = node.get(field::FILE);
    let name = file.as_ref().and_then(|file| file.first_item().unwrap_or(*file).as_str());
    let name = name.unwrap_or_default().to_ascii_lowercase();
    match Path::new(&name).extension().and_then(|extension| extension.to_str()) {
        Some("npy") => Format::Npy,
        Some("grdecl") => Format::Grdecl,
        _ => Format::Grid,
    }
}

fn forbid_keys_of_other_formats(node: Node, format: Format) {
    let word = FILE_FORMATS.word_for(format);
    for (_, value) in node.present(field::OBJECT, |key| !key.is_for_format(format)) {
        value.report(format!("a field of \"format\": \"{word}\" does not take this key"));
    }
    if format == Format::Spe10
        && let Some(shape) = node.get(field::SHAPE).filter(|shape| !shape.equals(&json!(spe10::SHAPE)))
    {
        shape.report("SPE10 has 60 x 220 x 85 cells; choose a part with \"layer\" and \"window\"");
    }
}

fn read_shape(node: Node) -> Option<CellCounts> {
    let form = &field::SHAPE.form;
    let counts =
        node.list(form.lengths(), "a list of 2 or 3 cell counts", |_, count| form.item.read(count))?;
    node.accept(checked_cell_count(&counts))?;
    Some(padded(&counts))
}

fn padded(counts: &[usize]) -> CellCounts {
    std::array::from_fn(|axis| counts.get(axis).copied().unwrap_or(1))
}

/// A list with one item for an isotropic K, or one per axis.
fn per_component<F, T>(
    list: Node,
    form: &List<F>,
    item: &str,
    read: impl Fn(Node) -> Option<T>,
) -> Option<Vec<T>> {
    let expected = format!("a list with one {item}, or one per axis");
    let items = list.list(form.lengths(), &expected, |_, node| read(node))?;
    let fits = items.len() == 1 || list.context.dimension.is_none_or(|dimension| items.len() == dimension);
    if fits { Some(items) } else { list.expected(&expected) }
}

fn read_columns<T>(node: Node, file_count: usize, read: impl Fn(Node) -> Option<T>) -> Option<Vec<T>> {
    node.or_empty(field::COLUMNS, |list| match per_component(list, &field::COLUMNS.form, "column", read)? {
        columns if columns.len() > 1 && file_count > 1 => {
            list.refuse("give several files or several columns, not both")
        }
        columns => Some(columns),
    })
}

fn read_number_grids(
    node: Node,
    names: &[String],
    shape: CellCounts,
    files: &mut DataFiles,
) -> Option<Values> {
    let columns = read_columns(node, names.len(), |column| match column.as_str() {
        Some(name) => Some(Column::Name(name.into())),
        None => field::COLUMNS.form.item.read(column).map(Column::Number),
    });
    let decimal = node.optional(field::DECIMAL);
    let skip = node.read(field::SKIP);
    let transpose = node.optional(field::TRANSPOSE)?;
    let layout = Layout { cells: shape.iter().product(), columns: columns?, decimal: decimal?, skip: skip? };

    let file = node.get(field::FILE)?;
    let [nx, ny, nz] = shape;
    let could_be_transposed =
        transpose.is_none() && layout.columns.is_empty() && nz == 1 && nx != ny && nx.min(ny) > 1;
    let read = |name: &String| match file.accept(files.number_grid(name, &layout))? {
        grid if could_be_transposed && grid.width == Some(ny) => file.refuse(format!(
            "{name} has {nx} rows of {ny} values, but \"shape\": [{nx}, {ny}] means {ny} rows of {nx}. \
             Swap the shape; or set \"transpose\": true if each row runs along y, or false if the lines are \
             merely wrapped"
        )),
        grid => Some(grid),
    };
    let grids = names.iter().map(read).collect::<Option<_>>()?;
    Some(Values::NumberGrids(grids, Order::of_grid(shape, transpose.unwrap_or(false))))
}

fn read_arrays(
    node: Node,
    names: &[String],
    shape: Option<CellCounts>,
    files: &mut DataFiles,
) -> Option<(CellCounts, Values)> {
    let transposed = node.optional(field::TRANSPOSE)?.unwrap_or(false);
    let file = node.get(field::FILE)?;
    let arrays: Vec<_> = names.iter().map(|name| file.accept(files.array(name))).collect::<Option<_>>()?;
    let mut counts = arrays[0].shape.clone();
    if let Some(other) = arrays.iter().find(|array| array.shape != counts) {
        return file.refuse(format!("the arrays differ in shape: {counts:?} and {:?}", other.shape));
    }
    if names.len() > 1 {
        node.forbid(&[field::COLUMNS], "give several files or columns, not both");
    }
    // With `columns`, the array's last axis holds the components and not cells.
    let width = if node.has(field::COLUMNS) { counts.pop()? } else { 1 };
    let columns = read_columns(node, 1, |column| Some(Count { min: 1, max: width }.read(column)? - 1))?;
    if !transposed {
        counts.reverse();
    }
    let cells = file.accept(checked_cell_count(&counts))?;
    let shape = match (counts.len(), shape) {
        (1, Some(shape)) if shape.iter().product::<usize>() == cells => shape,
        (2 | 3, _) if shape.is_none_or(|shape| shape == padded(&counts)) => padded(&counts),
        (_, Some(shape)) => {
            return file.refuse(format!(
                "the array has {} cells, but \"shape\" asks for {}; an array is indexed [y, x] or [z, y, x], \
                 or the other way round with \"transpose\": true",
                wording::shape(&counts),
                wording::shape(&shape)
            ));
        }
        (axes, None) => {
            return file.refuse(format!(
                "the array has {axes} axes of cells; allowed are 2 or 3, or 1 with a \"shape\""
            ));
        }
    };
    let component = |array: &Arc<Array>, column: usize| {
        let first = column * array.strides[array.strides.len() - 1];
        (
            array.clone(),
            Order { first, strides: cell_strides(&array.strides[..counts.len()], shape, transposed) },
        )
    };
    let components = match columns[..] {
        [] => arrays.iter().map(|array| component(array, 0)).collect(),
        _ => columns.iter().map(|&column| component(&arrays[0], column)).collect(),
    };
    Some((shape, Values::Arrays(components)))
}

/// The steps in an array along i, j and k, from those along its axes of cells.
fn cell_strides(axes: &[usize], shape: CellCounts, transposed: bool) -> [usize; 3] {
    match axes {
        [flat] => Order::of_grid(shape, transposed).strides.map(|stride| stride * flat),
        _ if transposed => padded(axes),
        _ => padded(&Vec::from_iter(axes.iter().rev().copied())),
    }
}
