//! The forms that a value in a case file can have, each with its JSON Schema.
//!
//! Any number may be written as an expression in a string, which a schema cannot evaluate. So the schema
//! checks types and lengths, and states the bounds on numbers only in its descriptions. The reader enforces
//! them.

use std::ops::RangeInclusive;

use serde_json::{Map, Value, json};

/// The schema's `$defs`: the forms that are referred to by name.
pub type Definitions = Map<String, Value>;

/// The type or shape of a value.
pub trait Form {
    /// The JSON Schema. Any that it refers to are added to `definitions`.
    fn schema(&self, definitions: &mut Definitions) -> Value;

    /// The bounds in words, if there are any that the schema does not check.
    fn bounds(&self) -> Option<String> {
        None
    }
}

/// Adds a schema to the definitions, and returns a reference to it.
pub fn define(name: &str, schema: Value, definitions: &mut Definitions) -> Value {
    definitions.insert(name.into(), schema);
    json!({ "$ref": format!("#/$defs/{name}") })
}

/// Any string.
pub struct Text;

impl Form for Text {
    fn schema(&self, _: &mut Definitions) -> Value {
        json!({ "type": "string" })
    }
}

/// A string that is not empty.
pub struct Name;

impl Form for Name {
    fn schema(&self, _: &mut Definitions) -> Value {
        json!({ "type": "string", "minLength": 1 })
    }
}

/// `true` or `false`.
pub struct Flag;

impl Form for Flag {
    fn schema(&self, _: &mut Definitions) -> Value {
        json!({ "type": "boolean" })
    }
}

/// `true` alone. A refusal says "expected" and then `expected`.
pub struct True {
    pub expected: &'static str,
}

impl Form for True {
    fn schema(&self, _: &mut Definitions) -> Value {
        json!({ "const": true })
    }
}

/// One fixed number. A refusal says "expected" and then `expected`.
pub struct Exactly {
    pub value: u8,
    pub expected: &'static str,
}

impl Form for Exactly {
    fn schema(&self, _: &mut Definitions) -> Value {
        json!({ "const": self.value })
    }
}

