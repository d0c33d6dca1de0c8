//! `--set PATH=VALUE`.

use serde_json::{Map, Value};

use super::path::{self, Step};
use super::{Origin, syntax};
use crate::{Errors, Mistake, wording};

/// Applies the assignments in order, and notes in `origin` what no longer comes from the file.
pub fn assign_all(document: &mut Value, origin: &mut Origin, assignments: &[String]) -> Result<(), Errors> {
    let mut mistakes = Vec::new();
    for assignment in assignments {
        match assign(document, assignment) {
            Ok(changed) => origin.overridden.push(changed),
            Err(message) => {
                mistakes.push(Mistake { place: format!("--set {}", wording::excerpt(assignment)), message });
            }
        }
    }
    if mistakes.is_empty() { Ok(()) } else { Err(Errors::new(mistakes, 0)) }
}

/// Returns the path of what changed.
fn assign(document: &mut Value, assignment: &str) -> Result<Vec<Step>, String> {
    const USAGE: &str = "expected PATH=VALUE, as in blocks.river.split=[8,4]";
    let (key_path, text) = assignment.split_once('=').ok_or(USAGE)?;
    let value = parse_value(text.trim())?;
    let (mut steps, failure) = path::resolve(document, key_path.trim());
    if let Some(reason) = failure {
        return Err(reason);
    }
    if !value.is_null() {
        *steps.iter().try_fold(document, entry).filter(|_| !steps.is_empty()).ok_or(USAGE)? = value;
        return Ok(steps);
    }
    let (last, parents) = steps.split_last().ok_or(USAGE)?;
    let parent = parents.iter().try_fold(document, |value, step| match step {
        Step::Key(key) => value.get_mut(key),
        Step::Index(index) => value.get_mut(index),
    });
    match (parent, last) {
        (Some(Value::Object(object)), Step::Key(key)) => drop(object.shift_remove(key)),
        (Some(Value::Array(items)), &Step::Index(index)) if index < items.len() => {
            items.remove(index);
            // The later entries have moved, so the file's lines no longer fit any of them.
            steps.pop();
        }
        _ => {}
    }
    Ok(steps)
}

/// JSON, or else a bare word. What opens like a list, an object or a string is meant as JSON.
fn parse_value(text: &str) -> Result<Value, String> {
    if !text.starts_with(['[', '{', '"']) {
        return Ok(serde_json::from_str(text).unwrap_or_else(|_| text.into()));
    }
    syntax::parse(text, String::new(), false).map(|(value, _)| value).map_err(|errors| {
        let reason = errors.mistakes().first().map_or("", |mistake| &mistake.message);
        format!("{reason}; put the whole assignment in single quotes if the shell removes its double ones")
    })
}

/// The value one step into `parent`, created if it is missing.
fn entry<'a>(parent: &'a mut Value, step: &Step) -> Option<&'a mut Value> {
    match step {
        Step::Key(key) => {
            if parent.is_null() {
                *parent = Map::new().into();
            }
            Some(parent.as_object_mut()?.entry(key).or_insert(Value::Null))
        }
        &Step::Index(index) => {
            let items = parent.as_array_mut()?;
            if index == items.len() {
                items.push(Value::Null);
            }
            items.get_mut(index)
        }
    }
}
