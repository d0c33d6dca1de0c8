//! `permeability` and `hydraulic_conductivity`: a value, a diagonal, a matrix, a field, or one of those per mesh region.

use super::data_files::DataFiles;
use super::field;
use super::node::{Node, Read};
use crate::axes::Point;
use crate::description::form::{AnyOf, Scalar, Vector};
use crate::description::key::Key;
use crate::description::keys::block::{HYDRAULIC_CONDUCTIVITY, PERMEABILITY};
use crate::description::keys::regions;
use crate::expression::Expression;
use crate::permeability::{Definition, Permeability, check_tensor};

/// The geometry of the block that a permeability belongs to.
#[derive(Clone, Copy)]
pub enum BlockGeometry {
    /// With its box, unless that is faulty.
    Grid(Option<[Point; 2]>),
    Mesh,
}

/// The key that gives the K of a block or a material.
pub fn key(parent: Node) -> &'static Key<AnyOf> {
    if parent.has(HYDRAULIC_CONDUCTIVITY) { HYDRAULIC_CONDUCTIVITY } else { PERMEABILITY }
}

/// The K of a block or a material.
pub fn read(parent: Node, geometry: BlockGeometry, files: &mut DataFiles) -> Option<Permeability> {
    let is_conductivity = parent.has(HYDRAULIC_CONDUCTIVITY);
    if is_conductivity {
        parent.forbid(&[PERMEABILITY], "give either this or \"hydraulic_conductivity\"");
    }
    parent.read_with(key(parent), |node| {
        let factor = if is_conductivity {
            Some(node.fluid_for_heads()?.permeability_per_conductivity())
        } else {
            None
        };
        match (geometry, node.has(regions::REGIONS)) {
            (BlockGeometry::Grid(corners), false) => read_single(node, corners, factor, files),
            (BlockGeometry::Mesh, false) => read_single(node, None, factor, files),
            (BlockGeometry::Mesh, true) => read_regions(node, factor, files),
            (BlockGeometry::Grid(_), true) => node
                .refuse("only a \"mesh\" has regions; on a box, use an expression such as if(y < 1, 5, 2)"),
        }
    })
}

fn read_regions(node: Node, factor: Option<f64>, files: &mut DataFiles) -> Option<Permeability> {
    node.object(regions::OBJECT)?;
    let named = node.read_with(regions::REGIONS, |regions| {
        regions.entries(|name, node| Some((name.to_owned(), read_single(node, None, factor, files)?)))
    });
    let default = node.optional_with(regions::DEFAULT, |node| read_single(node, None, factor, files));
    Some(Permeability::new(Definition::Regions { named: named?, default: default? }))
}

/// Any form but regions. A constant tensor is checked here; others are checked cell by cell in assembly. `factor` is μ/(ρg) if
/// the values are hydraulic conductivities.
fn read_single(
    node: Node,
    block_box: Option<[Point; 2]>,
    factor: Option<f64>,
    files: &mut DataFiles,
) -> Option<Permeability> {
    if node.is_object() {
        return field::read(node, block_box, factor, files).map(Definition::Field).map(Permeability::new);
    }
    if node.as_str().is_some_and(looks_like_a_file) {
        return node.expected("a number, an expression, or for a file {\"file\": NAME, \"shape\": [nx, ny]}");
    }
    let converted = |value: Expression| match factor {
        Some(factor) => Expression::linear_combination(value.text().into(), &[(factor, &value)]),
        None => value,
    };
    let (definition, dimension) = match node.list_length() {
        Some(size) => {
            (Definition::Matrix(Box::new(read_matrix(node, size)?.map(|row| row.map(converted)))), size)
        }
        None => (Definition::Isotropic(converted(Scalar.read(node)?)), 2),
    };
    let permeability = Permeability::new(definition);
    if permeability.is_uniform() {
        let k = node.accept(permeability.in_mesh_cell([0.0; 3], &[], [[0.0; 3]; 2], dimension))?;
        if let Err(error) = check_tensor(&k, dimension) {
            return node.refuse(format!("in every cell, {error}"));
        }
    }
    Some(permeability)
}

/// Whether the text ends in an extension such as `.csv`, which no expression does.
fn looks_like_a_file(text: &str) -> bool {
    text.rsplit_once('.')
        .is_some_and(|(_, ending)| ending.len() > 1 && ending.chars().all(char::is_alphabetic))
}

/// A matrix written as `size` rows, or as its diagonal.
fn read_matrix(matrix: Node, size: usize) -> Option<[[Expression; 3]; 3]> {
    let zeros: [Expression; 3] = std::array::from_fn(|_| Expression::constant(0.0));
    if matrix.first_item().is_some_and(|row| row.list_length().is_some()) {
        return matrix.per_axis("rows", zeros, |_, row| match row.list_length() {
            Some(length) if length == size => Vector.read(row),
            _ => row.expected(&format!("a row of {size} values")),
        });
    }
    matrix.per_axis("diagonal entries or rows", zeros.clone(), |axis, entry| {
        let mut row = zeros.clone();
        row[axis] = Scalar.read(entry)?;
        Some(row)
    })
}
