//! The lists among a field's keys: its shape, and a file or a column for each component of K.

use riverbed_formats::window::checked_cell_count;

use crate::axes::padded;
use crate::description::field_keys::field;
use crate::description::form::List;
use crate::read::node::{Node, Read};

/// Cells along i, j and k.
pub type CellCounts = [usize; 3];

pub fn read_shape(node: Node) -> Option<CellCounts> {
    let form = &field::SHAPE.form;
    let counts =
        node.list(form.lengths(), "a list of 2 or 3 cell counts", |_, count| form.item.read(count))?;
    node.accept(checked_cell_count(&counts))?;
    Some(padded(&counts))
}

/// A list with one item for an isotropic K, or one per axis.
pub fn per_component<F, T>(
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

pub fn read_columns<T>(node: Node, file_count: usize, read: impl Fn(Node) -> Option<T>) -> Option<Vec<T>> {
    node.or_empty(field::COLUMNS, |list| match per_component(list, &field::COLUMNS.form, "column", read)? {
        columns if columns.len() > 1 && file_count > 1 => {
            list.refuse("give several files or several columns, not both")
        }
        columns => Some(columns),
    })
}
