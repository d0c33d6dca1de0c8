//! From a rank's range of the elements of the highest dimension to positively oriented cells.

use riverbed_parallel::Communicator;

use crate::cell::{Cell, CellKind};
use crate::error::{MeshError, MeshFault, Place, Result, first_error};
use crate::gmsh::{Element, ElementType, GroupNames};
use crate::limits::MAX_CELLS;
use crate::matching::{first_occurrences, key};
use crate::numbering::{LocalIndices, Ranges, directory_rank};
use crate::point::{Point, difference, length, rounding_error};
use crate::tags::ElementTag;

/// The relative error in coordinates that is accepted from the mesher. Gmsh places nodes on curves to about
/// 1e-12.
const TOLERANCE: f64 = 1e-9;

/// A rank's range of the elements, and the nodes that they use.
pub(super) struct OwnElements {
    pub elements: Vec<Element>,
    pub ranges: Ranges,
    /// The number of nodes in the file.
    pub node_count: usize,
    pub nodes: LocalIndices,
    /// The positions of `nodes`.
    pub points: Vec<Point>,
}

/// A rank's range of the cells.
pub(super) struct OwnCells {
    /// Their corners are indices into `points`.
    pub cells: Vec<Cell>,
    pub ranges: Ranges,
    /// The numbers of the nodes that the cells use, sorted.
    pub nodes: Vec<u32>,
    /// The positions of `nodes`.
    pub points: Vec<Point>,
    /// The element that each cell came from.
    pub element_tags: Vec<ElementTag>,
}

impl OwnElements {
    /// Fails unless the nodes lie in a plane z = constant, given the bounds of all ranks' nodes. It is collective.
    pub fn check_plane(&self, comm: &Communicator, [low, high]: [Point; 2]) -> Result<()> {
        let tolerance = TOLERANCE * length(difference(high, low)) + rounding_error([low, high]);
        let check = |element: &Element| {
            let mut heights =
                element.nodes().iter().map(|&node| self.points[self.nodes.index(node) as usize][2]);
            heights.find(|z| z - low[2] > tolerance).map_or(Ok(()), |other| {
                Err(MeshError::new(
                    Place::Element(element.tag),
                    MeshFault::NotPlanar { lowest: low[2], other },
                ))
            })
        };
        first_error(comm, 0, self.elements.iter().try_for_each(check))
    }

    /// The cells, and the pairs of a cell's index and a region that holds it. It is collective.
    pub fn into_cells(
        self,
        comm: &Communicator,
        regions: &GroupNames,
    ) -> Result<(OwnCells, Vec<(u32, u32)>)> {
        let (originals, start) = (self.originals(comm), self.ranges.own().start);
        let (mut cells, mut element_tags, mut first_cell) = (Vec::new(), Vec::new(), vec![0]);
        let mut result = self.elements.iter().zip(&originals).zip(start..).try_for_each(
            |((element, &original), number)| {
                if original as usize == number {
                    self.push_cells(&mut cells, element)?;
                    element_tags.resize(cells.len(), element.tag);
                }
                first_cell.push(cells.len() as u32);
                Ok(())
            },
        );
        let ranges = Ranges::of_counts(comm, element_tags.len());
        if let Some(&tag) = MAX_CELLS.checked_sub(ranges.own().start).and_then(|room| element_tags.get(room))
        {
            result = Err(MeshError::new(Place::Element(tag), MeshFault::TooManyCells));
        }
        first_error(comm, 0, result)?;

        let groups = originals.into_iter().zip(self.elements.into_iter().map(|element| element.groups));
        let mut members = Vec::new();
        for (original, groups) in comm.route(groups.map(|pair| (self.ranges.rank_of(pair.0), pair))) {
            let index = original as usize - start;
            for cell in first_cell[index]..first_cell[index + 1] {
                members.extend(regions.of(groups).iter().map(|&region| (cell, region)));
            }
        }
        Ok((
            OwnCells { cells, ranges, nodes: self.nodes.numbers, points: self.points, element_tags },
            members,
        ))
    }

    /// Per element, the number of the first one with the same nodes. Version 2.2 repeats an element under a new tag for
    /// each of its physical groups.
    fn originals(&self, comm: &Communicator) -> Vec<u32> {
        let keys = self.elements.iter().map(|element| key::<4>(element.nodes()));
        comm.query(
            keys.zip(self.ranges.own().start as u32..).collect(),
            |&(key, _)| directory_rank(key, comm.size()),
            |asked| {
                let first = first_occurrences(asked.iter().map(|&(key, _)| key), self.node_count);
                first.into_iter().map(|index| asked[index as usize].1).collect()
            },
        )
    }

    /// Adds the one or two positively oriented cells that make up an element.
    fn push_cells(&self, cells: &mut Vec<Cell>, element: &Element) -> Result<()> {
        let refusal = |fault| MeshError::new(Place::Element(element.tag), fault);
        let kind = match element.element_type {
            ElementType::Quadrilateral => CellKind::Parallelogram,
            ElementType::Tetrahedron => CellKind::Tetrahedron,
            _ => CellKind::Triangle,
        };
        let cell = Cell::new(kind, |corner| self.nodes.index(element.nodes()[corner]));
        let parts: &[Cell] = if kind == CellKind::Parallelogram && !is_parallelogram(&cell, &self.points) {
            &split(&cell, &self.points).ok_or_else(|| refusal(MeshFault::DegenerateQuadrilateral))?
        } else {
            &[cell]
        };
        for part in parts {
            cells.push(part.oriented(&self.points).ok_or_else(|| refusal(MeshFault::DegenerateCell))?);
        }
        Ok(())
    }
}

fn is_parallelogram(quadrilateral: &Cell, points: &[Point]) -> bool {
    let corner = |k: usize| points[quadrilateral.corners()[k] as usize];
    let defect = difference(difference(corner(1), corner(0)), difference(corner(2), corner(3)));
    length(defect)
        <= TOLERANCE * quadrilateral.thickness(points) + rounding_error(quadrilateral.bounds(points))
}

/// Cuts a quadrilateral along the diagonal that lies inside it and divides it more evenly.
fn split(quadrilateral: &Cell, points: &[Point]) -> Option<[Cell; 2]> {
    let triangle = |start| Cell::new(CellKind::Triangle, |k| quadrilateral.corners()[(start + k) % 4]);
    // The product is positive if the diagonal lies inside, and largest for equal halves.
    let balance = |[a, b]: [Cell; 2]| a.signed_volume(points) * b.signed_volume(points);
    let (first, second) = ([triangle(0), triangle(2)], [triangle(1), triangle(3)]);
    // A trapezium's diagonals tie. The margin keeps rounding from choosing differently for text and binary
    // files.
    let best = if balance(second) > 1.001 * balance(first).max(0.0) { second } else { first };
    (balance(best) > 0.0).then_some(best)
}
