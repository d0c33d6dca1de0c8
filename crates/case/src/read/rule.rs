//! The key that selects a material's cells: `where`, `labels`, `range` or `surface`.

use super::data_files::DataFiles;
use super::node::{Node, Read};
use super::surface;
use crate::description::form::Number;
use crate::description::key::Key;
use crate::description::keys::material::{LABELS, RANGE, SURFACE, WHERE};
use crate::paint::Rule;

const KEYS: [&Key; 4] = [WHERE, LABELS, RANGE, SURFACE];

/// A material's rule, with the key paths that messages about it need.
pub struct PlacedRule {
    pub rule: Rule,
    pub material_path: String,
    pub path: String,
}

pub fn read(node: Node, has_image: bool, files: &mut DataFiles) -> Option<PlacedRule> {
    let present = Vec::from_iter(KEYS.into_iter().filter_map(|key| Some((key.name, node.get(key)?))));
    let [(name, value)] = present[..] else {
        let found = Vec::from_iter(present.iter().map(|(name, _)| format!("\"{name}\"")));
        return node.refuse(format!(
            "a material takes its cells by exactly one of \"where\", \"labels\", \"range\" and \"surface\"; found {}",
            if found.is_empty() { "none".into() } else { found.join(" and ") }
        ));
    };
    let rule = if name == WHERE.name {
        Rule::Where(WHERE.form.read(value)?)
    } else if name == SURFACE.name {
        Rule::Inside(surface::read(value, files)?)
    } else if name == LABELS.name {
        Rule::Values(read_labels(value)?)
    } else {
        Rule::Values(vec![read_range(value)?])
    };
    if !has_image && matches!(rule, Rule::Values(_)) {
        return value.refuse("this selects from the block's \"image\", and it has none");
    }
    Some(PlacedRule { rule, material_path: node.path(), path: value.path() })
}

/// Each label as an interval of one point.
fn read_labels(node: Node) -> Option<Vec<[f64; 2]>> {
    let expected = format!("a list of 1 to {} values of the image, as in [0]", LABELS.form.max);
    node.list(LABELS.form.lengths(), &expected, |_, label| {
        label.as_bool().map(f64::from).or_else(|| Number::Any.read(label)).map(|value| [value; 2])
    })
}

fn read_range(node: Node) -> Option<[f64; 2]> {
    let expected = "the least and the greatest value, as in [0, 127]";
    match node.list(RANGE.form.lengths(), expected, |_, end| Number::Any.read(end))?[..] {
        [low, high] if low <= high => Some([low, high]),
        _ => node.expected(expected),
    }
}
