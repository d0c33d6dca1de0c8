//! A value of the document that knows its key path, and records mistakes there.
//!
//! Whatever reads a node returns `None` only after a mistake has been recorded. Callers read all of an
//! object's keys before they give up on it, so that one pass finds every mistake.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::fmt::Display;
use std::ops::RangeInclusive;

use serde_json::Value;

use crate::description::key::{Key, Object, Presence};
use crate::head::HeadScale;
use crate::limits;
use crate::wording;

/// A form that can be read without regard to other keys.
pub trait Read {
    type Output;
    fn read(&self, node: Node) -> Option<Self::Output>;
}

/// What all nodes of a document share.
#[derive(Default)]
pub struct ReadContext {
    /// 2 or 3; `None` if no block has a box or an image.
    pub dimension: Option<usize>,
    /// Without a `dimension`, the key path of the first value that needs three.
    pub first_use_of_z: std::cell::OnceCell<String>,
    /// It is set before the blocks are read.
    pub fluid: Cell<Fluid>,
    pub constants: RefCell<HashMap<String, f64>>,
    /// The key paths and messages of the first mistakes.
    pub mistakes: RefCell<Vec<(String, String)>>,
    /// The number of all mistakes.
    pub mistake_count: Cell<usize>,
    /// The key paths and messages of the first warnings.
    pub warnings: RefCell<Vec<(String, String)>>,
    /// The same of the first notes.
    pub notes: RefCell<Vec<(String, String)>>,
}

/// What turns heads into pressures, and hydraulic conductivities into permeabilities.
#[derive(Clone, Copy, Default)]
pub struct Fluid {
    pub viscosity: f64,
    pub heads: HeadScale,
    /// Whether anything has been converted.
    pub has_heads: bool,
}

impl Fluid {
    /// μ/(ρg).
    pub fn permeability_per_conductivity(self) -> f64 {
        self.viscosity / self.heads.specific_weight
    }
}

impl ReadContext {
    /// Records a mistake at a key path, where the node is no longer at hand.
    pub fn report(&self, path: &str, message: impl Display) {
        self.report_with(|| (path.into(), message.to_string()));
    }

    pub fn warn(&self, path: &str, message: impl Display) {
        let mut warnings = self.warnings.borrow_mut();
        if warnings.len() < limits::LISTED_MISTAKES {
            warnings.push((path.into(), message.to_string()));
        }
    }

    pub fn note(&self, path: &str, message: impl Display) {
        let mut notes = self.notes.borrow_mut();
        if notes.len() < limits::LISTED_NOTES {
            notes.push((path.into(), message.to_string()));
        }
    }

    fn report_with(&self, mistake: impl FnOnce() -> (String, String)) {
        if self.mistake_count.replace(self.mistake_count.get() + 1) < limits::LISTED_MISTAKES {
            let mistake = mistake();
            self.mistakes.borrow_mut().push(mistake);
        }
    }
}

/// What a node is called in its parent.
#[derive(Clone, Copy)]
enum Label<'a> {
    Key(&'a str),
    Index(usize),
}

#[derive(Clone, Copy)]
pub struct Node<'a> {
    /// Private, so that readers cannot look up a key that is not described.
    value: &'a Value,
    pub context: &'a ReadContext,
    parent: Option<(&'a Node<'a>, Label<'a>)>,
}

/// The keys of an object.
impl<'a> Node<'a> {
    pub fn root(value: &'a Value, context: &'a ReadContext) -> Self {
        Self { value, context, parent: None }
    }

    /// The same node, known in key paths by `name` and not by its index.
    pub fn named(self, name: &'a str) -> Self {
        Self { parent: self.parent.map(|(parent, _)| (parent, Label::Key(name))), ..self }
    }

    /// Requires an object, and records a mistake for each key that `object` does not have.
    pub fn object(&self, object: Object) -> Option<()> {
        self.object_with_keys(object.key_names())
    }

    /// Requires an object, and records a mistake for each key that is not `known`.
    pub fn object_with_keys(&self, known: impl Iterator<Item = &'static str> + Clone) -> Option<()> {
        let Some(object) = self.value.as_object() else {
            return self.expected(&format!("an object with keys among {}", Vec::from_iter(known).join(", ")));
        };
        for (key, value) in object.iter().filter(|(key, _)| !known.clone().any(|name| name == *key)) {
            self.child(value, Label::Key(key)).report_with(|| {
                format!("unknown key {}{}", wording::quoted(key), wording::alternatives(key, known.clone()))
            });
        }
        Some(())
    }

