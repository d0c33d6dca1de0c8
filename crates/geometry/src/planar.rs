//! The parts of a block's boundary that lie in planes normal to an axis. Only there can another block touch it.

use std::sync::Arc;

use crate::polygon::{Polygon, Rectangle};
use crate::space::{Point, Side, plane_axes};
use crate::tiling::{Facets, Tiling};

/// A face, or a part of one, that is normal to an axis.
#[derive(Clone, Debug)]
pub struct PlanarFace {
    /// The direction of its outward normal.
    pub side: Side,
    /// The coordinate of its plane along that axis.
    pub position: f64,
    /// Its outline, in the coordinates of [`plane_axes`](crate::plane_axes).
    pub polygon: Polygon,
}

/// Boundary faces of one block that lie in one plane and have the same outward normal. For a grid they fill a
/// rectangle.
#[derive(Clone, Debug)]
pub struct PlanarBoundary {
    /// The direction of the outward normal.
    pub side: Side,
    /// The coordinate of the plane along that axis.
    pub position: f64,
    /// The bounding rectangle in the plane. The faces of a mesh need not fill it.
    pub bounds: Rectangle,
    /// The connected component of the block that the faces belong to.
    pub component: u32,
    /// The faces, if the block is a mesh.
    pub facets: Option<Arc<Facets>>,
}

impl PlanarFace {
    /// Its bounding box, with a `margin` on both sides of its plane.
    pub fn padded_box(&self, margin: f64) -> [Point; 2] {
        flat_box(self.side.axis, self.position, self.polygon.bounds(), margin)
    }
}

/// The box of a rectangle in the plane at a `position` along an axis, with a `margin` on both sides of that plane.
pub fn flat_box(axis: usize, position: f64, bounds: Rectangle, margin: f64) -> [Point; 2] {
    let ([u, v], mut corners) = (plane_axes(axis), [[position - margin; 3], [position + margin; 3]]);
    corners.iter_mut().zip(bounds).for_each(|(corner, [a, b])| (corner[u], corner[v]) = (a, b));
    corners
}

impl PlanarBoundary {
    /// The intersection of a polygon in the same plane with this boundary, as convex parts.
    pub fn clip(&self, polygon: &Polygon) -> Vec<Polygon> {
        match &self.facets {
            Some(facets) => {
                Tiling::Facets(facets.clone()).overlaps(polygon).into_iter().map(|(_, part)| part).collect()
            }
            None => polygon.intersection(&Polygon::rectangle(self.bounds)).into_iter().collect(),
        }
    }
}
