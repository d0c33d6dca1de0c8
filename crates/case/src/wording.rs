//! Pieces of error messages: short quotations, lists and spelling suggestions.

use serde_json::Value;

const EXCERPT_CHARACTERS: usize = 60;
const LISTED_NAMES: usize = 30;

/// The start of `text`, on one line.
pub fn excerpt(text: &str) -> String {
    let mut characters = text.chars().map(|character| if character.is_control() { ' ' } else { character });
    let mut start: String = characters.by_ref().take(EXCERPT_CHARACTERS).collect();
    if characters.next().is_some() {
        start.push_str("...");
    }
    start
}

/// The start of `text` in quotation marks.
pub fn quoted(text: &str) -> String {
    format!("\"{}\"", excerpt(text))
}

/// The start of a value as JSON.
pub fn json(value: &Value) -> String {
    // A writer of fixed size stops the serialiser early, however large the value.
    let mut buffer = [0; 4 * EXCERPT_CHARACTERS + 4];
    let mut writer = std::io::Cursor::new(&mut buffer[..]);
    let _truncated = serde_json::to_writer(&mut writer, value);
    let length = writer.position() as usize;
    excerpt(&String::from_utf8_lossy(&buffer[..length]))
}

/// A number with all its digits, and with an exponent where that is shorter.
pub fn number(value: f64) -> String {
    if value == 0.0 || (1e-4..1e15).contains(&value.abs()) {
        format!("{value}")
    } else {
        format!("{value:e}")
    }
}

/// Counts per axis, as in "60 x 220".
pub fn shape(counts: &[usize]) -> String {
    counts.iter().map(usize::to_string).collect::<Vec<_>>().join(" x ")
}

/// "; did you mean ...?" where one of `known` is close to `word`, and nothing otherwise.
pub fn suggestion<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> String {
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
