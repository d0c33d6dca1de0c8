//! One rank's share of what a file holds, in a form that does not depend on its version.
//!
//! The counts in a file cannot be trusted before it has been read. So the ranks take the elements of each dimension in
//! turn, and exchange them for consecutive ranges afterwards.

use std::collections::BTreeSet;
use std::mem;

use riverbed_parallel::Communicator;
use serde::{Deserialize, Serialize};

use super::element_type::ElementType;
use super::groups::{GroupList, PhysicalGroups};
use super::nodes::{Lookup, Nodes};
use super::scanner::Scanner;
use crate::error::{MeshFault, Result};
use crate::numbering::Ranges;
use crate::shape::{MAX_CORNERS, Shape};
use crate::tags::{ElementTag, NodeTag};

/// Stands for the number of a node until its directory rank has been asked.
const UNRESOLVED: u32 = u32::MAX;

/// An element, reduced to its corners.
#[derive(Serialize, Deserialize)]
pub(crate) struct Element {
    pub tag: ElementTag,
    pub shape: Shape,
    pub groups: GroupList,
    order: u8,
    nodes: [u32; MAX_CORNERS],
}

impl Element {
    /// The numbers of the nodes at its corners.
    pub fn nodes(&self) -> &[u32] {
        &self.nodes[..self.shape.corner_count()]
    }

    /// Replaces each node's number.
    pub fn renumber(&mut self, number: impl Fn(u32) -> u32) {
        self.nodes[..self.shape.corner_count()].iter_mut().for_each(|node| *node = number(*node));
    }
}

/// A node on an edge of an element of higher order.
pub(crate) struct EdgeNode {
    pub element: ElementTag,
    pub ends: [u32; 2],
    pub node: u32,
}

/// The elements of one dimension.
#[derive(Default)]
struct Elements {
    /// How many the file has.
    count: usize,
    highest_order: usize,
    /// On rank r of N, the elements r, r + N, r + 2N, …
    own: Vec<Element>,
    /// The numbers of the nodes on their edges, in order.
    edge_nodes: Vec<u32>,
    /// The tags of their [`UNRESOLVED`] corners, and those of such nodes on edges, in order.
    unresolved: [Vec<NodeTag>; 2],
}

pub(crate) struct GmshContents {
    pub nodes: Nodes,
    pub groups: PhysicalGroups,
    /// The sections that would change the problem, but are not read.
    pub skipped: BTreeSet<&'static str>,
    elements: [Elements; 4],
    /// How many nodes of elements have been accepted.
    nodes_read: usize,
    comm: Communicator,
}

impl GmshContents {
    pub(super) fn new(comm: &Communicator) -> Self {
        let (groups, skipped, elements) = Default::default();
        Self { nodes: Nodes::new(comm), groups, skipped, elements, nodes_read: 0, comm: comm.clone() }
    }

    /// The highest dimension of any element.
    pub fn dimension(&self) -> usize {
        self.elements.iter().rposition(|elements| elements.count > 0).unwrap_or(0)
    }

    /// The highest order of the elements of one dimension.
    pub fn order(&self, dimension: usize) -> usize {
        self.elements[dimension].highest_order
    }

    /// The number of node tags that have been accepted. Ranks disagree only on those, so the rank that has stopped with
    /// the fewest has met the file's first fault.
    pub(super) fn progress(&self) -> usize {
        self.nodes.count + self.nodes_read
    }

    /// Reads the node tags that end an element's line, and keeps the element if it is this rank's turn.
    pub(super) fn read_element(
        &mut self,
        scanner: &mut Scanner,
        tag: ElementTag,
        element_type: ElementType,
        groups: GroupList,
    ) -> Result<()> {
        let ElementType { shape, order, .. } = element_type;
        let elements = &mut self.elements[shape.dimension()];
        let is_own = elements.count == elements.own.len() * self.comm.size() + self.comm.rank();
        let kept = if is_own { element_type.outline_node_count() } else { 0 };
        let mut nodes = [0; MAX_CORNERS];
        for index in 0..element_type.node_count() {
            let node = NodeTag(scanner.size("a node of the element")?);
            let is_on_edge = index >= shape.corner_count();
            let number = match self.nodes.look_up(node) {
                Lookup::Number(number) => number,
                Lookup::Missing => return Err(scanner.error(MeshFault::MissingNode { element: tag, node })),
                Lookup::OnOtherRank => {
                    elements.unresolved[usize::from(is_on_edge)].extend((index < kept).then_some(node));
                    UNRESOLVED
                }
            };
            match nodes.get_mut(index).filter(|_| !is_on_edge) {
                Some(corner) => *corner = number,
                None => elements.edge_nodes.extend((index < kept).then_some(number)),
            }
            self.nodes_read += 1;
        }
        elements.own.extend(is_own.then_some(Element { tag, shape, groups, order: order as u8, nodes }));
        elements.count += 1;
        elements.highest_order = elements.highest_order.max(order);
        self.groups.record_use(groups, shape.dimension());
        scanner.end_line()
    }

    /// Asks the directory ranks for the numbers of the nodes that only they know. It is collective.
    pub(super) fn resolve_nodes(&mut self) {
        for Elements { own, edge_nodes, unresolved, .. } in &mut self.elements {
            let numbers = self.nodes.numbers(&self.comm, mem::take(unresolved).concat());
            let nodes = own.iter_mut().flat_map(|element| &mut element.nodes).chain(edge_nodes);
            nodes.filter(|node| **node == UNRESOLVED).zip(numbers).for_each(|(gap, number)| *gap = number);
        }
    }

    /// The nodes on the edges of this rank's share of the elements of one dimension, until those are taken out.
    pub fn edge_nodes(&self, dimension: usize) -> impl Iterator<Item = EdgeNode> {
        let Elements { own, edge_nodes, .. } = &self.elements[dimension];
        let edges = own.iter().flat_map(|element| {
            let ends = element.shape.edges().iter().map(|edge| edge.map(|corner| element.nodes[corner]));
            ends.flat_map(move |ends| (1..element.order).map(move |_| (element.tag, ends)))
        });
        edges.zip(edge_nodes).map(|((element, ends), &node)| EdgeNode { element, ends, node })
    }

    /// Takes out this rank's range of the elements of one dimension, and the ranges of all ranks. It is collective.
    pub fn take_elements(&mut self, dimension: usize) -> (Vec<Element>, Ranges) {
        let Elements { count, own, .. } = mem::take(&mut self.elements[dimension]);
        let (comm, ranges) = (&self.comm, Ranges::even(&self.comm, count));
        if comm.size() == 1 {
            return (own, ranges);
        }
        let numbered = (comm.rank() as u32..).step_by(comm.size()).zip(own);
        let mut own = comm.route(numbered.map(|pair| (ranges.rank_of(pair.0), pair)));
        own.sort_unstable_by_key(|&(number, _)| number);
        (own.into_iter().map(|(_, element)| element).collect(), ranges)
    }
}
