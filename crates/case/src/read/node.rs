//! A value of the document that knows its key path.
//!
//! Whatever reads a node returns `None` only after a mistake has been recorded. Callers read all of an
//! object's keys before they give up on it, so that one pass finds every mistake.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::ops::RangeInclusive;

use serde_json::Value;

use crate::{Expression, Point, limits, wording};

/// What all nodes of a document share.
#[derive(Default)]
pub struct Context {
    /// 2 or 3, where a block's box tells.
    pub dimension: Option<usize>,
    pub constants: RefCell<HashMap<String, f64>>,
    /// The key paths and messages of the first mistakes.
    pub mistakes: RefCell<Vec<(String, String)>>,
    /// The number of all mistakes.
    pub mistake_count: Cell<usize>,
}

#[derive(Clone, Copy)]
enum Label<'a> {
    Key(&'a str),
    Index(usize),
}

#[derive(Clone, Copy)]
pub struct Node<'a> {
    pub value: &'a Value,
    pub context: &'a Context,
    parent: Option<(&'a Node<'a>, Label<'a>)>,
}

/// Structure.
impl<'a> Node<'a> {
    pub fn root(value: &'a Value, context: &'a Context) -> Self {
        Self { value, context, parent: None }
    }

    /// The same node, known in key paths by `name` and not by its index.
    pub fn named(self, name: &'a str) -> Self {
        Self { parent: self.parent.map(|(parent, _)| (parent, Label::Key(name))), ..self }
    }

