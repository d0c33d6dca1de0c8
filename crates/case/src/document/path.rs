//! Key paths such as `blocks.river.cells[0]`.
//!
//! A list takes an index, as `[0]` or `.0`, or the `name` of one of its objects. Names and keys may hold
//! dots, so the longest one that the document has wins.

use serde_json::Value;

use crate::{limits, wording};

/// One move from a container to a value in it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    Key(String),
    Index(usize),
}

/// The steps of a path as far as they can be made out, and why the rest cannot. Keys need not exist.
pub fn resolve(document: &Value, path: &str) -> (Vec<Step>, Option<String>) {
    let mut steps = Vec::new();
    let (mut value, mut rest) = (document, path);
    while !rest.is_empty() {
        if steps.len() == limits::NESTING {
            return (steps, Some(format!("the path has more than {} parts", limits::NESTING)));
        }
        match first_step(value, rest) {
            Ok((step, length)) => {
                value = match &step {
                    Step::Key(key) => &value[key],
                    Step::Index(index) => &value[index],
                };
                steps.push(step);
                rest = rest[length..].strip_prefix('.').unwrap_or(&rest[length..]);
            }
            Err(reason) => return (steps, Some(reason)),
        }
    }
    (steps, None)
}

/// The first step of `path` from `value`, and the bytes that it takes up.
fn first_step(value: &Value, path: &str) -> Result<(Step, usize), String> {
    let word = &path[..path.find(['.', '[']).unwrap_or(path.len())];
    match value {
        Value::Array(items) => list_step(items, path, word),
        Value::Object(_) | Value::Null => {
            let keys = value.as_object().into_iter().flat_map(|object| object.keys());
            let known = keys.filter(|key| opens(path, key)).max_by_key(|key| key.len());
            match known.map_or(word, String::as_str) {
                "" => Err(format!("expected a key at {}, where there is no list", wording::quoted(path))),
                key => Ok((Step::Key(key.into()), key.len())),
            }
        }
        _ => Err(format!("{} has no part {}", wording::json(value), wording::quoted(path))),
    }
}

fn list_step(items: &[Value], path: &str, word: &str) -> Result<(Step, usize), String> {
    let names = || items.iter().enumerate().filter_map(|(index, item)| Some((index, item["name"].as_str()?)));
    if let Some((index, name)) =
        names().filter(|(_, name)| opens(path, name)).min_by_key(|(_, name)| std::cmp::Reverse(name.len()))
    {
        return Ok((Step::Index(index), name.len()));
    }
    let (digits, length) = match path.strip_prefix('[').and_then(|inside| inside.split_once(']')) {
        Some((digits, _)) => (digits, digits.len() + 2),
        None => (word, word.len()),
    };
    match digits.parse() {
        Ok(index) if index <= items.len() => Ok((Step::Index(index), length)),
        Ok(index) => Err(format!("the list has {} entries, counted from 0, so none at {index}", items.len())),
        Err(_) if names().next().is_none() => {
            Err(format!("expected an index from 0, found {}", wording::quoted(digits)))
        }
        Err(_) => {
            let known: Vec<&str> = names().map(|(_, name)| name).collect();
            Err(format!(
                "nothing is named {}{}",
                wording::quoted(digits),
                wording::alternatives(digits, known)
            ))
        }
    }
}

/// Whether `name` makes up whole parts at the start of `path`.
fn opens(path: &str, name: &str) -> bool {
    !name.is_empty()
        && path.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']))
}
