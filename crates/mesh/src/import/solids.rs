//! The tetrahedra that a pyramid, a prism or a hexahedron becomes.
//!
//! Each quadrilateral face is [cut](Cut) into triangles, in the same way from both of its sides. The solid is then the
//! cone from one point over the triangles of its surface, which is valid if all the tetrahedra have one orientation.
//!
//! The nodes have one order throughout the mesh, and a face is normally cut along the diagonal from its first node. The
//! cone from the solid's first corner then has 2, 3 or 6 tetrahedra, and needs no new node. Where it is not valid, the
//! apex is the solid's centre, or failing that another corner.

use std::cmp::Ordering;
use std::iter::once_with;

use super::elements::{Polygon, polygons};
use crate::cell::{Cell, CellKind};
use crate::gmsh::Element;
use crate::point::{Point, centre};

/// A cone is well shaped if each tetrahedron has at least this fraction of their mean volume.
const LEAST_VOLUME_FRACTION: f64 = 1e-3;

/// How a quadrilateral is cut into triangles.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Cut {
    /// Into two, along the diagonal from corner 0 or 1.
    Diagonal(u8),
    /// The same, where that diagonal is an edge of another element.
    Edge(u8),
    /// Into four, around a new node with this number.
    Centre(u32),
}

impl Cut {
    /// The triangles, oriented as the quadrilateral is. `middle` stands for the node of a [`Cut::Centre`].
    pub fn triangles(self, corners: [u32; 4], middle: u32) -> impl Iterator<Item = [u32; 3]> {
        let corner = move |k: usize| corners[k % 4];
        (0..4).filter_map(move |k| match self {
            Self::Centre(_) => Some([corner(k), corner(k + 1), middle]),
            Self::Diagonal(first) | Self::Edge(first) => {
                (k % 2 == usize::from(first)).then(|| [corner(k), corner(k + 1), corner(k + 2)])
            }
        })
    }
}

/// The first of some nodes, in the order that decides the diagonals.
///
/// That order is by position along an oblique horizontal direction, and then by height. The top and the bottom of a cell
/// in a layer then have parallel diagonals, however the file numbers its nodes. Crossed ones would make the two surfaces
/// cut through each other, wherever the layer is warped by more than its thickness.
pub(super) fn first_node(nodes: &[u32], points: &[Point]) -> u32 {
    let place = |node: u32| {
        let [x, y, z] = points[node as usize];
        (x + std::f64::consts::FRAC_1_PI * y, z, node)
    };
    let order = |a: &&u32, b: &&u32| place(**a).partial_cmp(&place(**b)).unwrap_or(Ordering::Equal);
    *nodes.iter().min_by(order).expect("an element has nodes")
}

/// The tetrahedra of one solid.
pub(super) struct Cone {
    /// Positively oriented. Their corners are indices into `points`.
    pub cells: Vec<Cell>,
    /// The solid's corners, and then any new nodes.
    pub points: Vec<Point>,
    /// Per new node, its number; `None` for the solid's centre.
    pub new_nodes: Vec<Option<u32>>,
    pub is_well_shaped: bool,
}

impl Cone {
    /// A solid's first cone that is well shaped, or else valid, given the `cuts` of its quadrilaterals.
    pub fn of(solid: &Element, cuts: &[Cut], all_points: &[Point]) -> Option<Self> {
        let corners = solid.nodes();
        let index = |node: u32| corners.iter().take_while(|&&corner| corner != node).count() as u32;
        let mut points = Vec::from_iter(corners.iter().map(|&node| all_points[node as usize]));
        let (mut surface, mut new_nodes, mut cuts) = (Vec::with_capacity(12), Vec::new(), cuts.iter());
        for polygon in polygons(solid) {
            match polygon {
                Polygon::Triangle(triangle) => surface.push(triangle.map(index)),
                Polygon::Quadrilateral(mut face) => {
                    let cut = *cuts.next()?;
                    surface.extend(cut.triangles(face.map(index), points.len() as u32));
                    if let Cut::Centre(number) = cut {
                        // In this order, both sides round alike.
                        face.sort_unstable();
                        points.push(centre(all_points, &face));
                        new_nodes.push(Some(number));
                    }
                }
            }
        }
        let from_corner = |node: u32| Self::over(&surface, index(node), points.clone(), new_nodes.clone());
        let from_centre = || {
            let points = [&points[..], &[centre(all_points, corners)]].concat();
            Self::over(&surface, points.len() as u32 - 1, points, [&new_nodes[..], &[None]].concat())
        };
        let others = corners.iter().map(|&node| from_corner(node));
        let cones = [from_corner(first_node(corners, all_points))].into_iter().chain(once_with(from_centre));
        let mut valid = None;
        for cone in cones.chain(others).flatten() {
            if cone.is_well_shaped {
                return Some(cone);
            }
            valid.get_or_insert(cone);
        }
        valid
    }

    fn over(
        surface: &[[u32; 3]],
        apex: u32,
        points: Vec<Point>,
        new_nodes: Vec<Option<u32>>,
    ) -> Option<Self> {
        let tetrahedron = |&[a, b, c]: &[u32; 3]| Cell::new(CellKind::Tetrahedron, |k| [apex, a, b, c][k]);
        let cells = surface.iter().filter(|triangle| !triangle.contains(&apex)).map(tetrahedron);
        let volumes = Vec::from_iter(cells.clone().map(|cell| cell.signed_volume(&points)));
        let mean = volumes.iter().sum::<f64>() / volumes.len() as f64;
        let least = volumes.iter().map(|volume| volume * mean.signum()).reduce(f64::min)?;
        let cells =
            cells.map(|cell| cell.oriented(&points)).collect::<Option<_>>().filter(|_| least > 0.0)?;
        Some(Self { cells, points, new_nodes, is_well_shaped: least >= LEAST_VOLUME_FRACTION * mean.abs() })
    }
}
