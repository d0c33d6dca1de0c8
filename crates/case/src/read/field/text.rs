//! Text files as a field: number grids, tables, maps, and the files of GSLIB and MODFLOW.

use riverbed_formats::number_grid::Column;
use riverbed_formats::text_grid::{self, Places, Remark, Request, TextGrid};

use super::deck::{self, DeckField};
use super::lists::{CellCounts, read_columns};
use super::metadata::Metadata;
use super::values::{RawField, Values};
use crate::description::field_keys::{COLUMN, field};
use crate::description::field_words::Format;
use crate::permeability::spacing::widths_about;
use crate::read::data_files::DataFiles;
use crate::read::node::{Node, Read};
use crate::wording;

pub fn read(
    node: Node,
    format: Format,
    file_names: Vec<String>,
    shape: Option<CellCounts>,
    files: &mut DataFiles,
) -> Option<RawField> {
    let request = read_request(node, format, file_names.len(), shape)?;
    let file = node.get(field::FILE)?;
    if deck::is_meant(node, &file_names, &request, files) {
        return Some(RawField::of_deck(
            file.accept(DeckField::open(&file_names[0], shape, files))?,
            file_names,
        ));
    }
    let grids: Vec<_> =
        file_names.iter().map(|name| file.accept(files.text_grid(name, &request))).collect::<Option<_>>()?;
    let mut metadata = geometry(&grids[0]);
    for (name, grid) in file_names.iter().zip(&grids) {
        if grid.shape != grids[0].shape {
            let [first, other] = [&grids[0], grid].map(|grid| wording::shape(&grid.shape));
            return file.refuse(format!("the files differ in shape: {first} and {other}"));
        }
        if grid.axes != grids[0].axes {
            metadata.warnings.push(format!(
                "{name}: its cells lie otherwise than those of the first file, whose places are used"
            ));
        }
        describe(node, name, grid, &mut metadata);
    }
    Some(RawField { shape: grids[0].shape, file_names, values: Values::TextGrids(grids), metadata })
}

fn read_request(node: Node, format: Format, file_count: usize, shape: Option<CellCounts>) -> Option<Request> {
    let columns = read_columns(node, file_count, read_column);
    let coordinates = node.optional_with(field::COORDINATES, |list| {
        list.list(
            field::COORDINATES.form.lengths(),
            "a list of the columns of x, y and z, or [] for none",
            |_, node| read_column(node),
        )
    });
    let (realisation, decimal) = (node.optional(field::REALISATION), node.optional(field::DECIMAL));
    let (skip, transposed) = (node.read(field::SKIP), node.optional(field::TRANSPOSE));
    let format = match format {
        Format::Esri => Some(text_grid::Format::Esri),
        Format::Surfer => Some(text_grid::Format::Surfer),
        Format::Gslib => Some(text_grid::Format::Gslib),
        // Only a GSLIB file has realisations.
        _ => node.has(field::REALISATION).then_some(text_grid::Format::Gslib),
    };
    let (columns, coordinates) = (columns?, coordinates?);
    if columns.is_empty() && coordinates.as_ref().is_some_and(|columns| !columns.is_empty()) {
        return node.get(field::COORDINATES)?.refuse("name the column of K too, with \"columns\"");
    }
    Some(Request {
        format,
        shape,
        keeps_shape: node.has(field::WINDOW) || node.has(field::LAYER),
        transposed: transposed?,
        columns,
        coordinates,
        realisation: realisation?,
        decimal: decimal?,
        skip: skip?,
    })
}

fn read_column(node: Node) -> Option<Column> {
    match node.as_str() {
        Some(name) => Some(Column::Name(name.into())),
        None => COLUMN.read(node).map(Column::Number),
    }
}

fn geometry(grid: &TextGrid) -> Metadata {
    let mut metadata = Metadata::default();
    for (axis, own) in grid.axes.iter().enumerate() {
        metadata.descending[axis] = own.is_descending;
        (metadata.widths[axis], metadata.origin[axis]) = match &own.places {
            Places::Unstated => (None, None),
            Places::Cells { width, low } => (Some(vec![*width; grid.shape[axis]]), *low),
            Places::Points(points) => {
                let (widths, lowest) =
                    (widths_about(points), if own.is_descending { points.len() - 1 } else { 0 });
                let low = points[lowest] - 0.5 * widths[lowest];
                metadata.points[axis] = Some(points.clone());
                (Some(widths), Some(low))
            }
        };
    }
    metadata
}

/// Adds what one file says besides its geometry.
fn describe(node: Node, name: &str, grid: &TextGrid, metadata: &mut Metadata) {
    let has_factor = grid.factors.iter().any(|&factor| factor != 1.0);
    metadata.has_closed_cells |= grid.may_lack_data();
    metadata.alters_values |= grid.is_reordered || has_factor;
    let notes = &mut metadata.notes;
    notes.extend(
        grid.titles
            .listed
            .iter()
            .map(|(line, text)| format!("{name}: line {line} is skipped as a title: {text}")),
    );
    if grid.titles.unlisted > 0 {
        notes.push(format!("{name}: further lines that are skipped as titles: {}", grid.titles.unlisted));
    }
    if has_factor {
        let factors = wording::excerpt(&wording::numbers(&grid.factors));
        notes.push(format!(
            "{name}: as its array control records say, the values are multiplied by {factors}"
        ));
    }
    for remark in &grid.remarks {
        let advice = match remark {
            Remark::ModflowOrder if node.has(field::FLIP) => continue,
            Remark::ModflowOrder => {
                "; turn them with \"flip\": [\"y\"], or [\"y\", \"z\"] in 3D, or keep them with \"flip\": []"
            }
            Remark::RowLabels => {
                notes.push(format!("{name}: {remark}"));
                continue;
            }
            Remark::CoordinatesNotApplied(_) => "; if that is right, say \"coordinates\": []",
            Remark::UnnamedCoordinates => {
                "; use them with \"coordinates\": [1, 2] or [1, 2, 3], or say \"coordinates\": []"
            }
            Remark::RowsUnlikeShape { .. } => {
                "; check \"shape\", or say \"transpose\": false if the lines are merely wrapped"
            }
            Remark::FirstRealisation(_) => "; choose one with \"realisation\"",
            Remark::HeaderNotApplied(_) | Remark::ShapeReplaced { .. } | Remark::MissingRows { .. } => "",
        };
        metadata.warnings.push(format!("{name}: {remark}{advice}"));
    }
}
