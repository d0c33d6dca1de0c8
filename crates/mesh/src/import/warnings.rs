//! What is valid in a file, but probably unintended. Every rank gets the same warnings.

use riverbed_parallel::Communicator;

use super::faces::NONE;
use crate::gmsh::{Element, ElementType, PhysicalGroups, UsedNodes};
use crate::numbering::{LocalIndices, directory_rank};
use crate::point::Point;
use crate::slice::NumberedCells;

/// Warns if the file has physical names but no element is in a group.
pub(super) fn unused_names(groups: &PhysicalGroups) -> Option<String> {
    (!groups.names.is_empty() && !groups.has_members()).then(|| {
        "the file lists physical names, but no element is in a group. Either the groups are empty, or the \
         file is version 2.2 saved with SaveAll, which drops them: save as 4.1, or without SaveAll"
            .to_owned()
    })
}

/// Warns of the first `named` element for which no face has been `found`. Quadrilaterals, and elements with a node that no
/// cell uses, come after the others. It is collective.
pub(super) fn stray_face(
    comm: &Communicator,
    named: &[Element],
    found: &[u32],
    used: &UsedNodes,
) -> Option<String> {
    let strays = || named.iter().zip(found).filter(|&(_, &half)| half == NONE).map(|(element, _)| element);
    let nodes = LocalIndices::of(strays().flat_map(Element::nodes).copied());
    let is_used = used.contains(comm, nodes.numbers.clone());
    let comes_later = |element: &Element| {
        element.element_type == ElementType::Quadrilateral
            || element.nodes().iter().any(|&node| !is_used[nodes.index(node) as usize])
    };
    let own = strays().map(|element| (comes_later(element), element.tag)).min_by_key(|&(later, _)| later);
    let (_, tag) = comm.all_gather(own).into_iter().flatten().min_by_key(|&(later, _)| later)?;
    Some(format!(
        "element {tag} is in a physical group but is not a face of any cell; such elements are ignored"
    ))
}

/// Warns of coincident nodes. Shapes that were meshed separately have their own nodes where they touch, and
/// no flow between them. It is collective.
pub(super) fn unmerged_nodes(comm: &Communicator, own: &NumberedCells, dimension: usize) -> Option<String> {
    let faces = own.cells.iter().flat_map(|cell| cell.exterior_slots().map(|slot| cell.shape.face(slot)));
    let on_boundary = LocalIndices::of(faces.flat_map(|face| face.into_iter().take(dimension))).numbers;
    // Adding zero turns -0 into 0.
    let bits = |point: Point| point.map(|x| (x + 0.0).to_bits());
    let nodes = on_boundary.into_iter().map(|index| (own.nodes[index as usize], own.points[index as usize]));
    let mut nodes = comm.route(nodes.map(|node| (directory_rank(bits(node.1), comm.size()), node)));
    nodes.sort_unstable_by_key(|&(number, point)| (bits(point), number));

    let repeats = nodes.windows(2).filter(|pair| pair[0].0 != pair[1].0 && pair[0].1 == pair[1].1);
    let first = repeats.map(|pair| pair[1]).min_by_key(|&(number, _)| number);
    let (_, point) = comm.all_gather(first).into_iter().flatten().min_by_key(|&(number, _)| number)?;
    Some(format!(
        "two nodes lie at {:?}, so the cells there are not joined and nothing flows between them. In Gmsh, \
         join touching shapes with BooleanFragments or Coherence",
        &point[..dimension]
    ))
}
