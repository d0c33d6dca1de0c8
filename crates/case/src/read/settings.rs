//! `solver` and `output`.

use std::collections::HashSet;

use super::keys;
use super::node::Node;
use crate::{Line, Method, Output, Preconditioner, Probe, Solver, limits, wording};

pub fn solver(node: Node) -> Option<Solver> {
    node.object(keys::SOLVER)?;
    let method = node.or("method", Method::Cg, |node| node.choice(keys::METHODS));
    let preconditioner =
        node.or("preconditioner", Preconditioner::Bddc, |node| node.choice(keys::PRECONDITIONERS));
    let tolerance = node.or("tolerance", 1e-8, |node| {
        node.number_that(|tolerance| tolerance > 0.0 && tolerance < 1.0, "a number between 0 and 1")
    });
    let max_iterations = node.or("max_iterations", 5000, |node| node.count(0..=1_000_000_000));
    let checkpoint_seconds = node.or("checkpoint_seconds", 600.0, Node::non_negative);
    Some(Solver {
        method: method?,
        preconditioner: preconditioner?,
        tolerance: tolerance?,
        max_iterations: max_iterations?,
        checkpoint_seconds: checkpoint_seconds?,
    })
}

pub fn output(node: Node) -> Option<Output> {
    node.object(keys::OUTPUT)?;
    let fields = node.or("fields", true, Node::flag);
    let probes = node.or("probes", Vec::new(), |node| samples(node, keys::PROBE, probe));
    let lines = node.or("lines", Vec::new(), |node| samples(node, keys::LINE, line));
    Some(Output { fields: fields?, probes: probes?, lines: lines? })
}

/// A list of objects with distinct names.
fn samples<T>(list: Node, known: &[&str], read: fn(Node, Option<String>) -> Option<T>) -> Option<Vec<T>> {
    let mut names = HashSet::new();
    list.list(0..=usize::MAX, "a list", |_, node| {
        node.object(known)?;
        let name = node.required("name", |node| match node.name()? {
            name if names.insert(name.to_owned()) => Some(name.to_owned()),
            name => node.refuse(format!("the name {} is taken by an earlier entry", wording::quoted(name))),
        });
        read(node, name)
    })
}

fn probe(node: Node, name: Option<String>) -> Option<Probe> {
    Some(Probe { at: node.required("at", Node::point)?, name: name? })
}

fn line(node: Node, name: Option<String>) -> Option<Line> {
    let from = node.required("from", Node::point);
    let to = node.required("to", Node::point);
    let points = node.or("points", 101, |node| node.count(2..=limits::LINE_POINTS));
    Some(Line { name: name?, from: from?, to: to?, points: points? })
}
