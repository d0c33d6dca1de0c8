//! Makes a 2D mesh with hanging nodes conforming.
//!
//! An edge on the boundary has hanging nodes if a chain of shorter boundary edges runs back along it, from its end to its
//! start. Its cell is then split into triangles that have those edges. That needs no new node, and changes no other cell.
//! Edges with a physical name are left as they are, since they may be the sides of a slit.

use riverbed_parallel::Communicator;

use super::cells::OwnCells;
use super::faces::SLOTS;
use super::facets::FaceNames;
use super::polygons::split;
use super::search::Search;
use crate::cell::{Cell, CellKind};
use crate::error::Result;
use crate::matching::are_listed;
use crate::numbering::pick;
use crate::point::{Point, describe, difference, length};

/// An edge with more hanging nodes is left as it is. That bounds the time and the memory.
const MAX_NODES_PER_EDGE: usize = 256;

/// A boundary edge of a cell, and the nodes that lie on it.
struct DividedEdge {
    cell: usize,
    /// The indices of its start and its end.
    ends: [u32; 2],
    /// The number and the position of each, from the start.
    nodes: Vec<(u32, Point)>,
}

impl DividedEdge {
    /// The edges that the cells on the other side would have, by the numbers of their nodes.
    fn opposite_edges(&self, cells: &OwnCells) -> impl Iterator<Item = [u32; 2]> {
        let [start, end] = self.ends.map(|index| cells.nodes[index as usize]);
        let inner = self.nodes.iter().map(|&(number, _)| number);
        inner.clone().chain([end]).zip([start].into_iter().chain(inner)).map(<[u32; 2]>::from)
    }
}

/// Splits the cells that have hanging nodes. If there are any, it returns a warning, and the faces must be matched again.
/// It is collective.
pub(super) fn split_cells(
    comm: &Communicator,
    cells: &mut OwnCells,
    twins: &[[u32; SLOTS]],
    names: &FaceNames,
    search: &Search,
) -> Result<Option<String>> {
    let mut edges = divided_edges(comm, cells, names, search);
    if !comm.any(!edges.is_empty()) {
        return Ok(None);
    }
    let unnamed = cells.boundary(twins).filter(|&(cell, slot)| !names.is_named(SLOTS * cell + slot));
    let listed =
        unnamed.map(|(cell, slot)| [0, 1].map(|end| cells.nodes[cells.cells[cell].face(slot)[end] as usize]));
    let wanted = edges.iter().flat_map(|edge| edge.opposite_edges(cells)).collect();
    let mut exist = are_listed(comm, listed, wanted).into_iter();
    edges.retain(|edge| exist.by_ref().take(edge.nodes.len() + 1).filter(|exists| !exists).count() == 0);

    let (mut parts, mut first, mut count) = (Vec::new(), None, 0);
    for of_cell in edges.chunk_by(|a, b| a.cell == b.cell) {
        if let Some(triangles) = triangles(cells, of_cell) {
            parts.push((of_cell[0].cell, triangles));
            first.get_or_insert((cells.element_tags[of_cell[0].cell], of_cell[0].nodes[0].1));
            count += of_cell.iter().map(|edge| edge.nodes.len()).sum::<usize>();
        }
    }
    replace_cells(cells, parts);
    cells.renumber(comm)?;
    let count = comm.total(count as f64);
    Ok(comm.first(first).map(|(tag, point)| {
        format!(
            "the mesh has hanging nodes, {count} in all, as at {} on an edge of element {tag}. The cells with such edges \
             are split, so that water crosses there",
            describe(point, 2)
        )
    }))
}

/// This rank's unnamed boundary edges on which nodes lie, in the order of their cells.
fn divided_edges(
    comm: &Communicator,
    cells: &OwnCells,
    names: &FaceNames,
    search: &Search,
) -> Vec<DividedEdge> {
    let halves = cells.ranges.scaled(SLOTS);
    let found = search.faces.iter().flat_map(|face| {
        let probes = search.near(face).filter(|probe| face.is_divided_by(probe.point));
        probes
            .take(MAX_NODES_PER_EDGE + 1)
            .map(|probe| (halves.rank_of(face.half), (face.half, probe.node, probe.point)))
    });
    let mut found = comm.route(found);
    found.sort_unstable_by_key(|&(half, node, _)| (half, node));
    let edge = |on_edge: &[(u32, u32, Point)]| {
        let half = on_edge[0].0 as usize - halves.own().start;
        let [start, end, _] = cells.cells[half / SLOTS].face(half % SLOTS);
        let distance = |&(_, point): &(u32, Point)| length(difference(point, cells.points[start as usize]));
        let mut nodes = Vec::from_iter(on_edge.iter().map(|&(_, node, point)| (node, point)));
        nodes.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        (nodes.len() <= MAX_NODES_PER_EDGE && !names.is_named(half)).then_some(DividedEdge {
            cell: half / SLOTS,
            ends: [start, end],
            nodes,
        })
    };
    found.chunk_by(|a, b| a.0 == b.0).filter_map(edge).collect()
}

/// The triangles that a cell becomes: for each of its divided `edges`, a fan from the opposite corner. `None` if one of
/// them would be degenerate.
fn triangles(cells: &mut OwnCells, edges: &[DividedEdge]) -> Option<Vec<Cell>> {
    let (cell, known_nodes) = (cells.cells[edges[0].cell], cells.nodes.len());
    let mut parts =
        if cell.kind == CellKind::Triangle { vec![cell] } else { split(&cell, &cells.points)?.into() };
    for DividedEdge { ends: [start, end], nodes, .. } in edges {
        let slot_of = |part: &Cell| (0..3).find(|&slot| part.face(slot)[..2] == [*start, *end]);
        let (index, slot) =
            parts.iter().enumerate().find_map(|(index, part)| Some((index, slot_of(part)?)))?;
        let apex = parts.remove(index).corners()[slot];
        let inner = nodes.iter().map(|&(number, point)| cells.add_node(number, point));
        let chain = Vec::from_iter([*start].into_iter().chain(inner).chain([*end]));
        parts.extend(
            chain.windows(2).map(|edge| Cell::new(CellKind::Triangle, |k| [edge[0], edge[1], apex][k])),
        );
    }
    if parts.iter().all(|part| part.oriented(&cells.points) == Some(*part)) {
        return Some(parts);
    }
    cells.nodes.truncate(known_nodes);
    cells.points.truncate(known_nodes);
    None
}

/// Puts the `parts` of some cells, which are in order, in their places.
fn replace_cells(cells: &mut OwnCells, parts: Vec<(usize, Vec<Cell>)>) {
    let (mut parts, mut shapes, mut parents) = (parts.into_iter().peekable(), Vec::new(), Vec::new());
    for (index, &cell) in cells.cells.iter().enumerate() {
        match parts.next_if(|&(parent, _)| parent == index) {
            Some((_, triangles)) => shapes.extend(triangles),
            None => shapes.push(cell),
        }
        parents.resize(shapes.len(), index as u32);
    }
    cells.cells = shapes;
    cells.element_tags = pick(&cells.element_tags, &parents);
    cells.region_sets = pick(&cells.region_sets, &parents);
}
