//! The keys of a field that say where its values are, format by format.

use std::path::Path;
use std::rc::Rc;

use crate::permeability::formats::grdecl::{self, Deck};
use crate::permeability::formats::npy::Array;
use crate::permeability::formats::spe10::{self, Spe10};
use crate::permeability::formats::table::{Column, Layout, Table};
use crate::permeability::formats::{cell_count, channels, cut};
use crate::read::keys::{self, Format};
use crate::read::node::Node;
use crate::read::selection::Selection;
use crate::read::sources::Sources;
use crate::{AXES, limits, wording};

/// A field's values as they stand in their files.
pub struct Data {
    /// Cells along the files' i, j and k.
    pub shape: [usize; 3],
    /// The files' names.
    names: Vec<String>,
    values: Values,
}

enum Values {
    Tables {
        tables: Vec<Rc<Table>>,
        transposed: bool,
    },
    /// With `columns`, an array's last index selects the component.
    Arrays {
        arrays: Vec<Rc<Array>>,
        columns: Vec<usize>,
        transposed: bool,
    },
    Deck(Rc<Deck>),
    Spe10(Rc<Spe10>),
    Channels {
        seed: u64,
    },
}

impl Data {
    pub fn read(field: Node, sources: &mut Sources) -> Option<Self> {
        let format = field.or("format", format_by_extension(field), |node| node.choice(keys::FORMATS))?;
        forbid_foreign_keys(field, format);
        let shape = field.optional("shape", read_shape);
        if format == Format::Channels {
            let seed = field.or("seed", 0, |node| node.count(0..=u32::MAX as usize));
            let shape = field.required("shape", |_| shape?)?;
            return Some(Self { shape, names: Vec::new(), values: Values::Channels { seed: seed? as u64 } });
        }

        let names = field.required("file", |node| match format {
            Format::Grid | Format::Npy if node.value.is_array() => {
                per_component(node, "file", |node| node.name().map(String::from))
            }
            _ => Some(vec![node.name()?.into()]),
        })?;
        let (file, shape) = (field.get("file")?, shape?);
        let (shape, values) = match format {
            Format::Spe10 => (spe10::SHAPE, Values::Spe10(file.accept(sources.spe10(&names[0]))?)),
            Format::Grdecl => {
                let deck = file.accept(sources.deck(&names[0], shape))?;
                (deck.shape, Values::Deck(deck))
            }
            Format::Npy => read_arrays(field, &names, shape, sources)?,
            _ if field.get("shape").is_none() => {
                return field.refuse("the key \"shape\" is missing; give the file's [columns, rows]");
            }
            _ => read_tables(field, &names, field.required("shape", |_| shape)?, sources)?,
        };
        Some(Self { shape, names, values })
    }

    /// Whether the first layer is the highest, as in reservoir models.
    pub fn is_top_down(&self) -> bool {
        matches!(self.values, Values::Deck(_) | Values::Spe10(_) | Values::Channels { .. })
    }

    /// K alone or along each axis of the case, in the window and the file's order, with labels for messages.
    pub fn components(
        &self,
        selection: &Selection,
        dimension: Option<usize>,
    ) -> Result<Vec<(String, Vec<f64>)>, String> {
        let window = &selection.window;
        let file_axes = selection.file_axes[..dimension.unwrap_or(3)].iter().copied();
        let components: Vec<Vec<f64>> = match &self.values {
            Values::Tables { tables, transposed } => {
                let arrays = tables.iter().flat_map(|table| &table.components);
                arrays.map(|values| cut(values, self.shape, window, *transposed)).collect()
            }
            Values::Arrays { arrays, columns, transposed } if columns.is_empty() => {
                arrays.iter().map(|array| cut(&array.values, self.shape, window, *transposed)).collect()
            }
            Values::Arrays { arrays, columns, transposed } => {
                let Array { shape, values } = &*arrays[0];
                let column = |&column: &usize| {
                    values[column..].iter().step_by(shape[shape.len() - 1]).copied().collect::<Vec<_>>()
                };
                columns
                    .iter()
                    .map(column)
                    .map(|values| cut(&values, self.shape, window, *transposed))
                    .collect()
            }
            Values::Deck(deck) => {
                let arrays = deck_arrays(deck, file_axes, dimension)
                    .map_err(|reason| format!("{}: {reason}", self.names[0]))?;
                arrays.into_iter().map(|values| cut(values, self.shape, window, false)).collect()
            }
            Values::Spe10(file) => file_axes
                .map(|axis| {
                    file.component(axis, window).map_err(|reason| format!("{}: {reason}", self.names[0]))
                })
                .collect::<Result<_, _>>()?,
            Values::Channels { seed } => {
                let horizontal = channels::generate(*seed, window);
                let along = |axis: usize| {
                    let ratio = if axis == 2 { channels::VERTICAL_RATIO } else { 1.0 };
                    horizontal.iter().map(|k| ratio * k).collect()
                };
                if file_axes.clone().any(|axis| axis == 2) {
                    file_axes.map(along).collect()
                } else {
                    vec![horizontal]
                }
            }
        };
        let is_isotropic = components.len() == 1;
        let label = |axis: usize| {
            let source =
                self.names.get(axis).or(self.names.first()).map_or("the generated field", String::as_str);
            format!("{source}: K{}", if is_isotropic { "" } else { AXES[axis] })
        };
        Ok((0..).map(label).zip(components).collect())
    }
}

fn format_by_extension(field: Node) -> Format {
    let file = &field.value["file"];
    let name = file.as_str().or(file[0].as_str()).unwrap_or_default().to_ascii_lowercase();
    match Path::new(&name).extension().and_then(|extension| extension.to_str()) {
        Some("npy") => Format::Npy,
        Some("grdecl") => Format::Grdecl,
        _ => Format::Grid,
    }
}

