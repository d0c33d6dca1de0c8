//! What can be stated about a key, and about an object made of keys.

use serde_json::{Value, json};

use super::field_words::{FILE_FORMATS, Format};
use super::form::{Definitions, Form, define};
use super::words::PhysicsKind;

/// A key of the case file, whose value has the form `F`.
pub struct Key<F: ?Sized = dyn Form> {
    pub name: &'static str,
    /// One line for an editor to show. It is private, so that only [`key`] makes a key.
    summary: &'static str,
    pub presence: Presence,
    /// The physics that take the key; empty for all.
    pub physics: &'static [PhysicsKind],
    /// The refusal for any other physics, if the general one would mislead. `{physics}` stands for its name.
    pub wrong_physics: Option<&'static str>,
    /// The formats of a field that take the key; empty for all.
    formats: &'static [Format],
    /// The keys that this one only qualifies, in an object whose other keys exclude each other.
    pub qualifies: &'static [&'static str],
    /// Whether the value can change the solution, and so enters the case's fingerprint.
    pub in_fingerprint: bool,
    pub form: F,
}

/// What it means if a key is absent or `null`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Presence {
    Required,
    /// The reader decides, often from other keys.
    Optional,
    /// It has this value: JSON or a bare word, as for `--set`.
    Default(&'static str),
}

/// An optional key that applies everywhere.
pub(super) const fn key<F>(name: &'static str, form: F) -> Key<F> {
    Key {
        name,
        summary: "",
        presence: Presence::Optional,
        physics: &[],
        wrong_physics: None,
        formats: &[],
        qualifies: &[],
        in_fingerprint: true,
        form,
    }
}

/// Each of these sets one field.
impl<F> Key<F> {
    pub(super) const fn summary(mut self, summary: &'static str) -> Self {
        self.summary = summary;
        self
    }

    pub(super) const fn required(mut self) -> Self {
        self.presence = Presence::Required;
        self
    }

    pub(super) const fn default(mut self, value: &'static str) -> Self {
        self.presence = Presence::Default(value);
        self
    }

    pub(super) const fn physics(mut self, physics: &'static [PhysicsKind]) -> Self {
        self.physics = physics;
        self
    }

    pub(super) const fn wrong_physics(mut self, refusal: &'static str) -> Self {
        self.wrong_physics = Some(refusal);
        self
    }

    pub(super) const fn formats(mut self, formats: &'static [Format]) -> Self {
        self.formats = formats;
        self
    }

    pub(super) const fn qualifies(mut self, others: &'static [&'static str]) -> Self {
        self.qualifies = others;
        self
    }

    pub(super) const fn not_in_fingerprint(mut self) -> Self {
        self.in_fingerprint = false;
        self
    }
}

impl<F: ?Sized> Key<F> {
    pub fn default_value(&self) -> Option<Value> {
        let Presence::Default(text) = self.presence else { return None };
        Some(serde_json::from_str(text).unwrap_or_else(|_| text.into()))
    }

    pub fn is_for_physics(&self, physics: PhysicsKind) -> bool {
        self.physics.is_empty() || self.physics.contains(&physics)
    }

    pub fn is_for_format(&self, format: Format) -> bool {
        self.formats.is_empty() || self.formats.contains(&format)
    }
}

impl Key {
    /// The schema of the value, with its default and a description.
    fn schema(&self, definitions: &mut Definitions) -> Value {
        let mut description = self.summary.trim().to_owned();
        let physics = self.physics.iter().map(|physics| physics.title().to_owned());
        let formats = self.formats.iter().map(|&format| format!("\"{}\"", FILE_FORMATS.word_for(format)));
        let scope: Vec<String> = physics.chain(formats).collect();
        if !scope.is_empty() {
            description += &format!(" Only for {}.", scope.join(", "));
        }
        if let Some(bounds) = self.form.bounds() {
            description += &format!(" Takes {bounds}.");
        }
        let mut schema = self.form.schema(definitions);
        if let Some(default) = self.default_value() {
            description += &format!(" Default: {default}.");
            schema["default"] = default;
        }
        schema["description"] = description.into();
        schema
    }
}

/// A JSON object that may hold only these keys.
#[derive(Clone, Copy)]
pub struct Object {
    /// Its name in the schema's `$defs`.
    pub name: &'static str,
    pub keys: &'static [&'static Key],
    /// Sets of keys of which exactly one must be complete; empty if there is no such rule. A name after `!` must be absent.
    pub one_of: &'static [&'static [&'static str]],
}

impl Object {
    pub fn key_names(self) -> impl Iterator<Item = &'static str> + Clone {
        self.keys.iter().map(|key| key.name)
    }

    /// The schema itself, where [`Form::schema`] gives a reference to it.
    pub(super) fn definition(self, definitions: &mut Definitions) -> Value {
        let properties: Value = self.keys.iter().map(|key| (key.name, key.schema(definitions))).collect();
        let required = self.keys.iter().filter(|key| key.presence == Presence::Required);
        let required: Value = required.map(|key| key.name).collect();
        let mut schema = json!({
            "type": "object", "properties": properties, "required": required, "additionalProperties": false
        });
        if !self.one_of.is_empty() {
            schema["oneOf"] = self.one_of.iter().map(|names| set_schema(names)).collect();
        }
        schema
    }
}

/// The schema of one of an object's [`one_of`](Object::one_of).
fn set_schema(names: &[&str]) -> Value {
    let mut schema =
        json!({ "required": Vec::from_iter(names.iter().filter(|name| !name.starts_with('!'))) });
    let absent = names.iter().filter_map(|name| name.strip_prefix('!'));
    let absent = Vec::from_iter(absent.map(|name| json!({ "required": [name] })));
    if !absent.is_empty() {
        schema["not"] = json!({ "anyOf": absent });
    }
    schema
}

impl Form for Object {
    fn schema(&self, definitions: &mut Definitions) -> Value {
        define(self.name, self.definition(definitions), definitions)
    }
}

/// Makes a module with a constant for each key, and an `OBJECT` that lists them. A key's doc comment is its
/// description in the schema.
macro_rules! object {
    ($name:ident { $($(#[doc = $summary:literal])+ $constant:ident: $form:ty = $key:expr;)+ }) => {
        pub mod $name {
            use super::*;

            $(
                $(#[doc = $summary])+
                pub const $constant: &Key<$form> = &$key.summary(concat!($($summary),+));
            )+
            pub const OBJECT: Object =
                Object { name: stringify!($name), keys: &[$($constant),+], one_of: &[] };
        }
    };
}
pub(super) use object;
