//! Labels the connected components of the cells, and finds a place in each.

use riverbed_parallel::Communicator;

use crate::numbering::Ranges;
use crate::slice::{Component, NumberedCells, connected_components};

/// Gives each cell the label of its component, and returns the components. If the mesh has been opened, the cells come
/// with the labels from before that. It is collective.
pub(super) fn label(
    comm: &Communicator,
    ranges: &Ranges,
    own: &mut NumberedCells,
    is_opened: bool,
) -> Vec<Component> {
    let (labels, count) = connected_components(comm, ranges, &own.cells, &vec![0; own.cells.len()]);
    // Labels count up in the order of their first cells, so only one above all before it can be a first.
    let mut firsts: Vec<(u32, u32, _)> = Vec::new();
    for (index, label) in labels.into_iter().enumerate() {
        let earlier = std::mem::replace(&mut own.cells[index].component, label);
        if firsts.last().is_none_or(|last| last.0 < label) {
            firsts.push((label, if is_opened { earlier } else { label }, own.centre(index)));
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