/// This one string.
pub struct Word(pub &'static str);

impl Form for Word {
    fn schema(&self, _: &mut Definitions) -> Value {
        json!({ "const": self.0 })
    }
}

/// One of several strings, each with its meaning.
pub struct Choice<T: 'static>(pub &'static [(&'static str, T)]);

impl<T> Choice<T> {
    pub fn words(&self) -> impl Iterator<Item = &'static str> + Clone + use<T> {
        self.0.iter().map(|&(word, _)| word)
    }

    /// The first word that has this meaning.
    pub fn word_for(&self, meaning: T) -> &'static str
    where
        T: PartialEq,
    {
        self.0.iter().find(|(_, known)| *known == meaning).map_or("", |&(word, _)| word)
    }
}

impl<T> Form for Choice<T> {
    fn schema(&self, _: &mut Definitions) -> Value {
        json!({ "enum": self.words().collect::<Vec<_>>() })
    }
}

/// A finite number, or an expression without coordinates.
#[derive(Clone, Copy)]
pub enum Number {
    Any,
    /// Subnormal numbers are refused, since their reciprocals can overflow.
    Positive,
    NonNegative,
    /// Strictly between 0 and 1.
    Fraction,
    /// Above 0, and at most 1.
    Share,
}

impl Number {
    pub fn allows(self, value: f64) -> bool {
        match self {
            Self::Any => true,
            Self::Positive => value >= f64::MIN_POSITIVE,
            Self::NonNegative => value >= 0.0,
            Self::Fraction => value > 0.0 && value < 1.0,
            Self::Share => value > 0.0 && value <= 1.0,
        }
    }

    pub fn expected(self) -> &'static str {
        match self {
            Self::Any => "a number",
            Self::Positive => "a positive number",
            Self::NonNegative => "a number that is not negative",
            Self::Fraction => "a number between 0 and 1",
            Self::Share => "a number above 0 and at most 1",
        }
    }
}

impl Form for Number {
    fn schema(&self, definitions: &mut Definitions) -> Value {
        let description = "A number, or an expression in pi and the constants";
        define("number", json!({ "type": ["number", "string"], "description": description }), definitions)
    }

    fn bounds(&self) -> Option<String> {
        (!matches!(self, Self::Any)).then(|| self.expected().into())
    }
}

/// A whole number from `min` to `max`, or an expression that gives one.
#[derive(Clone, Copy)]
pub struct Count {
    pub min: usize,
    pub max: usize,
}

impl Count {
    /// The same form with an upper bound that follows from other keys.
    pub fn at_most(self, max: usize) -> Self {
        Self { max: self.max.min(max), ..self }
    }

    pub fn expected(self) -> String {
        format!("a whole number from {} to {}", self.min, self.max)
    }
}

impl Form for Count {
    fn schema(&self, definitions: &mut Definitions) -> Value {
        let at_least = |minimum: u8| json!({ "type": ["integer", "string"], "minimum": minimum });
        if self.min == 0 { at_least(0) } else { define("count", at_least(1), definitions) }
    }

    fn bounds(&self) -> Option<String> {
        Some(self.expected())
    }
}

/// A polynomial degree from 0 to `max`.
pub struct Degree {
    pub max: u8,
}

impl Form for Degree {
    fn schema(&self, _: &mut Definitions) -> Value {
        json!({ "enum": (0..=self.max).collect::<Vec<_>>() })
    }
}

/// A scalar function of position: a number or an expression. The manual calls it a *value*.
pub struct Scalar;

impl Form for Scalar {
    fn schema(&self, definitions: &mut Definitions) -> Value {
        let description = "A number, or an expression in x, y, z, pi and the constants";
        define("value", json!({ "type": ["number", "string"], "description": description }), definitions)
    }
}

/// A vector function of position: one [`Scalar`] per axis.
pub struct Vector;

impl Form for Vector {
    fn schema(&self, definitions: &mut Definitions) -> Value {
        Named("vector", per_axis(Scalar)).schema(definitions)
    }
}

/// A point or a constant vector: one [`Number`] per axis.
pub struct Coordinates;

impl Form for Coordinates {
    fn schema(&self, definitions: &mut Definitions) -> Value {
        Named("point", per_axis(Number::Any)).schema(definitions)
    }
}

/// The low and the high corner of a box.
pub struct Corners;

impl Form for Corners {
    fn schema(&self, definitions: &mut Definitions) -> Value {
        Named("box", list(Coordinates, 2, 2)).schema(definitions)
    }
}

/// A list of `min` to `max` items.
pub struct List<F> {
    pub item: F,
    pub min: usize,
    pub max: usize,
}

pub const fn list<F>(item: F, min: usize, max: usize) -> List<F> {
    List { item, min, max }
}

/// A list of any length.
pub const fn any_list<F>(item: F) -> List<F> {
    list(item, 0, usize::MAX)
}

/// A list with one item per axis.
pub const fn per_axis<F>(item: F) -> List<F> {
    list(item, 2, 3)
}

impl<F> List<F> {
    pub fn lengths(&self) -> RangeInclusive<usize> {
        self.min..=self.max
    }
}

impl<F: Form> Form for List<F> {
    fn schema(&self, definitions: &mut Definitions) -> Value {
        let mut schema = json!({ "type": "array", "items": self.item.schema(definitions) });
        if self.lengths() != (0..=usize::MAX) {
            (schema["minItems"], schema["maxItems"]) = (self.min.into(), self.max.into());
        }
        schema
    }
}

/// An object whose keys are the user's own names. An editor offers the `suggested` ones.
pub struct ByName<F> {
    pub value: F,
    pub suggested: &'static [&'static str],
}

pub const fn by_name<F>(value: F) -> ByName<F> {
    ByName { value, suggested: &[] }
}

impl<F: Form> Form for ByName<F> {
    fn schema(&self, definitions: &mut Definitions) -> Value {
        let value = self.value.schema(definitions);
        let mut schema = json!({ "type": "object", "additionalProperties": value });
        if !self.suggested.is_empty() {
            schema["properties"] = self.suggested.iter().map(|&name| (name, value.clone())).collect();
        }
        schema
    }
}

/// Any of several forms. The key's reader tells them apart.
pub struct AnyOf(pub &'static [&'static dyn Form]);

impl Form for AnyOf {
    fn schema(&self, definitions: &mut Definitions) -> Value {
        json!({ "anyOf": self.0.iter().map(|form| form.schema(definitions)).collect::<Vec<_>>() })
    }
}

/// A form that the schema defines once under this name.
pub struct Named<F>(pub &'static str, pub F);

impl<F: Form> Form for Named<F> {
    fn schema(&self, definitions: &mut Definitions) -> Value {
        define(self.0, self.1.schema(definitions), definitions)
    }
}
