//! Gmsh's element types: the Lagrange elements of every shape and order.
//!
//! An element of order p lists its corners, then p − 1 nodes on each edge, and then those inside its faces and its
//! volume. A serendipity element, which Gmsh calls incomplete, has none of the last two kinds.

use super::scanner::Scanner;
use crate::error::{MeshFault, Result};
use crate::shape::Shape;

/// Per shape, the type numbers of the complete elements from order 1, and of the serendipity elements from the order at
/// which they first differ.
const TYPES: [(Shape, &[i32], usize, &[i32]); 8] = [
    (Shape::Tetrahedron, &[4, 11, 29, 30, 31, 71, 72, 73, 74, 75], 3, &[137, 32, 33, 79, 80, 81, 82, 83]),
    (Shape::Triangle, &[2, 9, 21, 23, 25, 42, 43, 44, 45, 46], 3, &[20, 22, 24, 52, 53, 54, 55, 56]),
    (
        Shape::Quadrilateral,
        &[3, 10, 36, 37, 38, 47, 48, 49, 50, 51],
        2,
        &[16, 39, 40, 41, 57, 58, 59, 60, 61],
    ),
    (Shape::Hexahedron, &[5, 12, 92, 93, 94, 95, 96, 97, 98], 2, &[17, 99, 100, 101, 102, 103, 104, 105]),
    (Shape::Prism, &[6, 13, 90, 91, 106, 107, 108, 109, 110], 2, &[18, 111, 112, 113, 114, 115, 116, 117]),
    (
        Shape::Pyramid,
        &[7, 14, 118, 119, 120, 121, 122, 123, 124],
        2,
        &[19, 125, 126, 127, 128, 129, 130, 131],
    ),
    (Shape::Line, &[1, 8, 26, 27, 28, 62, 63, 64, 65, 66], 0, &[]),
    (Shape::Point, &[15], 0, &[]),
];

#[derive(Clone, Copy, Debug)]
pub(super) struct ElementType {
    pub shape: Shape,
    pub order: usize,
    is_complete: bool,
}

impl ElementType {
    pub fn read(scanner: &mut Scanner) -> Result<Self> {
        let number = scanner.integer("an element type")?;
        let of_shape = |&(shape, complete, first_order, serendipity): &(Shape, &[i32], usize, &[i32])| {
            let position = |numbers: &[i32]| numbers.iter().position(|&known| known == number);
            let as_complete = position(complete).map(|k| Self { shape, order: 1 + k, is_complete: true });
            as_complete.or_else(|| {
                Some(Self { shape, order: first_order + position(serendipity)?, is_complete: false })
            })
        };
        TYPES.iter().find_map(of_shape).ok_or_else(|| scanner.error(unsupported(number)))
    }

    /// The number of corners and nodes on edges.
    pub fn outline_node_count(self) -> usize {
        self.shape.corner_count() + self.shape.edges().len() * (self.order - 1)
    }

    pub fn node_count(self) -> usize {
        // The nodes along an edge, with its ends.
        let n = self.order + 1;
        match self.shape {
            Shape::Triangle if self.is_complete => n * (n + 1) / 2,
            Shape::Quadrilateral if self.is_complete => n * n,
            Shape::Tetrahedron if self.is_complete => n * (n + 1) * (n + 2) / 6,
            Shape::Pyramid if self.is_complete => n * (n + 1) * (2 * n + 1) / 6,
            Shape::Prism if self.is_complete => n * n * (n + 1) / 2,
            Shape::Hexahedron if self.is_complete => n * n * n,
            _ => self.outline_node_count(),
        }
    }
}

fn unsupported(number: i32) -> MeshFault {
    let name = match number {
        34 | 69 => "polygons",
        35 => "polyhedra",
        84..=89 | 132 => "elements of order 0",
        140 => "trihedra",
        _ => "these elements",
    };
    MeshFault::UnsupportedElement { number, name }
}
