//! Signs that a file holds logarithms of K. Negative values are an error of their own.

use super::values::{RawField, Values};
use crate::description::field_keys::field;
use crate::read::node::Node;
use crate::wording;

/// What follows "log" or "ln" in the name of a logarithm, and not in "well log".
const QUANTITIES: [&str; 7] = ["k", "kh", "kv", "kx", "ky", "kz", "hk"];
const QUANTITY_STEMS: [&str; 3] = ["perm", "cond", "hydraulic"];

pub fn warn_if_likely(node: Node, raw: &RawField) {
    let descriptions = match &raw.values {
        Values::TextGrids(grids) => grids.iter().flat_map(|grid| &grid.descriptions).collect(),
        _ => Vec::new(),
    };
    let file_names = raw.file_names.iter().filter_map(|path| path.rsplit(['/', '\\']).next());
    let mut texts = descriptions.into_iter().map(String::as_str).chain(file_names);
    if let Some(text) = texts.find(|text| names_a_logarithm(text)).filter(|_| !node.has(field::LOG)) {
        node.warn(format!(
            "{} suggests logarithms, but the values are taken as K itself; if they are logarithms, say \"log\": \"10\" or \"e\"",
            wording::quoted(text.trim())
        ));
    }
}

fn names_a_logarithm(text: &str) -> bool {
    let text = text.to_lowercase();
    let words = Vec::from_iter(text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()));
    let is_quantity =
        |word: &str| QUANTITIES.contains(&word) || QUANTITY_STEMS.iter().any(|stem| word.starts_with(stem));
    words.iter().enumerate().any(|(position, &word)| {
        let (before, after) =
            (position.checked_sub(1).map(|before| words[before]), words.get(position + 1).copied());
        match word {
            "ln" => true,
            "log" if before == Some("well") => false,
            "log" => before.into_iter().chain(after).any(is_quantity) || after == Some("10"),
            _ if word.starts_with("log10") || word.starts_with("logarithm") => true,
            _ => word.strip_prefix("log").or(word.strip_prefix("ln")).is_some_and(is_quantity),
        }
    })
}
