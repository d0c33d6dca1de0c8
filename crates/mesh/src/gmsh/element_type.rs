//! Gmsh's element types: the five that are read, and names for those that are refused.

use serde::{Deserialize, Serialize};

use super::scanner::Scanner;
use crate::error::{MeshFault, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum ElementType {
    Point,
    Line,
    Triangle,
    Quadrilateral,
    Tetrahedron,
}

impl ElementType {
    pub(super) fn read(scanner: &mut Scanner) -> Result<Self> {
        match scanner.integer("an element type")? {
            15 => Ok(Self::Point),
            1 => Ok(Self::Line),
            2 => Ok(Self::Triangle),
            3 => Ok(Self::Quadrilateral),
            4 => Ok(Self::Tetrahedron),
            other => Err(scanner.error(unsupported(other))),
        }
    }

    pub fn dimension(self) -> usize {
        match self {
            Self::Point => 0,
            Self::Line => 1,
            Self::Triangle | Self::Quadrilateral => 2,
            Self::Tetrahedron => 3,
        }
    }

    pub fn node_count(self) -> usize {
        self.dimension() + 1 + usize::from(self == Self::Quadrilateral)
    }
}

fn unsupported(number: i32) -> MeshFault {
    const USE_TETRAHEDRA: &str = "mesh the volume with tetrahedra, without Recombine";
    const USE_FIRST_ORDER: &str = "mesh with Mesh.ElementOrder = 1";
    let (name, remedy) = match number {
        5 => ("hexahedra", USE_TETRAHEDRA),
        6 => ("prisms", USE_TETRAHEDRA),
        7 => ("pyramids", USE_TETRAHEDRA),
        8 => ("second-order lines", USE_FIRST_ORDER),
        9 => ("second-order triangles", USE_FIRST_ORDER),
        10 | 16 => ("second-order quadrilaterals", USE_FIRST_ORDER),
        11 => ("second-order tetrahedra", USE_FIRST_ORDER),
        12 | 17 => ("second-order hexahedra", USE_FIRST_ORDER),
        13 | 18 => ("second-order prisms", USE_FIRST_ORDER),
        14 | 19 => ("second-order pyramids", USE_FIRST_ORDER),
        20..=25 => ("higher-order triangles", USE_FIRST_ORDER),
        26..=28 => ("higher-order lines", USE_FIRST_ORDER),
        29..=31 => ("higher-order tetrahedra", USE_FIRST_ORDER),
        92 | 93 => ("higher-order hexahedra", USE_FIRST_ORDER),
        _ => ("these elements", "use first-order triangles, quadrilaterals or tetrahedra"),
    };
    MeshFault::UnsupportedElement { number, name, remedy }
}
