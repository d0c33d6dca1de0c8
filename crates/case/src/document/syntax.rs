//! JSON with comments and trailing commas.

use std::sync::Arc;

use serde_json::Value;

use super::Origin;
use super::outline::Outline;
use crate::{Errors, wording};

/// Parses the text of the file called `name`.
pub fn parse(text: &str, name: String) -> Result<(Value, Origin), Errors> {
    let outline =
        Outline::scan(text).map_err(|(line, message)| Errors::single(format!("{name}:{line}"), message))?;
    if outline.text.trim_ascii().is_empty() {
        return Err(Errors::single(name, "the file is empty; `riverbed init` lists examples to start from"));
    }
    let document = serde_json::from_slice(&outline.text)
        .map_err(|error| Errors::single(format!("{name}:{}", error.line()), explain(&error, text)))?;
    Ok((document, Origin { file: Some((name, Arc::new(outline))), overridden: Vec::new() }))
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
            "; words and expressions take double quotes, numbers are written like 0.5, and truth as true or false"
        }
        _ if reason.starts_with("expected `,`") => {
            "; is a comma missing, or the quotes around an expression?"
        }
        _ => "",
    };
    format!("invalid JSON at column {}: {reason}, near `{near}`{hint}", error.column())
}