    /// The value of a key, where `null` counts as absent.
    pub fn get(&'a self, key: &'a str) -> Option<Node<'a>> {
        let value = self.value.get(key).filter(|value| !value.is_null())?;
        Some(self.child(value, Label::Key(key)))
    }

    pub fn required<T>(&'a self, key: &'a str, read: impl FnOnce(Node<'a>) -> Option<T>) -> Option<T> {
        match self.get(key) {
            Some(node) => read(node),
            None => self.refuse(format!("the key \"{key}\" is missing")),
        }
    }

    pub fn optional<T>(
        &'a self,
        key: &'a str,
        read: impl FnOnce(Node<'a>) -> Option<T>,
    ) -> Option<Option<T>> {
        self.get(key).map_or(Some(None), |node| read(node).map(Some))
    }

    pub fn or<T>(&'a self, key: &'a str, default: T, read: impl FnOnce(Node<'a>) -> Option<T>) -> Option<T> {
        self.get(key).map_or(Some(default), read)
    }

    /// Records a mistake for each of `keys` that is present.
    pub fn forbid(&self, keys: &[&str], reason: &str) {
        for node in keys.iter().filter_map(|key| self.get(key)) {
            node.report(reason);
        }
    }

    /// Requires an object, and records a mistake for each key that is not `known`.
    pub fn object(&self, known: &[&str]) -> Option<()> {
        let Some(object) = self.value.as_object() else {
            return self.expected(&format!("an object with keys among {}", known.join(", ")));
        };
        for (key, value) in object.iter().filter(|(key, _)| !known.contains(&key.as_str())) {
            self.child(value, Label::Key(key)).report_with(|| {
                format!(
                    "unknown key {}{}",
                    wording::quoted(key),
                    wording::alternatives(key, known.iter().copied())
                )
            });
        }
        Some(())
    }

    /// Reads every entry of an object whose keys are the user's.
    pub fn entries<T>(&'a self, mut read: impl FnMut(&'a str, Node<'a>) -> Option<T>) -> Option<Vec<T>> {
        let object = self.value.as_object().or_else(|| self.expected("an object"))?;
        let present = object.iter().filter(|(_, value)| !value.is_null());
        all(present.map(|(key, value)| read(key, self.child(value, Label::Key(key)))))
    }

    /// Reads every item of a list, which a message calls `wanted`.
    pub fn list<T>(
        &'a self,
        lengths: RangeInclusive<usize>,
        wanted: &str,
        mut read: impl FnMut(usize, Node<'a>) -> Option<T>,
    ) -> Option<Vec<T>> {
        let items = self.value.as_array().filter(|items| lengths.contains(&items.len()));
        let items = items.or_else(|| self.expected(wanted))?;
        all(items.iter().enumerate().map(|(index, item)| read(index, self.child(item, Label::Index(index)))))
    }

    /// Reads a list with one item per axis, and pads it to three.
    pub fn per_axis<T: Clone>(
        &'a self,
        items: &str,
        padding: T,
        read: impl FnMut(usize, Node<'a>) -> Option<T>,
    ) -> Option<[T; 3]> {
        let (lengths, count) = match self.context.dimension {
            Some(dimension) => (dimension..=dimension, if dimension == 2 { "2" } else { "3" }),
            None => (2..=3, "2 or 3"),
        };
        let mut values = self.list(lengths, &format!("a list of {count} {items}, one per axis"), read)?;
        values.resize(3, padding);
        values.try_into().ok()
    }

    fn child(&'a self, value: &'a Value, label: Label<'a>) -> Node<'a> {
        Node { value, context: self.context, parent: Some((self, label)) }
    }
}

/// Mistakes.
impl Node<'_> {
    pub fn report(&self, message: impl Into<String>) {
        self.report_with(|| message.into());
    }

    /// Makes the message only if it will be listed, since a search for the nearest name is dear.
    pub fn report_with(&self, message: impl FnOnce() -> String) {
        let count = &self.context.mistake_count;
        if count.replace(count.get() + 1) < limits::LISTED_MISTAKES {
            let mistake = (self.path(), message());
            self.context.mistakes.borrow_mut().push(mistake);
        }
    }

    pub fn refuse<T>(&self, message: impl Into<String>) -> Option<T> {
        self.report(message);
        None
    }

    pub fn expected<T>(&self, wanted: &str) -> Option<T> {
        self.report_with(|| format!("expected {wanted}, found {}", wording::json(self.value)));
        None
    }

    /// Records the error of a result as a mistake here.
    pub fn accept<T>(&self, result: Result<T, String>) -> Option<T> {
        result.map_or_else(|message| self.refuse(message), Some)
    }

    fn path(&self) -> String {
        match self.parent {
            None => String::new(),
            Some((parent, Label::Index(index))) => format!("{}[{index}]", parent.path()),
            Some((Node { parent: None, .. }, Label::Key(key))) => wording::excerpt(key),
            Some((parent, Label::Key(key))) => format!("{}.{}", parent.path(), wording::excerpt(key)),
        }
    }
}

/// Single values.
impl<'a> Node<'a> {
    pub fn text(self) -> Option<&'a str> {
        self.value.as_str().or_else(|| self.expected("text in double quotes"))
    }

    pub fn name(self) -> Option<&'a str> {
        self.value
            .as_str()
            .filter(|name| !name.is_empty())
            .or_else(|| self.expected("a name in double quotes"))
    }

    pub fn flag(self) -> Option<bool> {
        self.value.as_bool().or_else(|| self.expected("true or false"))
    }

    pub fn choice<T: Copy>(self, choices: &[(&str, T)]) -> Option<T> {
        let word = self.value.as_str().unwrap_or_default();
        let chosen = choices.iter().find(|&&(known, _)| known == word);
        if chosen.is_none() {
            let alternatives = wording::alternatives(word, choices.iter().map(|&(known, _)| known));
            self.report(format!("unknown value {}{alternatives}", wording::json(self.value)));
        }
        chosen.map(|&(_, meaning)| meaning)
    }

    /// A number, or an expression in the case's coordinates.
    pub fn expression(self) -> Option<Expression> {
        self.expression_in(self.context.dimension.unwrap_or(3))
    }

    /// A number, or a constant expression.
    pub fn number(self) -> Option<f64> {
        self.value.as_f64().or_else(|| self.expression_in(0)?.as_constant())
    }

    pub fn positive(self) -> Option<f64> {
        self.number_that(|value| value >= f64::MIN_POSITIVE, "a positive number")
    }

    pub fn non_negative(self) -> Option<f64> {
        self.number_that(|value| value >= 0.0, "a number that is not negative")
    }

    pub fn number_that(self, holds: impl Fn(f64) -> bool, wanted: &str) -> Option<f64> {
        Some(self.number()?).filter(|&value| holds(value)).or_else(|| self.expected(wanted))
    }

    pub fn count(self, range: RangeInclusive<usize>) -> Option<usize> {
        let (low, high) = range.into_inner();
        let value = if self.value.is_string() { Some(self.number()?) } else { self.value.as_f64() };
        match value {
            Some(value) if value.fract() == 0.0 && (low as f64..=high as f64).contains(&value) => {
                Some(value as usize)
            }
            _ => self.expected(&format!("a whole number from {low} to {high}")),
        }
    }

    pub fn point(self) -> Option<Point> {
        self.per_axis("numbers", 0.0, |_, node| node.number())
    }

    pub fn vector(self) -> Option<[Expression; 3]> {
        self.per_axis("values", Expression::constant(0.0), |_, node| node.expression())
    }

    /// The low and the high corner of a box. In 2D it spans 0 to 1 along z.
    pub fn corners(self) -> Option<[Point; 2]> {
        let corners =
            self.list(2..=2, "a low and a high corner, as in [[0, 0], [2, 1]]", |index, corner| {
                corner.per_axis("coordinates", index as f64, |_, node| node.number())
            })?;
        let (low, high) = (corners[0], corners[1]);
        match (0..3).find(|&axis| !(high[axis] > low[axis] && (high[axis] - low[axis]).is_finite())) {
            None => Some([low, high]),
            Some(axis) => self.refuse(format!(
                "the box runs from {} to {} along {}; give the low corner and then the high one, \
                 as in [[x0, y0], [x1, y1]]",
                wording::number(low[axis]),
                wording::number(high[axis]),
                crate::AXES[axis]
            )),
        }
    }

    fn expression_in(self, dimension: usize) -> Option<Expression> {
        let Value::String(text) = self.value else {
            return self
                .value
                .as_f64()
                .map(Expression::constant)
                .or_else(|| self.expected("a number or an expression"));
        };
        let expression = self.accept(Expression::parse(text, &self.context.constants.borrow(), dimension))?;
        match expression.as_constant() {
            Some(value) if !value.is_finite() => {
                self.refuse(format!("{} is {value}; it must be finite", wording::quoted(text)))
            }
            _ => Some(expression),
        }
    }
}

/// All the values, or `None` if one is missing. Unlike `collect`, it goes on to the end.
fn all<T>(values: impl Iterator<Item = Option<T>>) -> Option<Vec<T>> {
    let mut complete = true;
    let kept = values.inspect(|value| complete &= value.is_some()).flatten().collect();
    complete.then_some(kept)
}