    /// The value of a key as it is written, where `null` counts as absent.
    pub fn get<F: ?Sized>(&'a self, key: &Key<F>) -> Option<Node<'a>> {
        let value = self.value.get(key.name).filter(|value| !value.is_null())?;
        Some(self.child(value, Label::Key(key.name)))
    }

    pub fn has<F: ?Sized>(&self, key: &Key<F>) -> bool {
        self.get(key).is_some()
    }

    /// The value of a key, or its default. If it has neither, that is a mistake.
    pub fn read<F: Read>(&self, key: &Key<F>) -> Option<F::Output> {
        self.read_with(key, |node| key.form.read(node))
    }

    /// As [`read`](Self::read), for a value that depends on other keys or needs further checks.
    pub fn read_with<F, T>(&self, key: &Key<F>, read: impl FnOnce(Node) -> Option<T>) -> Option<T> {
        if let Some(node) = self.get(key) {
            return read(node);
        }
        match key.default_value() {
            Some(default) => read(self.child(&default, Label::Key(key.name))),
            None => self.refuse(format!("the key \"{}\" is missing", key.name)),
        }
    }

    /// The value of an optional key: `Some(None)` if it is absent, and `None` after a mistake.
    pub fn optional<F: Read>(&self, key: &Key<F>) -> Option<Option<F::Output>> {
        self.optional_with(key, |node| key.form.read(node))
    }

    /// As [`optional`](Self::optional), for a value that depends on other keys or needs further checks.
    pub fn optional_with<F, T>(
        &self,
        key: &Key<F>,
        read: impl FnOnce(Node) -> Option<T>,
    ) -> Option<Option<T>> {
        debug_assert!(key.presence == Presence::Optional, "{} is required or has a default", key.name);
        self.get(key).map_or(Some(None), |node| read(node).map(Some))
    }

    /// The items of an optional key; none if it is absent.
    pub fn or_empty<F, T>(&self, key: &Key<F>, read: impl FnOnce(Node) -> Option<Vec<T>>) -> Option<Vec<T>> {
        self.optional_with(key, read).map(Option::unwrap_or_default)
    }

    /// Records a mistake for each of `keys` that is present.
    pub fn forbid(&self, keys: &[&Key], reason: &str) {
        for node in keys.iter().filter_map(|key| self.get(key)) {
            node.report(reason);
        }
    }

    /// Those keys of `object` that pass a `filter` and are present, with their values.
    pub fn present(
        &'a self,
        object: Object,
        filter: impl Fn(&Key) -> bool,
    ) -> impl Iterator<Item = (&'static Key, Node<'a>)> {
        object.keys.iter().filter(move |key| filter(key)).filter_map(|&key| Some((key, self.get(key)?)))
    }

    /// Whether an object has a key that `object` does not.
    pub fn has_unknown_key(&self, object: Object) -> bool {
        let mut keys = self.value.as_object().into_iter().flat_map(|entries| entries.keys());
        keys.any(|key| !object.key_names().any(|name| name == key))
    }

    /// An object as text, without the `ignored` keys. Equal texts mean equal objects.
    pub fn text_without(&self, ignored: &[&Key]) -> String {
        let entries = self.value.as_object().into_iter().flatten();
        let kept = entries.filter(|(name, _)| !ignored.iter().any(|key| key.name == *name));
        kept.map(|(name, value)| format!("{name}={value};")).collect()
    }

    fn child(&'a self, value: &'a Value, label: Label<'a>) -> Node<'a> {
        Node { value, context: self.context, parent: Some((self, label)) }
    }
}

/// Lists, and objects whose keys are the user's own names.
impl<'a> Node<'a> {
    /// Reads every entry of an object.
    pub fn entries<T>(&'a self, mut read: impl FnMut(&'a str, Node<'a>) -> Option<T>) -> Option<Vec<T>> {
        let object = self.value.as_object().or_else(|| self.expected("an object"))?;
        let present = object.iter().filter(|(_, value)| !value.is_null());
        all(present.map(|(key, value)| read(key, self.child(value, Label::Key(key)))))
    }

    /// Reads every item of a list. If it is no list of one of these `lengths`, the message says what was
    /// `expected`.
    pub fn list<T>(
        &'a self,
        lengths: RangeInclusive<usize>,
        expected: &str,
        mut read: impl FnMut(usize, Node<'a>) -> Option<T>,
    ) -> Option<Vec<T>> {
        let items = self.value.as_array().filter(|items| lengths.contains(&items.len()));
        let items = items.or_else(|| self.expected(expected))?;
        all(items.iter().enumerate().map(|(index, item)| read(index, self.child(item, Label::Index(index)))))
    }

    /// Reads a list with one item per axis, and pads it to three. A message calls them `items`.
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
        if values.len() == 3 && self.context.dimension.is_none() {
            self.context.first_use_of_z.get_or_init(|| self.path());
        }
        values.resize(3, padding);
        values.try_into().ok()
    }
}

/// Looking at a value to tell its forms apart. These record no mistake.
impl<'a> Node<'a> {
    pub fn as_str(&self) -> Option<&'a str> {
        self.value.as_str()
    }

    pub fn as_f64(&self) -> Option<f64> {
        self.value.as_f64()
    }

    pub fn as_bool(&self) -> Option<bool> {
        self.value.as_bool()
    }

    pub fn is_object(&self) -> bool {
        self.value.is_object()
    }

    /// The number of items, if this is a list.
    pub fn list_length(&self) -> Option<usize> {
        self.value.as_array().map(Vec::len)
    }

    pub fn first_item(&'a self) -> Option<Node<'a>> {
        Some(self.child(self.value.get(0)?, Label::Index(0)))
    }

    pub fn equals(&self, value: &Value) -> bool {
        self.value == value
    }

    /// The start of the value as JSON, for a message.
    pub fn excerpt(&self) -> String {
        wording::json(self.value)
    }
}

/// Recording mistakes.
impl Node<'_> {
    pub fn report(&self, message: impl Display) {
        self.report_with(|| message.to_string());
    }

    pub fn warn(&self, message: impl Display) {
        self.context.warn(&self.path(), message);
    }

    /// Records something for the log that needs no action.
    pub fn note(&self, message: impl Display) {
        self.context.note(&self.path(), message);
    }

    /// Makes the message only if it will be listed, since searching for a spelling suggestion is expensive.
    pub fn report_with(&self, message: impl FnOnce() -> String) {
        self.context.report_with(|| (self.path(), message()));
    }

    /// Records a mistake, and returns `None`.
    pub fn refuse<T>(&self, message: impl Display) -> Option<T> {
        self.report(message);
        None
    }

    /// Records "expected ..., found ...", and returns `None`.
    pub fn expected<T>(&self, expected: &str) -> Option<T> {
        self.report_with(|| format!("expected {expected}, found {}", self.excerpt()));
        None
    }

    /// Records the error of a result as a mistake here.
    pub fn accept<T>(&self, result: Result<T, impl std::error::Error>) -> Option<T> {
        result.map_or_else(|error| self.refuse(error), Some)
    }

    /// The fluid, for a value that is a head or a hydraulic conductivity.
    pub fn fluid_for_heads(&self) -> Option<Fluid> {
        let fluid = Fluid { has_heads: true, ..self.context.fluid.get() };
        self.context.fluid.set(fluid);
        Some(fluid).filter(|_| fluid.heads.specific_weight.is_normal()).or_else(|| {
            self.refuse(
                "heads and hydraulic conductivities need a \"density\" above 0; leave it out for water",
            )
        })
    }

    /// The key path, as in `blocks.river.cells[0]`.
    pub fn path(&self) -> String {
        match self.parent {
            None => String::new(),
            Some((parent, Label::Index(index))) => format!("{}[{index}]", parent.path()),
            Some((Node { parent: None, .. }, Label::Key(key))) => wording::excerpt(key),
            Some((parent, Label::Key(key))) => format!("{}.{}", parent.path(), wording::excerpt(key)),
        }
    }
}

/// All the values, or `None` if one is missing. Unlike `collect`, it goes on to the end, so that the later
/// items' mistakes are recorded too.
fn all<T>(values: impl Iterator<Item = Option<T>>) -> Option<Vec<T>> {
    let mut complete = true;
    let kept = values.inspect(|value| complete &= value.is_some()).flatten().collect();
    complete.then_some(kept)
}
