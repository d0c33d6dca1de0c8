//! From a JSON document to a validated [`Case`], one file per part of the document.

mod axis;
mod block;
mod boundary;
mod cut_outs;
mod field;
mod interfaces;
pub mod keys;
mod node;
mod permeability;
mod selection;
mod settings;
mod sources;

use std::path::Path;

use serde_json::Value;

use crate::expression::check_constant_name;
use crate::{Case, Errors, Mistake, Origin, Point, document, limits};
use block::BlockReader;
use node::{Context, Node};
use sources::Sources;

/// Reads a document with all its cell counts doubled `refine` times.
pub fn case(mut document: Value, origin: Origin, base_dir: &Path, refine: u32) -> Result<Case, Errors> {
    let context = Context { dimension: dimension(&document), ..Context::default() };
    let mut sources = Sources::new(base_dir);
    let case = read_root(Node::root(&document, &context), &mut sources, refine);

    let mut mistakes: Vec<Mistake> = origin.duplicate_keys().collect();
    let count = mistakes.len() + context.mistake_count.get();
    let Some(case) = case.filter(|_| count == 0) else {
        let placed =
            |(path, message): (String, String)| Mistake { place: origin.place(&document, &path), message };
        mistakes.extend(context.mistakes.into_inner().into_iter().map(placed));
        mistakes.truncate(limits::LISTED_MISTAKES);
        let unlisted = count - mistakes.len();
        return Err(Errors::new(mistakes, unlisted));
    };
    document::refine(&mut document, &case.blocks, refine);
    let fingerprint = document::fingerprint(&document, sources.hashes());
    Ok(Case { resolved: document, fingerprint, origin, ..case })
}

/// The dimension of the first box.
fn dimension(document: &Value) -> Option<usize> {
    let corners = document["blocks"].as_array()?.iter().filter_map(|block| block["box"][0].as_array());
    corners.map(Vec::len).find(|length| (2..=3).contains(length))
}

/// All of a case but the fields that describe its document.
fn read_root(root: Node, sources: &mut Sources, refine: u32) -> Option<Case> {
    // The keys of another version would only give misleading messages.
    root.optional("format", |node| {
        node.number_that(|format| format == 1.0, "1, the format that this version of Riverbed reads")
    })?;
    root.object(keys::CASE)?;
    root.optional("$schema", Node::text);
    root.optional("description", Node::text);
    root.optional("constants", |node| node.entries(define_constant));

    let viscosity = root.required("viscosity", Node::positive);
    let slip = root.or("slip", 1.0, Node::non_negative);
    let weight = read_weight(root);
    let mut reader = BlockReader::new(sources, viscosity.unwrap_or(1.0), refine);
    let blocks = root.required("blocks", |node| {
        let wanted = format!("a list of 1 to {} blocks", limits::BLOCKS);
        node.list(1..=limits::BLOCKS, &wanted, |index, block| reader.read(index, block))
    });
    let interfaces =
        root.or("interfaces", Vec::new(), |node| interfaces::read(node, &reader.positions, refine));
    let nothing = Value::Object(Default::default());
    let section = |key| root.get(key).unwrap_or(Node::root(&nothing, root.context));
    let solver = settings::solver(section("solver"));
    let output = settings::output(section("output"));
    Some(Case {
        dimension: root.context.dimension,
        viscosity: viscosity?,
        slip: slip?,
        weight: weight?,
        blocks: blocks?,
        interfaces: interfaces?,
        solver: solver?,
        output: output?,
        resolved: Value::Null,
        fingerprint: 0,
        origin: Origin::default(),
    })
}

fn define_constant(name: &str, node: Node) -> Option<()> {
    node.accept(check_constant_name(name))?;
    let value = node.number();
    // A faulty constant is defined all the same, so that its uses are not reported as well.
    node.context.constants.borrow_mut().insert(name.into(), value.unwrap_or(1.0));
    value.map(drop)
}

fn read_weight(root: Node) -> Option<Point> {
    let density = root.optional("density", Node::non_negative);
    let gravity = root.optional("gravity", Node::point);
    match (density?, gravity?) {
        (Some(density), Some(gravity)) => Some(gravity.map(|component| density * component))
            .filter(|weight| weight.iter().all(|component| component.is_finite()))
            .or_else(|| root.get("density")?.refuse("density times gravity is not finite")),
        (None, Some(_)) => root.get("gravity")?.refuse("gravity acts only together with a \"density\""),
        (_, None) => Some([0.0; 3]),
    }
}
