//! One rank's share of what a file holds, in a form that does not depend on its version.
//!
//! The counts in a file cannot be trusted before it has been read. So the ranks take the elements of each dimension in
//! turn, and exchange them for consecutive ranges afterwards.

use std::mem;

use riverbed_parallel::Communicator;
use serde::{Deserialize, Serialize};

use super::element_type::ElementType;
use super::groups::{GroupList, PhysicalGroups};
use super::nodes::{Lookup, Nodes};
use super::scanner::Scanner;
use crate::error::{MeshFault, Result};
use crate::numbering::Ranges;
use crate::tags::{ElementTag, NodeTag};

/// Stands for the number of a node until its directory rank has been asked.
const UNRESOLVED: u32 = u32::MAX;

#[derive(Serialize, Deserialize)]
pub(crate) struct Element {
    pub tag: ElementTag,
    pub element_type: ElementType,
    pub groups: GroupList,
    nodes: [u32; 4],
}

impl Element {
    /// The numbers of its nodes.
    pub fn nodes(&self) -> &[u32] {
        &self.nodes[..self.element_type.node_count()]
    }
}

/// The elements of one dimension.
#[derive(Default)]
struct Elements {
    /// How many the file has.
    count: usize,
    /// On rank r of N, the elements r, r + N, r + 2N, …
    own: Vec<Element>,
    /// The tags of their [`UNRESOLVED`] nodes, in order.
    unresolved: Vec<NodeTag>,
}

pub(crate) struct GmshContents {
    pub nodes: Nodes,
    pub groups: PhysicalGroups,
    elements: [Elements; 4],
    /// How many nodes of elements have been accepted.
    corners_read: usize,
    comm: Communicator,
}

impl GmshContents {
    pub(super) fn new(comm: &Communicator) -> Self {
        let (groups, elements) = Default::default();
        Self { nodes: Nodes::new(comm), groups, elements, corners_read: 0, comm: comm.clone() }
    }

    /// The highest dimension of any element.
    pub fn dimension(&self) -> usize {
        self.elements.iter().rposition(|elements| elements.count > 0).unwrap_or(0)
    }

    /// The number of node tags that have been accepted. Ranks disagree only on those, so the rank that has stopped with
    /// the fewest has met the file's first fault.
    pub(super) fn progress(&self) -> usize {
        self.nodes.count + self.corners_read
    }

    /// Reads the node tags that end an element's line, and keeps the element if it is this rank's turn.
    pub(super) fn read_element(
        &mut self,
        scanner: &mut Scanner,
        tag: ElementTag,
        element_type: ElementType,
        groups: GroupList,
    ) -> Result<()> {
        let elements = &mut self.elements[element_type.dimension()];
        let is_own = elements.count == elements.own.len() * self.comm.size() + self.comm.rank();
        let mut nodes = [0; 4];
        for number in &mut nodes[..element_type.node_count()] {
            let node = NodeTag(scanner.size("a node of the element")?);
            *number = match self.nodes.look_up(node) {
                Lookup::Number(number) => number,
                Lookup::Missing => return Err(scanner.error(MeshFault::MissingNode { element: tag, node })),
                Lookup::OnOtherRank => {
                    elements.unresolved.extend(is_own.then_some(node));
                    UNRESOLVED
                }
            };
            self.corners_read += 1;
        }
        elements.own.extend(is_own.then_some(Element { tag, element_type, groups, nodes }));
        elements.count += 1;
        self.groups.record_use(groups, element_type.dimension());
        scanner.end_line()
    }

    /// Takes out this rank's range of the elements of one dimension, and the ranges of all ranks. It is collective.
    pub fn take_elements(&mut self, dimension: usize) -> (Vec<Element>, Ranges) {
        let Elements { count, mut own, unresolved } = mem::take(&mut self.elements[dimension]);
        let (comm, ranges) = (&self.comm, Ranges::even(&self.comm, count));
        if comm.size() == 1 {
            return (own, ranges);
        }
        let gaps = own.iter_mut().flat_map(|element| &mut element.nodes).filter(|node| **node == UNRESOLVED);
        gaps.zip(self.nodes.numbers(comm, unresolved)).for_each(|(gap, number)| *gap = number);

        let numbered = (comm.rank() as u32..).step_by(comm.size()).zip(own);
        let mut own = comm.route(numbered.map(|pair| (ranges.rank_of(pair.0), pair)));
        own.sort_unstable_by_key(|&(number, _)| number);
        (own.into_iter().map(|(_, element)| element).collect(), ranges)
    }
}
