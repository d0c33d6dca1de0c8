//! `surface`: an STL file, and its place in the case.

use super::data_files::DataFiles;
use super::node::{Node, Read};
use crate::axes::Point;
use crate::description::form::{Name, Number};
use crate::description::keys::surface;
use crate::surface::PlacedSurface;

/// Products of three coordinates must not overflow.
const GREATEST_COORDINATE: f64 = 1e90;

pub fn read(node: Node, files: &mut DataFiles) -> Option<PlacedSurface> {
    let mut read_file = |node: Node| node.accept(files.surface(&Name.read(node)?));
    let surface = match node.as_str() {
        Some(_) => read_file(node),
        None if node.is_object() => {
            node.object(surface::OBJECT).and(node.read_with(surface::FILE, read_file))
        }
        None => {
            return node
                .expected("an STL file, as \"part.stl\" or {\"file\": \"part.stl\", \"scale\": 0.001}");
        }
    };
    let scale = node.read(surface::SCALE);
    let translation = node.optional_with(surface::TRANSLATE, read_translation);
    let cut = read_cut(node);
    let translation = translation?.unwrap_or_default();
    let placed = PlacedSurface { surface: surface?, scale: scale?, translation, cut: cut? };
    if placed.bounds().as_flattened().iter().any(|coordinate| coordinate.abs() > GREATEST_COORDINATE) {
        return node
            .refuse(format!("the surface has coordinates beyond the limit of {GREATEST_COORDINATE:e}"));
    }
    Some(placed)
}

/// The surface has three coordinates in a 2D case too, where the last may be left out.
fn read_translation(node: Node) -> Option<Point> {
    let (least, expected) = match node.context.dimension {
        Some(2) => (2, "a list of 2 or 3 numbers"),
        _ => (3, "a list of 3 numbers"),
    };
    let entries = node.list(least..=3, expected, |_, node| Number::Any.read(node))?;
    Some([0, 1, 2].map(|axis| entries.get(axis).copied().unwrap_or(0.0)))
}

fn read_cut(node: Node) -> Option<Option<f64>> {
    match (node.optional(surface::Z)?, node.context.dimension) {
        (None, Some(2)) => node.refuse(
            "a 2D case takes a section of the surface; say where, as in {\"file\": \"part.stl\", \"z\": 0}",
        ),
        (Some(_), Some(3)) => node.get(surface::Z)?.refuse("only a 2D case cuts a surface"),
        (cut, _) => Some(cut),
    }
}
