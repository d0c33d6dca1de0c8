//! `permeability`: a value, a diagonal, a matrix, a field, or one of those per mesh region.

use serde_json::Value;

use super::node::Node;
use super::sources::Sources;
use super::{field, keys};
use crate::permeability::Definition;
use crate::{Expression, Permeability, Point, check_tensor};

/// The block that a permeability belongs to.
#[derive(Clone, Copy)]
pub enum Host {
    /// With its box, unless that is faulty.
    Grid(Option<[Point; 2]>),
    Mesh,
}

pub fn read(node: Node, host: Host, sources: &mut Sources) -> Option<Permeability> {
    if node.get("regions").is_none() {
        return read_single(node, host, sources);
    }
    if let Host::Grid(_) = host {
        return node
            .refuse("only a \"mesh\" has regions; on a box, use an expression such as if(y < 1, 5, 2)");
    }
    node.object(keys::REGIONS)?;
    let named = node.required("regions", |regions| {
        regions.entries(|name, node| Some((name.to_owned(), read_single(node, host, sources)?)))
    });
    let default = node.optional("default", |node| read_single(node, host, sources));
    Some(Permeability::new(Definition::Regions { named: named?, default: default? }))
}

fn read_single(node: Node, host: Host, sources: &mut Sources) -> Option<Permeability> {
    let (definition, dimension) = match node.value {
        Value::Object(_) => {
            return field::read(node, host, sources).map(Definition::Field).map(Permeability::new);
        }
        Value::Array(rows) => (Definition::Matrix(Box::new(read_matrix(node, rows.len())?)), rows.len()),
        Value::String(text) if looks_like_a_file(text) => {
            return node
                .expected("a number, an expression, or for a file {\"file\": NAME, \"shape\": [nx, ny]}");
        }
        _ => (Definition::Isotropic(node.expression()?), 2),
    };
    let permeability = Permeability::new(definition);
    if permeability.is_uniform() {
        let k = permeability.in_mesh_cell([0.0; 3], &[], [[0.0; 3]; 2], dimension);
        node.accept(check_tensor(&k, dimension).map_err(|fault| format!("in every cell, {fault}")))?;
    }
    Some(permeability)
}

/// In an expression, a point is never followed by letters alone.
fn looks_like_a_file(text: &str) -> bool {
    text.rsplit_once('.')
        .is_some_and(|(_, ending)| ending.len() > 1 && ending.chars().all(char::is_alphabetic))
}

/// Rows, or the diagonal alone.
fn read_matrix(matrix: Node, size: usize) -> Option<[[Expression; 3]; 3]> {
    let zeros: [Expression; 3] = std::array::from_fn(|_| Expression::constant(0.0));
    if matrix.value[0].is_array() {
        return matrix.per_axis("rows", zeros, |_, row| match row.value.as_array() {
            Some(entries) if entries.len() == size => row.vector(),
            _ => row.expected(&format!("a row of {size} values")),
        });
    }
    matrix.per_axis("diagonal entries or rows", zeros.clone(), |axis, entry| {
        let mut row = zeros.clone();
        row[axis] = entry.expression()?;
        Some(row)
    })
}
