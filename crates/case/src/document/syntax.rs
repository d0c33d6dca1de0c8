//! JSON with comments and trailing commas.

use std::sync::Arc;

use serde_json::Value;

use super::Origin;
use super::outline::Outline;
use crate::{Errors, wording};

/// Parses the text of the file called `name`, which may have been decoded with an assumed code page.
pub fn parse(text: &str, name: String, assumed_code_page: bool) -> Result<(Value, Origin), Errors> {
    let outline =
        Outline::scan(text).map_err(|(line, message)| Errors::single(format!("{name}:{line}"), message))?;
    if outline.text.trim_ascii().is_empty() {
        return Err(Errors::single(name, "the file is empty; `riverbed init` lists examples to start from"));
    }
    if assumed_code_page && let Some(line) = line_in_other_script(&outline.text) {
        let message = "this text is neither UTF-8 nor Western European, so its letters are unknown; \
                       save the file as UTF-8";
        return Err(Errors::single(format!("{name}:{line}"), message));
    }
    let document = serde_json::from_slice(&outline.text)
        .map_err(|error| Errors::single(format!("{name}:{}", error.line()), explain(&error, text)))?;
    Ok((document, Origin { file: Some((name, Arc::new(outline))), overridden: Vec::new() }))
}

/// The first line with three characters in a row outside ASCII. Western words hardly ever have that, and
/// words of other scripts nearly always. Comments are blank by now, so they may be in any script.
fn line_in_other_script(text: &[u8]) -> Option<usize> {
    let has_run =
        |line: &str| line.split(|character: char| character.is_ascii()).any(|run| run.chars().count() >= 3);
    String::from_utf8_lossy(text).lines().position(has_run).map(|index| index + 1)
}

/// The parser's message, the text that it stopped at, and the likely cause.
fn explain(error: &serde_json::Error, text: &str) -> String {
    let message = error.to_string();
    let reason = message.split(" at line ").next().unwrap_or_default();
    if error.is_eof() {
        return format!("invalid JSON: the text ends too early ({reason}); is a closing bracket missing?");
    }
    let line = text.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
    let start = (0..=error.column().saturating_sub(20)).rfind(|&start| line.is_char_boundary(start));
    let near = wording::excerpt(line[start.unwrap_or(0)..].trim());
    let hint = match reason {
        "invalid escape" => "; write paths with / or \\\\",
        "number out of range" => "; numbers must be finite",
        _ if near.contains(['“', '”', '„', '‘', '’', '\'']) => {
            "; strings take straight double quotes"
        }
        _ if near.contains("NaN") || near.contains("Infinity") => "; numbers must be finite",
        "key must be a string" => "; keys take double quotes, and numbers a decimal point",
        "invalid number" => "; write numbers like 0.5, 1.0 or 1e-3",
        "expected value" | "expected ident" => {
            "; words and expressions take double quotes, and numbers are written like 0.5"
        }
        _ if reason.starts_with("expected `,`") => {
            "; is a comma missing, or the quotes around an expression?"
        }
        _ => "",
    };
    format!("invalid JSON at column {}: {reason}, near `{near}`{hint}", error.column())
}
