//! The solid material that takes the cells in which a block's fields hold no water.

use std::collections::HashSet;

use super::node::ReadContext;
use crate::expression::Expression;
use crate::model::{Block, BlockShape, Material, Physics};
use crate::paint::ClosedScan;
use crate::permeability::field::PlacedField;

/// The fields of a grid that have closed cells, each with the position of its material.
pub fn fields(block: &Block) -> impl Iterator<Item = (u16, &PlacedField)> {
    let materials = (0..).zip(&block.materials).filter(|_| matches!(block.shape, BlockShape::Grid { .. }));
    materials.filter_map(|(position, material)| {
        Some((position, material.physics.permeability()?.field_with_closed_cells()?))
    })
}

/// The material for a block, with a name that is not among those `taken`.
pub fn material(block: &Block, taken: &HashSet<String>) -> Material {
    let mut name = format!("{}-closed", block.name);
    while taken.contains(&name) {
        name.push('_');
    }
    let source = Expression::constant(0.0);
    Material { name, physics: Physics::Solid, porosity: 0.0, source, ..block.materials[0].clone() }
}

/// Says what a scan has closed. `path` is that of its field.
pub fn report(scan: &ClosedScan, path: &str, context: &ReadContext) {
    if scan.closed > 0 {
        let cells = if scan.closed == 1 { "cell is" } else { "cells are" };
        context.note(
            path,
            format!("{} {cells} closed, and so solid, where the field holds no water", scan.closed),
        );
    }
    if scan.mixed > 0 {
        context.warn(
            path,
            format!(
                "the field's closed cells fill only a part of {} of the grid's cells. Such a cell is solid if more than half \
                 of it is closed, and otherwise wholly open; grid lines on those of the field avoid that error",
                scan.mixed
            ),
        );
    }
}
