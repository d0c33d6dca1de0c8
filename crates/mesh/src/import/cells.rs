//! From a rank's range of the elements of the highest dimension to positively oriented cells.

use riverbed_parallel::Communicator;

use super::cuts::Cuts;
use super::elements::OwnElements;
use super::polygons;
use super::solids::{Cone, Cut};
use crate::cell::{Cell, CellKind};
use crate::error::{MeshError, MeshFault, Place, Result, first_error};
use crate::gmsh::Element;
use crate::limits::MAX_CELLS;
use crate::numbering::{LocalIndices, Ranges};
use crate::point::{Point, centre, describe};
use crate::shape::Shape;
use crate::tags::ElementTag;

/// A rank's range of the cells.
pub(super) struct OwnCells {
    /// Their corners are indices into `points`.
    pub cells: Vec<Cell>,
    pub ranges: Ranges,
    /// The numbers of the nodes that the cells use, sorted.
    pub nodes: Vec<u32>,
    /// The positions of `nodes`.
    pub points: Vec<Point>,
    /// All ranks' nodes have lower numbers.
    pub node_limit: usize,
    /// The element that each cell came from.
    pub element_tags: Vec<ElementTag>,
    /// Per cell, the index of its set of regions.
    pub region_sets: Vec<u32>,
}

/// Fails if the ranks have too many cells, given the element that each comes from. It is collective.
pub(super) fn count_cells(
    comm: &Communicator,
    mut tags: impl Iterator<Item = ElementTag> + Clone,
) -> Result<Ranges> {
    let ranges = Ranges::of_counts(comm, tags.clone().count());
    let excess = MAX_CELLS.checked_sub(ranges.own().start).and_then(|room| tags.nth(room));
    let result =
        excess.map_or(Ok(ranges), |tag| Err(MeshError::new(Place::Element(tag), MeshFault::TooManyCells)));
    first_error(comm, 0, result)
}

impl OwnCells {
    /// Splits the elements, which must be distinct, and are in those sets of regions. It is collective.
    pub fn of(comm: &Communicator, own: &OwnElements, region_sets: &[u32], cuts: &Cuts) -> Result<Self> {
        let mut cells = Self {
            cells: Vec::new(),
            ranges: own.ranges.clone(),
            nodes: own.nodes.clone(),
            points: own.points.clone(),
            node_limit: cuts.node_limit + own.ranges.total(),
            element_tags: Vec::new(),
            region_sets: Vec::new(),
        };
        let centres = (cuts.node_limit + own.ranges.own().start) as u32..;
        let mut elements = cuts.of_solids(own).zip(centres).zip(region_sets);
        let result = elements.try_for_each(|(((element, cuts), centre), &region_set)| {
            // Beyond the limit, the count below fails.
            if cells.cells.len() <= MAX_CELLS {
                let refusal = |fault| MeshError::new(Place::Element(element.tag), fault);
                cells.push_cells(element, cuts, centre).map_err(refusal)?;
                cells.element_tags.resize(cells.cells.len(), element.tag);
                cells.region_sets.resize(cells.cells.len(), region_set);
            }
            Ok(())
        });
        first_error(comm, 0, result)?;
        cells.renumber(comm)?;
        Ok(cells)
    }

    /// Numbers the cells and sorts the nodes, after some of either have been added. It is collective.
    pub fn renumber(&mut self, comm: &Communicator) -> Result<()> {
        self.ranges = count_cells(comm, self.element_tags.iter().copied())?;
        if !self.nodes.is_sorted_by(|a, b| a < b) {
            let sorted = LocalIndices::of(self.nodes.iter().copied());
            let indices = Vec::from_iter(self.nodes.iter().map(|&node| sorted.index(node)));
            let mut points = vec![[0.0; 3]; sorted.numbers.len()];
            indices.iter().zip(&self.points).for_each(|(&index, &point)| points[index as usize] = point);
            self.cells.iter_mut().for_each(|cell| *cell = cell.renumbered(|point| indices[point as usize]));
            (self.nodes, self.points) = (sorted.numbers, points);
        }
        Ok(())
    }

    /// Returns the index that the node has until the next [`renumber`](Self::renumber).
    pub fn add_node(&mut self, number: u32, point: Point) -> u32 {
        self.nodes.push(number);
        self.points.push(point);
        self.nodes.len() as u32 - 1
    }

    /// Adds the cells that make up an element. `middle` is the number that a node at its centre would have.
    fn push_cells(
        &mut self,
        element: &Element,
        cuts: &[Cut],
        middle: u32,
    ) -> std::result::Result<(), MeshFault> {
        if element.shape.dimension() == 2 {
            return polygons::push_cells(&mut self.cells, element, &self.points);
        } else if element.shape == Shape::Tetrahedron {
            let cell = Cell::new(CellKind::Tetrahedron, |corner| element.nodes()[corner]);
            self.cells.push(cell.oriented(&self.points).ok_or(MeshFault::DegenerateCell)?);
            return Ok(());
        }
        let tangled = || MeshFault::TangledSolid { near: describe(centre(&self.points, element.nodes()), 3) };
        let cone = Cone::of(element, cuts, &self.points).ok_or_else(tangled)?;
        let mut indices = element.nodes().to_vec();
        for (number, &point) in cone.new_nodes.iter().zip(&cone.points[indices.len()..]) {
            indices.push(self.add_node(number.unwrap_or(middle), point));
        }
        self.cells.extend(cone.cells.iter().map(|cell| cell.renumbered(|point| indices[point as usize])));
        Ok(())
    }
}
