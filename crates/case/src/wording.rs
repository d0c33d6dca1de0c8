//! Parts of error messages: excerpts of the input, lists of allowed names, and spelling suggestions.

use riverbed_formats::wording::EXCERPT_CHARACTERS;
pub use riverbed_formats::wording::{Quoted, excerpt, number, quoted, shape};
use serde_json::Value;

/// The most allowed names that a message lists.
const LISTED_NAMES: usize = 30;

/// The start of a value as JSON.
pub fn json(value: &Value) -> String {
    // A writer of fixed size stops the serialiser early, however large the value.
    let mut buffer = [0; 4 * EXCERPT_CHARACTERS + 4];
    let mut writer = std::io::Cursor::new(&mut buffer[..]);
    let _truncated = serde_json::to_writer(&mut writer, value);
    let length = writer.position() as usize;
    excerpt(&String::from_utf8_lossy(&buffer[..length]))
}

/// Numbers with commas between them.
pub fn numbers(values: &[f64]) -> String {
    Vec::from_iter(values.iter().map(|&value| number(value))).join(", ")
}

/// "; did you mean ...?" where one of `known` is close to `word`, and nothing otherwise. Close means
/// that one is a prefix of the other, or that the edit distance is at most a third of the length.
fn suggestion<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let word = excerpt(word).trim().to_lowercase();
    let distance = |candidate: &str| {
        let candidate = excerpt(candidate).to_lowercase();
        let edits = strsim::osa_distance(&word, &candidate);
        let abbreviated = word.len().min(candidate.len()) >= 3
            && (candidate.starts_with(&word) || word.starts_with(&candidate));
        (abbreviated || edits <= (word.len() + 1) / 3).then_some(edits)
    };
    known
        .into_iter()
        .filter_map(|candidate| Some((distance(candidate)?, candidate)))
        .min_by_key(|&(edits, _)| edits)
        .map(|(_, nearest)| format!("; did you mean {}?", quoted(nearest)))
        .unwrap_or_default()
}

/// A suggestion for `word` if there is one, and the names that are allowed.
pub fn alternatives<'a>(word: &str, known: impl IntoIterator<Item = &'a str> + Clone) -> String {
    let mut names = known.clone().into_iter();
    let mut listed: Vec<String> = names.by_ref().take(LISTED_NAMES).map(excerpt).collect();
    if names.next().is_some() {
        listed.push("...".into());
    }
    format!("{} (allowed: {})", suggestion(word, known), listed.join(", "))
}
