//! Labels the connected components of the cells, and finds a place in each.

use riverbed_parallel::Communicator;

use crate::numbering::Ranges;
use crate::slice::{Component, NumberedCells, connected_components};

/// Gives each cell the label of its component, and returns the components. If the mesh has been opened, `earlier` has
/// the labels from before that. It is collective.
pub(super) fn label(
    comm: &Communicator,
    ranges: &Ranges,
    own: &mut NumberedCells,
    earlier: Option<&[u32]>,
) -> Vec<Component> {
    let (labels, count) = connected_components(comm, ranges, &own.cells, &vec![0; own.cells.len()]);
    // Labels count up in the order of their first cells, so only one above all before it can be a first.
    let mut firsts: Vec<(u32, u32, _)> = Vec::new();
    for (index, label) in labels.into_iter().enumerate() {
        own.cells[index].component = label;
        if firsts.last().is_none_or(|last| last.0 < label) {
            firsts.push((label, earlier.map_or(label, |labels| labels[index]), own.centre(index)));
        }
    }
    let mut components = Vec::with_capacity(count);
    for (label, before_opening, point) in comm.all_gather(firsts).into_iter().flatten() {
        if label as usize == components.len() {
            components.push(Component { point, before_opening });
        }
    }
    components
}
