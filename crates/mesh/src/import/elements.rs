//! A rank's range of the elements of one dimension, with the positions of their corners.

use riverbed_parallel::Communicator;

use crate::gmsh::{Element, GmshContents};
use crate::matching::{first_occurrences, key};
use crate::numbering::{LocalIndices, Ranges, directory_rank};
use crate::point::{Point, bounds, centre};
use crate::shape::MAX_CORNERS;

/// The relative error in coordinates that is accepted from the mesher. Gmsh places nodes on curves to about
/// 1e-12.
pub(super) const TOLERANCE: f64 = 1e-9;

pub(super) struct OwnElements {
    /// Their corners are indices into `nodes` and `points`.
    pub elements: Vec<Element>,
    pub ranges: Ranges,
    /// The numbers of the nodes that they use, sorted.
    pub nodes: Vec<u32>,
    pub points: Vec<Point>,
}

/// The three or four distinct corners of a face, in order around it.
#[derive(Clone, Copy)]
pub(super) enum Polygon {
    Triangle([u32; 3]),
    Quadrilateral([u32; 4]),
}

/// An element's [polygons](crate::shape::Shape::polygons), without the edges that have collapsed. Where a layer pinches
/// out, files repeat a node, so that a quadrilateral becomes a triangle or vanishes.
pub(super) fn polygons(element: &Element) -> impl Iterator<Item = Polygon> + Clone {
    element.shape.polygons().iter().filter_map(|corners| {
        let node = |k: usize| element.nodes()[corners[k % corners.len()]];
        let mut distinct = (0..corners.len()).filter(|&k| node(k) != node(k + 1)).map(node);
        let [a, b, c] = [distinct.next()?, distinct.next()?, distinct.next()?];
        Some(distinct.next().map_or(Polygon::Triangle([a, b, c]), |d| Polygon::Quadrilateral([a, b, c, d])))
    })
}

impl OwnElements {
    /// Takes the elements of one dimension out of a file. It is collective.
    pub fn take(comm: &Communicator, file: &mut GmshContents, dimension: usize) -> Self {
        let (mut elements, ranges) = file.take_elements(dimension);
        let nodes = LocalIndices::of(elements.iter().flat_map(Element::nodes).copied());
        elements.iter_mut().for_each(|element| element.renumber(|node| nodes.index(node)));
        let points = file.nodes.fetch(comm, nodes.numbers.clone());
        Self { elements, ranges, nodes: nodes.numbers, points }
    }

    pub fn centre(&self, element: &Element) -> Point {
        centre(&self.points, element.nodes())
    }

    /// The bounding box of all ranks' elements. It is collective.
    pub fn bounds(&self, comm: &Communicator) -> [Point; 2] {
        let own = (!self.points.is_empty()).then(|| bounds(self.points.iter().copied()));
        bounds(comm.all_gather(own).into_iter().flatten().flatten())
    }

    /// Per element, the number of the first one with the same nodes. Version 2.2 repeats an element under a new tag for
    /// each of its physical groups. It is collective.
    pub fn originals(&self, comm: &Communicator, node_count: usize) -> Vec<u32> {
        // Short keys save memory in a mesh of tetrahedra.
        match comm.any(self.elements.iter().any(|element| element.nodes().len() > 4)) {
            true => self.originals_by_key::<MAX_CORNERS>(comm, node_count),
            false => self.originals_by_key::<4>(comm, node_count),
        }
    }

    fn originals_by_key<const N: usize>(&self, comm: &Communicator, node_count: usize) -> Vec<u32>
    where
        [u32; N]: riverbed_parallel::Message,
    {
        let key_of = |element: &Element| {
            key::<N>(element.nodes()).map(|index| self.nodes.get(index as usize).copied().unwrap_or(u32::MAX))
        };
        comm.query(
            self.elements.iter().map(key_of).zip(self.ranges.own().start as u32..).collect(),
            |&(key, _)| directory_rank(key, comm.size()),
            |asked| {
                let first = first_occurrences(asked.iter().map(|&(key, _)| key), node_count);
                first.into_iter().map(|index| asked[index as usize].1).collect()
            },
        )
    }
}