fn forbid_foreign_keys(field: Node, format: Format) {
    let foreign: &[&str] = match format {
        Format::Grid => &["seed"],
        Format::Npy => &["seed", "decimal", "skip"],
        Format::Grdecl | Format::Spe10 => &["seed", "decimal", "skip", "columns", "transpose"],
        Format::Channels => &["file", "decimal", "skip", "columns", "transpose"],
    };
    let name = keys::FORMATS.iter().find(|&&(_, known)| known == format).map_or("", |&(name, _)| name);
    field.forbid(foreign, &format!("a field of \"format\": \"{name}\" does not take this key"));
    if format == Format::Spe10 && field.value["shape"] != serde_json::json!(spe10::SHAPE) {
        field
            .forbid(&["shape"], "SPE10 has 60 x 220 x 85 cells; choose a part with \"layer\" and \"window\"");
    }
}

fn read_shape(node: Node) -> Option<[usize; 3]> {
    let counts =
        node.list(2..=3, "a list of 2 or 3 cell counts", |_, count| count.count(1..=limits::FIELD_CELLS))?;
    node.accept(cell_count(&counts))?;
    Some(padded(&counts))
}

fn padded(counts: &[usize]) -> [usize; 3] {
    std::array::from_fn(|axis| counts.get(axis).copied().unwrap_or(1))
}

/// A list with one item for an isotropic K, or one per axis.
fn per_component<T>(list: Node, item: &str, read: impl Fn(Node) -> Option<T>) -> Option<Vec<T>> {
    let wanted = format!("a list with one {item}, or one per axis");
    let items = list.list(1..=3, &wanted, |_, node| read(node))?;
    let fits = items.len() == 1 || list.context.dimension.is_none_or(|dimension| items.len() == dimension);
    if fits { Some(items) } else { list.expected(&wanted) }
}

fn read_columns<T>(field: Node, files: usize, read: impl Fn(Node) -> Option<T>) -> Option<Vec<T>> {
    field.or("columns", Vec::new(), |node| match per_component(node, "column", read)? {
        columns if columns.len() > 1 && files > 1 => {
            node.refuse("give several files or several columns, not both")
        }
        columns => Some(columns),
    })
}

fn read_tables(
    field: Node,
    names: &[String],
    shape: [usize; 3],
    sources: &mut Sources,
) -> Option<([usize; 3], Values)> {
    let columns = read_columns(field, names.len(), |node| match node.value.as_str() {
        Some(name) => Some(Column::Name(name.into())),
        None => node.count(1..=limits::AXIS_CELLS).map(Column::Number),
    });
    let decimal = field.optional("decimal", |node| node.choice(keys::DECIMAL_MARKS));
    let skip = field.or("skip", 0, |node| node.count(0..=limits::FIELD_CELLS));
    let transpose = field.optional("transpose", Node::flag)?;
    let layout = Layout { cells: shape.iter().product(), columns: columns?, decimal: decimal?, skip: skip? };

    let file = field.get("file")?;
    let [nx, ny, nz] = shape;
    let could_be_transposed =
        transpose.is_none() && layout.columns.is_empty() && nz == 1 && nx != ny && nx.min(ny) > 1;
    let mut read = |name: &String| match file.accept(sources.table(name, &layout))? {
        table if could_be_transposed && table.width == Some(ny) => file.refuse(format!(
            "{name} has {nx} rows of {ny} values, but \"shape\": [{nx}, {ny}] means {ny} rows of {nx}. \
             Swap the shape; or set \"transpose\": true if each row runs along y, or false if the lines are \
             merely wrapped"
        )),
        table => Some(table),
    };
    let tables = names.iter().map(&mut read).collect::<Option<_>>()?;
    Some((shape, Values::Tables { tables, transposed: transpose.unwrap_or(false) }))
}

fn read_arrays(
    field: Node,
    names: &[String],
    shape: Option<[usize; 3]>,
    sources: &mut Sources,
) -> Option<([usize; 3], Values)> {
    let transposed = field.or("transpose", false, Node::flag)?;
    let file = field.get("file")?;
    let arrays: Vec<_> = names.iter().map(|name| file.accept(sources.array(name))).collect::<Option<_>>()?;
    let mut counts = arrays[0].shape.clone();
    if let Some(other) = arrays.iter().find(|array| array.shape != counts) {
        return file.refuse(format!("the arrays differ in shape: {counts:?} and {:?}", other.shape));
    }
    if names.len() > 1 {
        field.forbid(&["columns"], "give several files or columns, not both");
    }
    let width = if field.get("columns").is_some() { counts.pop()? } else { 1 };
    let columns = read_columns(field, 1, |node| Some(node.count(1..=width)? - 1))?;
    if !transposed {
        counts.reverse();
    }
    let cells = file.accept(cell_count(&counts))?;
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
    Some((shape, Values::Arrays { arrays, columns, transposed }))
}

/// PERMX alone is isotropic. Otherwise every axis of the case needs its array.
fn deck_arrays(
    deck: &Deck,
    file_axes: impl Iterator<Item = usize>,
    dimension: Option<usize>,
) -> Result<Vec<&Vec<f64>>, String> {
    match &deck.components {
        [Some(x), None, None] => Ok(vec![x]),
        // The mesh may yet turn out to be 2D.
        [Some(x), Some(y), None] if dimension.is_none() => Ok(vec![x, y]),
        components => file_axes
            .map(|axis| {
                let name = grdecl::COMPONENTS[axis];
                components[axis]
                    .as_ref()
                    .ok_or_else(|| format!("there is no {name}; add COPY PERMX {name} if they are equal"))
            })
            .collect(),
    }
}
