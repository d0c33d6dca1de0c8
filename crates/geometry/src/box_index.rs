//! A spatial index of boxes, which keeps the search for contacts close to linear in their number.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use crate::space::Point;

/// An R-tree of boxes, each given by its low and its high corner. A box may be flat.
#[derive(Debug, Default)]
pub struct BoxIndex(Option<RTree<GeomWithData<Rectangle<Point>, usize>>>);

impl BoxIndex {
    /// Indexes the boxes by their positions in the list.
    pub fn new(boxes: impl Iterator<Item = [Point; 2]>) -> Self {
        let entry = |(position, [low, high]): (usize, [Point; 2])| {
            GeomWithData::new(Rectangle::from_corners(low, high), position)
        };
        let entries: Vec<_> = boxes.enumerate().map(entry).collect();
        Self((!entries.is_empty()).then(|| RTree::bulk_load(entries)))
    }

    /// The positions of those that overlap or touch a box, in increasing order.
    pub fn meeting(&self, [low, high]: [Point; 2]) -> Vec<usize> {
        let Some(tree) = &self.0 else { return Vec::new() };
        let found = tree.locate_in_envelope_intersecting(&AABB::from_corners(low, high));
        let mut positions: Vec<usize> = found.map(|entry| entry.data).collect();
        positions.sort_unstable();
        positions
    }
}
