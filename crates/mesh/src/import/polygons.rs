//! The cells that a triangle or a quadrilateral becomes.

use super::elements::{Polygon, TOLERANCE, polygons};
use crate::cell::{Cell, CellKind};
use crate::error::MeshFault;
use crate::gmsh::Element;
use crate::point::{Point, difference, length, rounding_error};

/// Adds the one or two positively oriented cells that make up an element of a 2D mesh.
pub(super) fn push_cells(
    cells: &mut Vec<Cell>,
    element: &Element,
    points: &[Point],
) -> Result<(), MeshFault> {
    let cell = match polygons(element).next().ok_or(MeshFault::DegenerateCell)? {
        Polygon::Triangle(corners) => Cell::new(CellKind::Triangle, |k| corners[k]),
        Polygon::Quadrilateral(corners) => Cell::new(CellKind::Parallelogram, |k| corners[k]),
    };
    let parts: &[Cell] = if cell.kind == CellKind::Parallelogram && !is_parallelogram(&cell, points) {
        &split(&cell, points).ok_or(MeshFault::DegenerateQuadrilateral)?
    } else {
        &[cell]
    };
    for part in parts {
        cells.push(part.oriented(points).ok_or(MeshFault::DegenerateCell)?);
    }
    Ok(())
}

fn is_parallelogram(quadrilateral: &Cell, points: &[Point]) -> bool {
    let corner = |k: usize| points[quadrilateral.corners()[k] as usize];
    let defect = difference(difference(corner(1), corner(0)), difference(corner(2), corner(3)));
    length(defect)
        <= TOLERANCE * quadrilateral.thickness(points) + rounding_error(quadrilateral.bounds(points))
}

/// Cuts a quadrilateral along the diagonal that lies inside it and divides it more evenly.
pub(super) fn split(quadrilateral: &Cell, points: &[Point]) -> Option<[Cell; 2]> {
    let triangle = |start| Cell::new(CellKind::Triangle, |k| quadrilateral.corners()[(start + k) % 4]);
    // The product is positive if the diagonal lies inside, and largest for equal halves.
    let balance = |[a, b]: [Cell; 2]| a.signed_volume(points) * b.signed_volume(points);
    let (first, second) = ([triangle(0), triangle(2)], [triangle(1), triangle(3)]);
    // A trapezium's diagonals tie. The margin keeps rounding from choosing differently for text and binary
    // files.
    let best = if balance(second) > 1.001 * balance(first).max(0.0) { second } else { first };
    (balance(best) > 0.0).then_some(best)
}
