//! `solver` and `output`.

use std::collections::HashSet;

use super::forms;
use super::node::{Node, Read};
use crate::description::form::{List, Name};
use crate::description::key::{Key, Object};
use crate::description::keys::{line, output, plane, probe, solver};
use crate::model::{Line, Method, OutputSettings, Plane, Preconditioner, Probe, SolverSettings};
use crate::wording;

pub fn read_solver(node: Node) -> Option<SolverSettings> {
    node.object(solver::OBJECT)?;
    let method = node.read(solver::METHOD);
    let preconditioner = node.read(solver::PRECONDITIONER);
    let tolerance = node.read(solver::TOLERANCE);
    let max_iterations = node.read(solver::MAX_ITERATIONS);
    let checkpoint_seconds = node.read(solver::CHECKPOINT_SECONDS);
    Some(SolverSettings {
        method: method?.or(preconditioner?.map(|_| Method::Cg)),
        preconditioner: preconditioner?.unwrap_or(Preconditioner::Bddc),
        tolerance: tolerance?,
        max_iterations: max_iterations?,
        checkpoint_seconds: checkpoint_seconds?,
    })
}

pub fn read_output(node: Node) -> Option<OutputSettings> {
    node.object(output::OBJECT)?;
    let fields = node.read(output::FIELDS);
    let probes = read_named(node, output::PROBES, probe::NAME, read_probe);
    let lines = read_named(node, output::LINES, line::NAME, read_line);
    let planes = read_named(node, output::PLANES, plane::NAME, read_plane);
    Some(OutputSettings { fields: fields?, probes: probes?, lines: lines?, planes: planes? })
}

/// A list of objects with distinct names. `read` gets each with its name, or `None` if that is faulty.
pub fn read_named<T>(
    parent: Node,
    list_key: &Key<List<Object>>,
    name_key: &Key<Name>,
    read: fn(Node, Option<String>) -> Option<T>,
) -> Option<Vec<T>> {
    let mut names = HashSet::new();
    parent.or_empty(list_key, |list| {
        list.list(list_key.form.lengths(), "a list", |_, node| {
            node.object(list_key.form.item)?;
            let name = node.read_with(name_key, |node| match name_key.form.read(node)? {
                name if names.insert(name.clone()) => Some(name),
                name => {
                    node.refuse(format!("the name {} is taken by an earlier entry", wording::quoted(&name)))
                }
            });
            read(node, name)
        })
    })
}

fn read_probe(node: Node, name: Option<String>) -> Option<Probe> {
    Some(Probe { at: node.read(probe::AT)?, name: name? })
}

fn read_plane(node: Node, name: Option<String>) -> Option<Plane> {
    let axis = node.read_with(plane::AXIS, forms::axis);
    let at = node.read(plane::AT);
    Some(Plane { name: name?, axis: axis?, at: at? })
}

fn read_line(node: Node, name: Option<String>) -> Option<Line> {
    let from = node.read(line::FROM);
    let to = node.read(line::TO);
    let points = node.read(line::POINTS);
    Some(Line { name: name?, from: from?, to: to?, points: points? })
}
